import pickle
from pathlib import Path

import pytest

from sssta.files.patterns import parse_reference, read_reference

CASES = Path(__file__).parents[2] / "data" / "cases"


def mask(rows):
    return parse_reference(f"theta,min_db,max_db\n{rows}".encode(), "mask.csv")


def test_a_flat_top_keeps_its_steps_and_leaves_its_transitions_free():
    reference = read_reference(CASES / "flat_top_mask.csv")
    assert reference.limits[1:5] == ((-25, None, -25), (-25, None, 0), (-15, None, 0), (-15, -1, 0))
    wanted = {t: int(abs(t) <= 15) for t in range(-90, 91) if not 15 < abs(t) < 25}
    assert {row.theta: row.value for row in reference.rows} == wanted


def test_a_cosecant_aims_for_the_middle_and_may_fall_from_its_low_end():
    reference = read_reference(CASES / "cosecant_mask.csv")
    values = {row.theta: row.value for row in reference.rows}
    assert values[6] == 1
    assert values[10] == pytest.approx(10 ** ((-5.16 + 0.75) / 20))
    assert values[-2] == values[90] == 0
    end = max(bound.theta for bound in reference.limits if bound.min_db is not None)
    assert not {-1, 5, end + 1} & set(values)


def test_limits_run_straight_between_rows():
    values = {row.theta: row.value for row in mask("0,-1,1\n10,-11,-9\n").rows}
    assert values[4] == pytest.approx(10 ** (-4 / 20))


def test_no_limit_may_be_spelled_out():
    assert mask("0,0,Inf\n9,NaN,-20\n20,-,-20\n30,-inf,-20\n") == mask(
        "0,0,\n9,,-20\n20,,-20\n30,,-20\n"
    )


def test_masks_with_one_middle_have_different_ids():
    narrow, wide = mask("0,-1,1\n10,-1,1\n"), mask("0,-2,2\n10,-2,2\n")
    assert narrow.rows == wide.rows
    assert narrow != wide
    assert narrow.digest != wide.digest


def test_a_pickle_without_limits_or_notes_is_the_same_pattern():
    old, new = (parse_reference(b"theta,value\n0,1\n20,0\n", "a.csv") for _ in range(2))
    del vars(old)["limits"], vars(old)["notes"]
    old = pickle.loads(pickle.dumps(old))
    assert (old, old.limits, old.notes) == (new, (), ())
    assert old.digest == "5a302b575f1d64ac"  # as release 0.1.0 gave it
