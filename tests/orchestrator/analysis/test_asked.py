"""No array is recommended for having broken a limit."""

import math

import pytest

from experiments.analysis.asked import asked
from experiments.analysis.decision import decide
from experiments.analysis.goals import default_ranking
from experiments.analysis.labels import COLOURS, scenario_name
from experiments.analysis.scoreboard import scoreboard
from experiments.analysis.sensitivity import sensitivity
from experiments.analysis.tuning import Tuning, verdict
from experiments.page.picks import picks
from experiments.settings.compose import compose_sweep
from experiments.settings.limits import Limit
from tests.studies import row

BROKEN = [
    ({"nulls": "30..40@-50"}, "null_margin_db", 0.1, -3),
    ({"max_vswr": 2}, "active_vswr", 1.9, math.inf),
    ({"max_pointing_error": 0.5}, "pointing_error", 0.4, 0.6),
    ({"max_cross_polar_db": -15}, "cross_polar_db", -16, -14),
    ({"min_realised_gain_dbi": 9}, "realised_gain_dbi", 10, 8),
    # The columns cannot tell of these: the limit is broken at the end of the scan, or as built.
    ({"min_directivity_dbi": 9, "scan": 20}, "directivity_dbi", 10, 11),
    ({"nulls": "30..40@-50", "min_yield": 95}, "null_margin_db", 5, 6),
    ({"keep_out": "zones/hole.0123456789abcdef.csv"}, "aperture", 5, 5),
]


def pair(settings, measure, good, bad):
    """The one that breaks the limit is better in every other way."""

    def levels(level):
        return {"mask_level_db": level, "built_level_db": level, "peak_sidelobe_db": level}

    return [
        row("airms", 0, 0.1, 8, **settings, **levels(-30), meets=False, **{measure: bad}),
        row("gridless", 0, 0.4, 9, **settings, **levels(-25), meets=True, **{measure: good}),
    ]


@pytest.mark.parametrize("mask", [None, -20])
@pytest.mark.parametrize("case", BROKEN, ids=lambda case: " ".join(case[0]))
def test_the_array_that_keeps_the_limit_wins(case, mask):
    rows = [each | {"max_mask_level_db": mask} for each in pair(*case)]
    assert {pick.row["method"] for pick in picks(rows)} == {"gridless"}
    board = scoreboard(rows)
    assert {name for found in board.verdicts() for name in found.winners} == {"gridless"}
    assert [score.meets for score in board.scores] == [(0, 1), (1, 1)]
    assert not board.unmet


@pytest.mark.parametrize("case", BROKEN, ids=lambda case: " ".join(case[0]))
def test_it_is_said_when_none_does(case):
    first = pair(*case)[0]
    rows = [first, first | {"method": "ula", "error": 0.2}]
    decision = decide(rows, "error", asked(rows))
    assert (decision.best, decision.nearest) == (None, first)
    assert "binds" in decision.reason and "no array has that figure" not in decision.reason
    assert [pick.title for pick in picks(rows) if pick.row] == ["Nearest miss"]
    assert "In 1 of 1 scenario, no array" in scoreboard(rows).warning()


def test_an_array_that_missed_only_its_own_deeper_mask_may_serve_a_shallower_one():
    kept = {"nulls": "30..40@-50", "null_margin_db": 0.1}
    rows = [
        row("gridless", 0, 1, 9, **kept, max_mask_level_db=-20, mask_level_db=-21, meets=True),
        row("lattice", 0, 1, 8, **kept, max_mask_level_db=-30, mask_level_db=-22, meets=False),
    ]
    assert [p.row and p.row["method"] for p in picks(rows)[:2]] == ["lattice", None]


def test_a_yield_ranks_by_the_level_as_built():
    built = {"min_yield": 95, "meets": True}
    rows = [
        row("airms", 0, 0.1, 9, **built, mask_level_db=-35, built_level_db=-19),
        row("gridless", 0, 0.4, 9, **built, mask_level_db=-27, built_level_db=-23),
    ]
    assert default_ranking(rows) == "built_level_db"
    assert picks(rows)[0] == ("Lowest as built", rows[1])
    assert scoreboard(rows).verdicts()[1][:2] == ("Lowest as built", ["gridless"])
    masked = [rows[0] | {"dipoles": 7, "max_mask_level_db": -22, "meets": False}, rows[1]]
    assert picks(masked)[0].row is rows[1]


def test_the_new_cautions_count_only_where_cautions_are_limited():
    words = {"airms": "cross_polarised;high_sidelobes", "gridless": ""}
    rows = [row(name, 0, n + 1, cautions=said) for n, (name, said) in enumerate(words.items())]
    decision = decide(rows, "error")
    assert (decision.best, decision.sound) == (rows[0], None)
    assert decide(rows, "error", [Limit("max", "cautions", 0)]).best is rows[1]
    assert decide([row("ula", 0, 0.1, cautions="low_gain"), *rows], "error").sound is rows[0]


@pytest.mark.parametrize(("more", "bound"), [([], True), (["min.meets=0"], False)])
def test_tuning_keeps_to_the_limits(more, bound):
    asking = "method=airms alpha=interval(0.3,0.9) samples=8 tune=error nulls=30..40@-50"
    limits = Tuning(compose_sweep([*asking.split(), *more])).limits
    breaks, keeps = (verdict(each, "error", limits)[1] for each in pair(*BROKEN[0]))
    assert (bool(breaks), keeps) == (bound, 0)


def test_an_infinite_figure_has_no_share_of_the_variance():
    rows = [row("ula", n, 1, active_vswr=1 + n if n < 7 else math.inf) for n in range(8)]
    (share,) = sensitivity(rows, ["active_vswr"])
    assert (share.share, "infinite" in share.doubt) == (None, True)


def test_labels_have_the_users_units_and_each_method_its_colour():
    wavelength = 299.792458 / 2.4
    lengths = {"pitch": 60 / wavelength, "length": 58 / wavelength, "radius": 0.002}
    name = scenario_name(row("ula", frequency=2.4e9, **lengths))
    assert name.endswith("frequency=2.4GHz pitch=60mm length=58mm radius=0.002")
    assert len(set(COLOURS.values())) == len(COLOURS)
