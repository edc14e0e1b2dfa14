import numpy as np
import pytest

import sssta
from tests import oracle

ARRAY = sssta.Array(positions=[1 / 3, 0], orientations="zx", weights=[0.1j, -np.pi])


def test_an_array_comes_back_exactly(tmp_path):
    sssta.save_array(ARRAY, tmp_path / "a.csv")
    loaded = sssta.load_array(tmp_path / "a.csv")
    for name in "positions", "orientations", "weights":
        assert np.array_equal(getattr(loaded, name), getattr(ARRAY, name))
    row = oracle.read_csv(tmp_path / "a.csv")[1]
    assert (float(row["amplitude_db"]), float(row["phase_deg"])) == (-20, -90)


def test_a_hardware_table_is_conjugated(tmp_path):
    (tmp_path / "a.csv").write_text("Position;Orientation;amplitude_db;phase_deg\n0,5;Z;-20;-90\n")
    assert sssta.load_array(tmp_path / "a.csv").weights == pytest.approx([0.1j])


@pytest.mark.parametrize(
    ("rows", "id", "cause"),
    [
        ("ab,0,x,1,0,0,0\nac,0,x,1,0,0,0", "a", "2 arrays whose ids begin with a"),
        ("ab,0,x,1,0,0,0", "b", "no array has the id b"),
        ("ab,0,w,1,0,0,0", None, "row 2: orientation=w"),
        ("ab,0,x,0,1,0,90", None, "row 2.*disagree"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, rows, id, cause):
    header = "id,position,orientation,weight_re,weight_im,amplitude_db,phase_deg\n"
    (tmp_path / "a.csv").write_text(header + rows)
    with pytest.raises(ValueError, match=cause):
        sssta.load_array(tmp_path / "a.csv", id=id)
