"""The moment method, against nec2c and against closed forms."""

import subprocess
import sys

import numpy as np
import pytest

from sssta.physics.wires import Wire
from sssta.physics.wires.moments import solve
from sssta.physics.wires.wave import wave_at
from tests import oracle
from tests.engine.physics import wired
from tests.engine.physics.wired import CLOSE, ETA, Case, Nec, X, far_field, scattered

CASES = CLOSE | {f"seed {seed}": scattered(seed) for seed in range(12)}


def errors(case, nec):
    """Of the levels in dB, of the active reflections, of the gain in dB, and of the field."""
    solution, volts = solve(*case.arguments), case.volts
    currents = volts @ solution.admittance
    field = far_field(case, solution.sources, volts @ solution.moments, nec.theta, nec.phi)
    gain = 4 * np.pi * (abs(field) ** 2).sum(axis=0).max() / ETA / np.vdot(currents, volts).real
    return np.array(
        [
            wired.level_error_db(field, nec.fields),
            wired.reflection_error(currents, nec.currents, volts),
            abs(10 * np.log10(gain) - nec.dbi.max()),
            abs(field - nec.fields).max() / abs(field).max(),
        ]
    )


@pytest.mark.parametrize("name", CASES)
def test_nec2c_finds_the_same_pattern_reflections_and_gain(name, tmp_path):
    case = CASES[name]
    np.testing.assert_array_less(errors(case, Nec(case, tmp_path)), [0.05, 1e-3, 0.02, 1e-3])


@pytest.mark.parametrize("seed", [0, 7])
@pytest.mark.parametrize("wire", wired.OTHER_WIRES, ids=str)
def test_other_wires_agree_with_nec2c_when_it_takes_no_short_cut(wire, seed, tmp_path):
    case = scattered(seed, wire, count=6)
    found = errors(case, Nec(case, tmp_path, exact=True))
    np.testing.assert_array_less(found, [0.03, 1e-4, 0.01, 5e-4])


def test_a_short_wire_has_a_triangular_current_and_its_radiation_resistance():
    wire = Wire(0.04, 1e-6)
    lone = solve(wire, np.zeros((1, 3)), X[None], False, 1.0)
    ohms = 1 / lone.admittance[0, 0]
    assert lone.moments.sum() * ohms == pytest.approx(wire.length / 2, rel=0.05)
    assert ohms.real - 50 == pytest.approx(20 * (np.pi * wire.length) ** 2, rel=0.1)
    assert ohms.imag < 0  # a capacitor, in e^{+j omega t}


def test_the_power_that_the_ports_accept_is_radiated():
    case = scattered(8, count=4)
    solution, volts = solve(*case.arguments), case.volts
    cosines, weights = np.polynomial.legendre.leggauss(40)
    theta, phi = np.meshgrid(np.degrees(np.arccos(cosines)), np.arange(0, 360, 5))
    field = far_field(case, solution.sources, volts @ solution.moments, theta.ravel(), phi.ravel())
    radiated = 2 * np.pi * (abs(field) ** 2).sum(axis=0).reshape(theta.shape).mean(axis=0) @ weights
    returned = volts - 100 * volts @ solution.admittance
    accepted = (abs(volts) ** 2 - abs(returned) ** 2).sum() / 200
    assert radiated / ETA == pytest.approx(accepted, rel=0.01)


def test_a_ground_acts_as_wires_that_mirror_those_above_it():
    case = scattered(11, count=3)
    mirrored = (np.r_[part, part * [1, 1, -1]] for part in (case.centres, case.directions))
    both = solve(*Case(*mirrored, ratio=case.ratio).arguments).admittance
    assert solve(*case.arguments).admittance == pytest.approx(both[:3, :3] - both[3:, :3])


def test_the_series_gives_the_exponential():
    phases = np.linspace(-40, 40, 1001)
    assert [wave_at(p) for p in phases] == pytest.approx(np.exp(-1j * phases), abs=1e-13, rel=0)


def test_directions_must_match_centres():
    with pytest.raises(ValueError, match="a centre and a direction"):
        solve(Wire(), np.eye(3), X[None], False, 1.0)


@pytest.mark.parametrize(
    ("wire", "segments", "port"),
    [(Wire(), 11, 6), (Wire(1.25), 25, 13), (Wire(0.47, 0.01), 5, 3), (Wire(0.47, 0.019), 3, 2)],
)
def test_segments_are_odd_short_and_slender(wire, segments, port):
    assert (wire.segments, wire.port) == (segments, port)


def test_the_package_alone_does_not_load_numba():
    code = "import sys, sssta.physics.wires; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=oracle.ROOT).returncode == 0
