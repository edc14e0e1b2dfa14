"""Beams at the horizon, with ripple, or wider than the guard."""

from pathlib import Path

import numpy as np
import pytest

import sssta

CASES = Path(__file__).parents[2] / "data" / "cases"


def test_a_beam_at_the_horizon_has_both_its_halves():
    spec, array = sssta.Spec(gamma=0, theta_ml=90), sssta.load_array(CASES / "endfire.csv")
    measures = sssta.evaluate(spec, array)
    assert measures.beamwidth == pytest.approx(63.17, abs=0.02)
    assert measures.cautions == ""


def test_a_ripple_on_a_beam_is_no_sidelobe():
    spec, array = sssta.Spec(gamma=0, guard=15), sssta.load_array(CASES / "wide_beam.csv")
    assert sssta.evaluate(spec, array).peak_sidelobe_db == pytest.approx(-6.2, abs=0.05)


@pytest.mark.filterwarnings("ignore:.*no phase")
def test_a_pattern_files_sidelobes_are_no_beams():
    room = {"max_aperture": 3.5, "min_spacing": 0.5, "max_dipoles": 8}
    spec = sssta.Spec(reference=CASES / "magnitude_only.csv", gamma=0, **room)
    array = sssta.design(spec, "gridless")
    assert sssta.evaluate(spec, array).peak_sidelobe_db == pytest.approx(-15.5, abs=0.1)


@pytest.mark.parametrize(("pitch", "cautions"), [(0.5, ""), (1.0, "grating_lobe")])
@pytest.mark.parametrize("more", [{}, {"scan": 15}, {"max_width": 2}, {"max_width": 2, "scan": 10}])
def test_the_skirt_of_a_wide_beam_is_no_grating_lobe(pitch, cautions, more):
    x, y = np.mgrid[: 3 if "max_width" in more else 1, :3].reshape(2, -1) * pitch
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * len(x), weights=1 + 0 * x)
    measures = sssta.evaluate(sssta.Spec(element="isotropic", guard=8, **more), array)
    assert measures.mask_level_db > -3
    assert measures.cautions == cautions
