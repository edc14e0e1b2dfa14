import io

import numpy as np
import pytest

import sssta
from sssta.files.arrays import read_array
from sssta.files.exports import cst_array, hfss_sources, millimetre_table

HERTZ = 2_997_924_580.0  # a wavelength is 100 mm
PANEL = sssta.Array(
    positions=[0, 0.5, 1.25], positions_x=[0.3, -0.2, 0], orientations="zxy", weights=[4, 2j, -1]
)
LINE = sssta.Array(positions=[0, 0.5], orientations="yy", weights=[1, -1j])


def test_cst_gets_metres_conjugates_and_turns():
    text = cst_array(PANEL, HERTZ, height=0.25)
    assert "# unit: meters\n# design frequency: 2997924580 Hz\n# Element\tX\tY\tZ\t" in text
    rows = np.loadtxt(io.StringIO(text), delimiter="\t")
    assert rows[1] == pytest.approx([2, -0.02, 0.05, 0.025, 0.5, -90, 0, 90, 0])
    phi, theta = np.radians(rows[:, 6:8].T)
    axes = np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]).T
    assert axes == pytest.approx(np.eye(3)[[2, 0, 1]])


def test_hfss_gets_powers():
    assert hfss_sources(PANEL).splitlines()[:3] == [
        "Source,Magnitude,Phase",
        "Port1:1,1W,0.000000deg",
        "Port2:1,0.25W,-90.000000deg",
    ]


@pytest.mark.parametrize("array", [PANEL, LINE])
@pytest.mark.parametrize("export", [cst_array, millimetre_table])
def test_an_export_is_read_back(write, export, array):
    found, frequency, _ = read_array(write(export(array, HERTZ)))
    assert frequency == HERTZ
    assert list(found.orientations) == list(array.orientations)
    assert found.positions == pytest.approx(array.positions)
    assert found.positions_x == pytest.approx(array.positions_x)
    assert found.weights == pytest.approx(array.weights / abs(array.weights).max(), abs=1e-5)


def test_a_cst_file_whose_turns_we_cannot_follow_is_refused(write):
    foreign = cst_array(PANEL, HERTZ).split("\n", 1)[1]
    with pytest.raises(sssta.InputError, match="Theta would turn the elements"):
        read_array(write(foreign))


@pytest.mark.parametrize("height", [0, 0.25])
def test_a_height_that_is_read_back_is_not_dropped_in_silence(height, tmp_path):
    array = sssta.Array(positions=[0, 0.5, 1], orientations="xxx", weights=[1, 2, 1])
    (path := tmp_path / "array.tsv").write_text(cst_array(array, 1e9, height=height))
    assert any("ground" in note for note in read_array(path).notes) == bool(height)
