import numpy as np
import pytest

import sssta
from experiments.analysis.labels import soundness
from experiments.console.summaries import print_dipoles
from sssta.files.arrays import read_array
from sssta.files.dipoles import dipole_rows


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


def test_directivity_and_cautions_come_in_plain_words():
    sound = {"directivity_dbi": 11.26, "peak_3d_db": 0.1, "cautions": ""}
    assert soundness(sound) == ["Its directivity is 11.3 dBi, and it has no caution."]
    poor = {"directivity_dbi": 0.2, "peak_3d_db": 9.04, "cautions": "grating_lobe;low_gain"}
    first, grating, weak = soundness(poor)
    assert "0.2 dBi" in first and "9.0 dB above" in first and "no caution" not in first
    assert "a lobe away from the beam" in grating and "low_gain" in weak
    assert "unknown" in soundness({"cautions": ""})[0]
