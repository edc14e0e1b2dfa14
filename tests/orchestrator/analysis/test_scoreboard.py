import pytest

from experiments.analysis.goals import default_ranking
from experiments.analysis.scoreboard import scoreboard
from tests.studies import row


def winners(rows, **options):
    return {title: names for title, names, _ in scoreboard(rows, **options).verdicts()}


def test_giving_up_early_is_not_sparse_and_more_dipoles_are_not_accurate():
    rows = [row("cs_imdsm", 0, 3.0, 3), row("airms", 0, 0.45, 9), row("gridless", 0, 0.49, 7)]
    rows += [row("bcs_imdsm", 0, 0.1, 12), row("bcs_imdsm", 0, 0.6, 7, beta1=10)]
    found = winners(rows)
    assert found["Sparsest"] == found["Least error"] == ["gridless"]
    assert [s.meets.won for s in scoreboard(rows).scores] == [0, 1, 1, 1]


def test_failing_on_the_hard_cases_costs_a_method():
    rows = [row("airms", 0, 0.3, 8), row("airms", 30), row("airms", 60)]
    rows += [row("gridless", angle, 0.4, 9) for angle in (0, 30, 60)]
    rows += [row("ula", angle, 0.01, 5, meets_spacing=False) for angle in (0, 30, 60)]
    found = [(s.entrant, s.solves, s.sparsest) for s in scoreboard(rows).scores]
    assert found == [
        ("airms", (1, 3), (1, 3)),
        ("gridless", (3, 3), (2, 3)),
        ("ula", (0, 3), (0, 0)),
    ]
    assert winners(rows)["Sparsest"] == winners(rows)["Surest"] == ["gridless"]
    assert winners(rows, ignore_spacing=True)["Sparsest"] == ["ula"]


def test_the_fastest_has_the_least_time_shown():
    """Here airms is quicker where it solves, and would lose on the others by default."""
    rows = [row("airms", 0, 0.4, seconds=0.15), row("airms", 30), row("airms", 60)]
    rows += [row("bcs_imdsm", angle, 0.4, seconds=0.8) for angle in (0, 30, 60)]
    assert [score.cells()[-1] for score in scoreboard(rows).scores] == ["0.150", "0.800"]
    assert winners(rows)["Fastest"] == ["airms"]


def test_a_mask_takes_the_place_of_alpha_for_every_method_of_its_scenario():
    rows = [row("gridless", 0, 2.0, 9, mask_level_db=-26, max_mask_level_db=-25)]
    rows += [row("airms", 0, 0.1, count, mask_level_db=-12 - count) for count in (8, 9, 14)]
    found = winners(rows)
    assert found["Sparsest"] == found["Lowest mask"] == ["gridless"]
    rows = [
        row("gridless", 0, 2.0, 7, mask_margin_db=0.1),
        row("ula", 0, 0.1, 7, mask_margin_db=-1),
    ]
    assert winners(rows)["Sparsest"] == winners(rows)["Widest margin"] == ["gridless"]


@pytest.mark.parametrize(("lead", "best"), [(0.002, 2), (0.2, 1)])
def test_a_lead_within_the_scorers_accuracy_is_a_draw(lead, best):
    levels = {"gridless": -21 - lead, "lattice": -21}
    rows = [row(m, 0, 1, 9, mask_level_db=at, max_mask_level_db=-20) for m, at in levels.items()]
    assert winners(rows)["Lowest mask"] == list(levels)[:best]
    rows = [row("gridless", 0, 0.4, 9), row("lattice", 0, 0.4 * (1 + lead / 20), 9)]
    assert winners(rows)["Least error"] == list(levels)[:best]


def test_nothing_is_compared_across_scenarios_or_for_one_method():
    assert list(winners([row("airms", 0, 0.3), row("gridless", 30, 0.4)])) == ["Surest"]
    assert not scoreboard([row("airms", 0, 0.3), row("airms", 30, 2)]).scores


@pytest.mark.parametrize(
    ("settings", "measure"),
    [
        ({}, "error"),
        ({"redesign": "minimax", "frequency": 1e9}, "error"),
        ({"max_width": 3}, "error"),
        ({"max_width": 3, "redesign": "minimax"}, "mask_level_db"),
        ({"redesign": "uniform"}, "mask_level_db"),
        ({"sidelobes": "sphere"}, "mask_level_db"),
        ({"scan": 10, "sidelobes": "all_polarisations"}, "worst_polarisation_db"),
    ],
)
def test_the_default_ranking_suits_the_scenario(settings, measure):
    assert default_ranking([row("gridless", 0, 1, **settings)]) == measure


def test_an_alpha_that_no_one_aimed_at_is_no_requirement_beside_a_mask_level():
    asked = {"redesign": "minimax", "max_dipoles": 9}
    rows = [row("gridless", 0, 0.9, 9, mask_level_db=-25, **asked)]
    rows += [row("bcs_imdsm", 0, 0.4, 9, mask_level_db=-20, **asked)]
    assert "Sparsest" not in winners(rows) and winners(rows)["Lowest mask"] == ["gridless"]
