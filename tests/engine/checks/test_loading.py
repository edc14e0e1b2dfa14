"""What a builder loads, against a transmitter that is built from those columns alone."""

import csv

import numpy as np
import pytest

import sssta
from sssta.checks.loading import load_table, table_states, write_aims
from sssta.checks.steering import aim_of
from sssta.files.arrays import read_array
from sssta.measures.beam import Beam
from sssta.problem.coverage import State
from sssta.scoring import pattern_of

PLACES = np.array([0, 0.55, 1.2, 1.7, 2.35, 2.9, 3.6])
TAPER = np.array([0.4, 0.7, 0.9, 1, 0.95, 0.6, 0.45])
ANGLES = np.arange(-90, 90, 0.02)


def steered(theta, turn=1.0):
    weights = turn * TAPER * np.exp(2j * np.pi * PLACES * np.sin(np.radians(theta)))
    return sssta.Array(positions=PLACES, orientations="x" * 7, weights=weights)


def peak(levels_db, degrees, ratio=1.0):
    drive = 10 ** (np.array(levels_db) / 20) * np.exp(1j * np.radians(degrees))
    field = np.exp(2j * np.pi * ratio * np.outer(np.sin(np.radians(ANGLES)), PLACES)) @ drive
    return ANGLES[abs(field).argmax()]


def test_elements_in_phase_have_a_phase_of_zero():
    turn = np.exp(1j * (np.pi + 1e-12 * np.array([1, -1, 1, -1, 1, -1, 1])))
    table = load_table(pattern_of(sssta.Spec(element="isotropic"), steered(0, turn)))
    assert table["phase_deg"] == pytest.approx([0] * 7, abs=1e-6)
    assert table["amplitude_db"] == pytest.approx(20 * np.log10(TAPER))


@pytest.mark.parametrize("bits", [None, 6])
def test_delays_and_residuals_aim_the_beam_at_every_frequency(bits):
    spec = sssta.Spec(
        element="isotropic", theta_ml=12, scan=10, bandwidth=30, steering="delay", phase_bits=bits
    )
    pattern = pattern_of(spec, steered(12, np.exp(0.7j)))
    for state in table_states(pattern):
        table, (aim, _) = load_table(pattern, state, 2e9), aim_of(pattern.problem.coverage, state)
        assert min(table["delay_ps"]) == 0
        for ratio in 0.85, 1.15, 1:
            phases = table["residual_phase_deg"] - 360 * ratio * 2e-3 * np.array(table["delay_ps"])
            assert peak(table["amplitude_db"], phases, ratio) == pytest.approx(aim, abs=0.1)
        assert np.exp(1j * np.radians(phases - table["phase_deg"])) == pytest.approx(1)
        if bits:
            assert [code * 5.625 for code in table["phase_code"]] == table["residual_phase_deg"]


def test_the_saved_codes_of_each_aim_give_its_beam_and_read_back(tmp_path):
    spec = sssta.Spec(
        element="isotropic", theta_ml=5, scan=10, guard=20, phase_bits=5, gain_step_db=0.5
    )
    pattern = pattern_of(spec, array := steered(5))
    with (path := tmp_path / "aims.csv").open("w") as file:
        assert write_aims(file, pattern, array) == 5
    rows = list(csv.DictReader(path.read_text().splitlines()))
    for aim in -5, 0, 5, 10, 15:
        own = [row for row in rows if float(row["theta_ml"]) == aim]
        levels = [-0.5 * int(row["gain_code"]) for row in own]
        phases = [11.25 * int(row["phase_code"]) for row in own]
        assert levels == pytest.approx(20 * np.log10(TAPER), abs=0.25)
        scored = Beam(pattern, State(np.array(0.0), np.array(aim - 5.0), np.ones(())))
        assert peak(levels, phases) == pytest.approx(aim + scored.peak[1], abs=0.02)
        weights = 10 ** (np.array(levels) / 20) * np.exp(-1j * np.radians(phases))
        assert read_array(path, id=own[0]["id"]).array.weights == pytest.approx(weights)


@pytest.mark.parametrize("columns", ["amplitude_db,phase_code", "amplitude_db,phase_deg,delay_ps"])
def test_a_code_or_a_delay_is_never_dropped_from_a_table(columns, tmp_path):
    cells = "".join(f"{n},x{f',{n}' * len(columns.split(','))}\n" for n in (0, 1, 3))
    (path := tmp_path / "mine.csv").write_text(f"position,orientation,{columns}\n{cells}")
    with pytest.raises(sssta.InputError, match="is not read"):
        read_array(path)
