"""The search itself, on made-up figures whose optimum is known."""

from collections import Counter

import pytest

from experiments.analysis.tuning import Tuning
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from sssta import InputError
from sssta.spec import DEFAULTS

BOWL = "method=airms", "alpha=interval(0.1,1.1)", "M=int(interval(100,1100))"


def bowl(row):
    """Least at alpha=0.8 and M=400, with no array below alpha=0.3, and a dipole for 100 of M."""
    if row["alpha"] < 0.3:
        return {"status": "no_solution"}
    error = (row["alpha"] - 0.8) ** 2 + (row["M"] / 1000 - 0.4) ** 2
    figures = {"error": error, "white_noise_gain_db": -error, "dipoles": row["M"] // 100}
    return {"status": "ok", "meets_spacing": True, **figures}


def rows_of(designs):
    rows = [DEFAULTS | design.settings | {"id": design.id} for design in designs]
    return [row | bowl(row) for row in rows]


def tuned(*arguments, order=1):
    tuning = Tuning(compose_sweep(list(arguments)))
    while designs := tuning.ask():
        tuning.tell(rows_of(designs)[::order])
    return rows_of(tuning.designs())


@pytest.mark.parametrize("measure", ["error", "white_noise_gain_db"])
def test_it_closes_in_on_the_best_in_the_measures_own_direction(measure):
    sweep = compose_sweep([*BOWL, "samples=48"])
    sampled, rows = rows_of(expand(sweep.grids, 48)), tuned(*BOWL, "samples=48", f"tune={measure}")
    near = [sum(row.get("error", 1) < 0.01 for row in some) for some in (sampled, rows)]
    assert near[1] >= 4 * max(near[0], 1)
    assert rows[:8] == sampled[:8]


def test_it_seeks_within_the_limits():
    rows = tuned(*BOWL, "samples=48", "tune=error", "min.dipoles=9")
    within = [row["error"] for row in rows[8:] if row.get("dipoles", 0) >= 9]
    assert len(within) > 20  # of 40; by chance, 6
    assert min(within) == pytest.approx(0.5**2, abs=0.04)


def test_neither_the_order_of_results_nor_a_larger_budget_changes_the_designs():
    rows = tuned(*BOWL, "samples=21", "tune=error")
    assert rows[:14] == tuned(*BOWL, "samples=14", "tune=error", order=-1)


def test_each_method_spends_its_budget_in_each_scenario_on_what_it_reads():
    methods = "method=airms,bcs_imdsm,gridless,ula", "theta_ml=0,30"
    rows = tuned(*methods, BOWL[1], "M=int(interval(101,113))", "samples=12", "tune=error")
    budgets = {"airms": 12, "bcs_imdsm": 12, "gridless": 12, "ula": 1}
    assert Counter((row["method"], row["theta_ml"]) for row in rows) == {
        (method, angle): count for method, count in budgets.items() for angle in (0, 30)
    }
    assert {row["alpha"] for row in rows if row["method"] == "bcs_imdsm"} == {0.5}


def test_it_ends_when_no_design_is_left():
    rows = tuned("method=airms", "M=int(interval(101,110))", "samples=99", "tune=dipoles")
    assert sorted(row["M"] for row in rows) == list(range(101, 111))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tune=error samples=8 theta_ml=interval(0,60)", "theta_ml cannot be tuned.*scenario"),
        ("tune=error samples=8 alpha=interval(1,9) guard=${alpha}", "guard cannot be tuned"),
        ("tune=error samples=8 alpha=0.5,0.6", "needs a setting to vary"),
        ("tune=error alpha=interval(0.3,0.9)", "samples=64"),
        ("tune=eror", "Did you mean error"),
        ("max.dipoles=9", "limits tune=, which is not set"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        tuned(*arguments.split())
