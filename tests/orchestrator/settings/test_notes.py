import re

import pytest

from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.settings.notes import sweep_notes
from tests import oracle

MASK = f"reference={oracle.ROOT / 'tests/data/cases/flat_top_mask.csv'}"


def notes(*arguments):
    sweep = compose_sweep(list(arguments))
    return " ".join(sweep_notes(sweep, expand(sweep.grids)))


@pytest.mark.parametrize(
    "asked", ["max_aperture=10,40", "step=5", "max_aperture=4m frequency=3GHz"]
)
def test_a_coarse_step_gets_a_note_whose_advice_ends_it(asked):
    advice = re.search(r"too coarse .* Use (step=\S+) or less", notes(*asked.split()))
    kept = [word for word in asked.split() if not word.startswith("step=")]
    assert notes(*kept, advice[1]) == ""


def test_the_papers_settings_get_no_note():
    assert notes("experiment=paper") == ""


@pytest.mark.parametrize("mask", ["max_mask_level_db=-20", MASK])
def test_unlike_weights_under_a_mask_are_pointed_out(mask, tmp_path):
    assert "compares them fairly" in notes("method=gridless,airms", mask)
    (own := tmp_path / "mine.py").write_text("def line(spec): ...")
    assert "compares them fairly" in notes(f"method=gridless,{own}:line", mask)
    for fair in "method=gridless,airms redesign=minimax", "method=gridless", "method=airms,ula":
        assert "fairly" not in notes(*fair.split(), mask)


@pytest.mark.parametrize(
    ("idle", "needed"),
    [
        ("pitch_x=0.6", "pitch=0.5 max_width=2"),
        ("stagger=0.5", "pitch=0.5 max_width=2"),
        ("length=0.4", "coupling=scored"),
        ("gain_error=1", "min_yield=90"),
        ("scan_step=2", "phase_bits=4 scan=10"),
    ],
)
def test_a_setting_that_needs_another_says_so(idle, needed):
    assert f"{idle.partition('=')[0]} has no effect without" in notes("method=gridless", idle)
    assert notes("method=gridless", idle, *needed.split()) == ""


def test_sites_overrule_the_extents(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("y\n0\n1\n2\n")
    assert "max_aperture has no effect with sites" in notes(f"sites={sites}", "max_aperture=4")
    assert notes(f"sites={sites}") == ""
