import numpy as np
import pytest
from scipy.signal.windows import chebwin

import sssta
from experiments.analysis.labels import soundness
from experiments.console.summaries import print_dipoles
from sssta.files.arrays import read_array
from sssta.files.dipoles import dipole_rows
from sssta.scoring import pattern_of


@pytest.mark.parametrize("columns", [80, 120])
@pytest.mark.parametrize("frequency", [None, 433.92e6, 77e9])
@pytest.mark.parametrize("across", [None, [1.25, 0, 30.5]])
def test_the_printed_table_reads_back(across, frequency, columns, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    array = sssta.Array(
        positions=[0, 1.23456, 48], positions_x=across, orientations="xyz", weights=[0.1, 4j, -2]
    )
    print_dipoles(dipole_rows(array), frequency)
    (path := tmp_path / "table.txt").write_text(text := capsys.readouterr().out, encoding="utf-8")
    assert max(map(len, text.splitlines())) <= columns
    assert ("position_x_mm" in text) == bool(across and frequency)
    read = read_array(path)
    assert read.frequency == pytest.approx(frequency)
    np.testing.assert_allclose(read.array.positions, array.positions, atol=1e-4)
    np.testing.assert_allclose(read.array.positions_x, array.positions_x, atol=1e-4)
    np.testing.assert_allclose(read.array.weights, array.weights / 4, rtol=1e-3)
    assert "".join(read.array.orientations) == "xyz"


def read_back(spec, array, path, capsys):
    print_dipoles(dipole_rows(array), spec.frequency, pattern_of(spec, array))
    path.write_text(text := capsys.readouterr().out, encoding="utf-8")
    return text, read_array(path).array


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize("level", [40, 70])
@pytest.mark.parametrize("more", [{}, {"frequency": 77e9, "steering": "delay"}])
def test_the_printed_table_keeps_a_low_level(level, more, tmp_path, capsys):
    """Dolph's sidelobes are all at that level, so any rounding raises one of them."""
    places, sine = np.arange(20) * 0.51234567, np.sin(np.radians(11))
    weights = chebwin(20, level) * np.exp(2j * np.pi * places * sine)
    array = sssta.Array(positions=places, orientations="x" * 20, weights=weights)
    spec = sssta.Spec(element="isotropic", theta_ml=11, guard=18, **more)
    text, read = read_back(spec, array, tmp_path / "table.txt", capsys)
    assert ("delay_ps" in text) == bool(more)
    sines = np.r_[sine, np.linspace(-1, sine - 0.32, 3000), np.linspace(sine + 0.32, 1, 3000)]
    field = abs(np.exp(-2j * np.pi * np.outer(sines, read.positions)) @ read.weights)
    assert 20 * np.log10(field[1:].max() / field[0]) == pytest.approx(-level, abs=0.01)


def test_the_printed_table_has_the_users_names_in_the_users_order(tmp_path, capsys):
    names = ["J3", "left, low", 'the "odd" one', "pin #4"]
    quoted = (name.replace('"', '""') for name in names)
    rows = "".join(f'"{name}",{y}\n' for name, y in zip(quoted, (2, 0, 3, 1), strict=True))
    (sites := tmp_path / "sites.csv").write_text(f"name,y\n{rows}")
    spec = sssta.Spec(element="isotropic", sites=sites, phase_bits=3, gain_step_db=1)
    array = sssta.Array(
        positions=[2, 0, 3, 1], orientations="xxxx", weights=[1, 0.1j, 1, 1], names=names
    )
    text, read = read_back(spec, array, tmp_path / "table.txt", capsys)
    assert sorted(names, key=lambda name: text.index(name[:4])) == names
    assert (read.names, read.weights) == (array.names, pytest.approx(array.weights))
    assert text.splitlines()[3].split()[5:7] == ["6", "20"]  # -90 degrees, and -20 dB


def test_directivity_and_cautions_come_in_plain_words():
    sound = {"directivity_dbi": 11.26, "peak_3d_db": 0.1, "cautions": ""}
    assert soundness(sound) == ["Its directivity is 11.3 dBi, and it has no caution."]
    poor = {"directivity_dbi": 0.2, "peak_3d_db": 9.04, "cautions": "grating_lobe;low_gain"}
    first, grating, weak = soundness(poor)
    assert "0.2 dBi" in first and "9.0 dB above" in first and "no caution" not in first
    assert "a lobe away from the beam" in grating and "low_gain" in weak
    assert "unknown" in soundness({"cautions": ""})[0]
