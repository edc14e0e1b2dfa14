import csv
import io

import numpy as np
import pytest

import sssta
from experiments.analysis.decision import decide
from experiments.analysis.scoreboard import scoreboard
from experiments.settings.limits import Limit
from sssta.kinds import Frequency
from sssta.spec import DEFAULTS, SCENARIO
from tests import oracle
from tests.commands import run


def row(method, theta_ml=0, error=None, dipoles=10, **more):
    figures = {"status": "no_solution"}
    if error is not None:
        figures = {"status": "ok", "error": error, "dipoles": dipoles, "meets_spacing": True}
    return DEFAULTS | {"method": method, "theta_ml": theta_ml, "seconds": 1} | figures | more


def test_failing_on_the_hard_cases_does_not_look_accurate():
    """The mean over its own successes would be 0.3 for airms, and 1.4 for gridless."""
    rows = [row("airms", 0, 0.3), row("airms", 30), row("airms", 60)]
    rows += [row("gridless", 0, 0.2), row("gridless", 30, 2), row("gridless", 60, 2)]
    rows += [row("ula", angle, 0.01, meets_spacing=False) for angle in (0, 30, 60)]
    board = scoreboard(rows)
    found = [(s.entrant, s.solved, s.wins["error"], s.medians["error"]) for s in board.scores]
    assert found == [("airms", 1, 0, 0.3), ("gridless", 3, 1, 0.2), ("ula", 0, None, 0.01)]
    assert board.winners()["Least error"] == board.winners()["Surest"] == ["gridless"]
    assert scoreboard(rows, ignore_spacing=True).winners()["Least error"] == ["ula"]


def test_methods_that_share_no_problem_are_not_compared():
    board = scoreboard([row("airms", 0, 0.3), row("gridless", 30, 2)])
    assert (board.common, "Least error" in board.winners()) == (0, False)


ROWS = [
    row("cs", 0, 0.1, 20, meets_spacing=False),
    row("airms", 0, 0.5, 9),
    row("gridless", 0, 1, 6),
]


@pytest.mark.parametrize(
    ("limits", "best", "nearest", "reason"),
    [
        ([], "gridless", None, ""),
        ([("max", "error", 0.5)], "airms", None, ""),
        ([("min", "dipoles", 7)], "airms", None, ""),
        ([("max", "error", 0.2)], None, "airms", "best reached is 0.5. An array that breaks"),
        ([("max", "error", 2), ("max", "dipoles", 4)], None, "gridless", "max.dipoles=4 binds"),
        ([("max", "error", 0.6), ("max", "dipoles", 8)], None, "airms", "not all at once"),
        ([("max", "beamwidth", 9)], None, "gridless", "no array has that figure"),
    ],
)
def test_limits(limits, best, nearest, reason):
    decision = decide(ROWS, "dipoles", [Limit(*limit) for limit in limits])
    assert [r and r["method"] for r in (decision.best, decision.nearest)] == [best, nearest]
    assert reason in decision.reason


def test_frequencies():
    for text in "2.4GHz", "2400 mhz", "2.4e9", "2400000kHz":
        assert Frequency().check("frequency", text) == 2.4e9
    with pytest.raises(ValueError, match="Give its unit"):
        Frequency().check("frequency", "2400")


def test_csv_is_the_best_row_of_each_scenario_and_nothing_else(paper_run):
    chosen = run("choose", "by=dipoles", "max.error=1.05", "format=csv", cwd=paper_run.cwd)
    best = {}
    rows = oracle.read_csv(paper_run.study / "results.csv")
    fit = [r for r in rows if r["meets_spacing"] == "True" and float(r["error"]) <= 1.05]
    for r in sorted(fit, key=lambda r: (int(r["dipoles"]), float(r["error"]))):
        best.setdefault(tuple(r[key] for key in SCENARIO), r)
    printed = list(csv.DictReader(io.StringIO(chosen.out)))
    assert sorted(printed, key=str) == sorted(best.values(), key=str)
    assert chosen.err.count("nothing qualifies") == 11 - len(best) > 0


def test_the_table_is_ready_to_build(paper_run):
    chosen = run("choose", "theta_ml=60", "method=airms", "frequency=1GHz", cwd=paper_run.cwd)
    table = np.array([line.split() for line in chosen.out.splitlines() if " z " in line])
    array = sssta.load_array(paper_run.study, id="d43853")
    millimetres, db, phase = table[:, [2, 4, 5]].astype(float).T
    np.testing.assert_allclose(millimetres, 299.792458 * array.positions, atol=0.006)
    np.testing.assert_allclose(
        10 ** (db / 20) * np.exp(1j * np.radians(phase)), array.weights.conj(), atol=2e-4
    )


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("name=papr", "Did you mean paper"), ("max.eror=1", "max.error"), ("theta_ml=5", "-70")],
)
def test_bad_input(paper_run, argument, cause):
    assert cause in run("choose", argument, cwd=paper_run.cwd, status=2).err
