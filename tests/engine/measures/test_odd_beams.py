"""Beams at the horizon, with ripple, wider than the guard, or fading; and lobes like ridges."""

from pathlib import Path

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import sssta
from tests.brute_force import Built, db, direction

CASES = Path(__file__).parents[2] / "data" / "cases"


def test_a_beam_at_the_horizon_has_both_its_halves():
    spec, array = sssta.Spec(gamma=0, theta_ml=90), sssta.load_array(CASES / "endfire.csv")
    measures = sssta.evaluate(spec, array)
    assert measures.beamwidth == pytest.approx(63.17, abs=0.02)
    assert measures.cautions == "high_sidelobes"  # its beam is wider than the guard


def test_a_ripple_on_a_beam_is_no_sidelobe():
    spec, array = sssta.Spec(gamma=0, guard=15), sssta.load_array(CASES / "wide_beam.csv")
    assert sssta.evaluate(spec, array).peak_sidelobe_db == pytest.approx(-6.2, abs=0.05)


@pytest.mark.filterwarnings("ignore:.*no phase")
def test_a_pattern_files_sidelobes_are_no_beams():
    room = {"max_aperture": 3.5, "min_spacing": 0.5, "max_dipoles": 8}
    spec = sssta.Spec(reference=CASES / "magnitude_only.csv", gamma=0, **room)
    array = sssta.design(spec, "gridless")
    assert sssta.evaluate(spec, array).peak_sidelobe_db == pytest.approx(-15.5, abs=0.1)


@pytest.mark.parametrize(
    ("pitch", "cautions"), [(0.5, "high_sidelobes"), (1.0, "grating_lobe;high_sidelobes")]
)
@pytest.mark.parametrize("more", [{}, {"scan": 15}, {"max_width": 2}, {"max_width": 2, "scan": 10}])
def test_the_skirt_of_a_wide_beam_is_no_grating_lobe(pitch, cautions, more):
    x, y = np.mgrid[: 3 if "max_width" in more else 1, :3].reshape(2, -1) * pitch
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * len(x), weights=1 + 0 * x)
    measures = sssta.evaluate(sssta.Spec(element="isotropic", guard=8, **more), array)
    assert measures.mask_level_db > -3
    assert measures.cautions == cautions


def test_a_null_of_the_element_within_the_band_is_not_stepped_over():
    spec = sssta.Spec(theta_ml=10, gamma=0, guard=20, ground=1.1, bandwidth=20)
    at = np.arange(8) * 0.6
    weights = np.hamming(8) * np.exp(2j * np.pi * at * np.sin(np.radians(10)))
    array = sssta.Array(positions=at, orientations="x" * 8, weights=weights)
    assert (
        sssta.evaluate(spec, array).mask_level_db > Built(spec, array).mask_level_db(ratios=41) > 0
    )


def test_the_top_of_a_ridge_is_found_among_many_equal_lobes():
    x = "1.8873 1.1203 .4742 2.3869 1.5735 2.8555 .9079 .1996 2.0916 1.4575 2.767 .7845 2.001 "
    x += ".1521 1.3597 2.6902 .7031 2.0488 1.4412"
    y = ".1493 .2653 .4628 .5937 .8292 .9596 1.0551 1.2529 1.2659 1.5068 1.554 1.7707 1.9368 "
    y += "2.0172 2.2162 2.2165 2.5463 2.6545 2.9427"
    taper = "473 497 403 467 631 321 636 519 683 788 466 612 630 357 636 470 517 497 398"
    x, y, taper = (np.array(text.split(), dtype=float) for text in (x, y, taper))
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 19, weights=taper)
    spec = sssta.Spec(max_width=3, max_aperture=3, element="cosine", scan=20, guard=22, bandwidth=4)
    built, highest = Built(spec, array), 0
    for aim in direction(20, np.arange(0, 180, 5)):  # the other half mirrors these
        state = {"aim": aim, "ratio": 1.02}
        level = built.power(built.masked(aim, 0.02), False, **state).max()
        highest = max(highest, level / built.power(aim[None], True, **state)[0])
    assert sssta.evaluate(spec, array).mask_level_db == pytest.approx(db(highest), abs=0.04)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("turn", [7, 52])
def test_a_grating_lobe_that_only_peeps_over_the_horizon_is_found(turn):
    """Its skirt passes a crowd of equal sidelobes by 0.5 dB, at one azimuth and the scan's edge."""
    count, level = 20, 30
    spread = np.arccosh(10 ** (np.array([level, 0.5]) / 20)) / (count - 1)
    pitch = (1 - np.arccos(np.cosh(spread[1]) / np.cosh(spread[0])) / np.pi) / 1.5
    places = (np.arange(count) + 1j * np.arange(count)[:, None]).ravel() * pitch
    places *= np.exp(1j * np.radians(turn))
    with pytest.warns(UserWarning, match="spectral analysis"):
        taper = chebwin(count, level)
    array = sssta.Array(
        positions=places.imag - places.imag.min(),
        positions_x=places.real - places.real.min(),
        orientations="x" * count**2,
        weights=np.outer(taper, taper).ravel(),
    )
    spec = sssta.Spec(max_width=18, max_aperture=18, element="isotropic", scan=30, guard=10)
    assert sssta.evaluate(spec, array).mask_level_db == pytest.approx(0.5 - level, abs=0.02)
