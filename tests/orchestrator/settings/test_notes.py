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
