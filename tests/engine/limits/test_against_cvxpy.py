"""The weights of fixed positions under each limit, beside the optimum of its convex form."""

import cvxpy as cp
import numpy as np
import pytest

import sssta
from tests.brute_force import db, direction
from tests.plain_sums import Sums

LINE = np.cumsum(np.random.default_rng(3).uniform(0.5, 0.68, 14))
USUAL = {"redesign": "minimax", "gamma": 0, "min_spacing": 0.5, "guard": 12, "effort": 1}


def given(folder, places=LINE, axes=None, **settings):
    xy = places if places.ndim == 2 else np.c_[0 * places, places]
    rows = (f"{x},{y},{axis}\n" for (x, y), axis in zip(xy, axes or "x" * len(xy), strict=True))
    (folder / "sites.csv").write_text("x,y,orientation\n" + "".join(rows))
    spec = sssta.Spec(sites=folder / "sites.csv", **USUAL | settings)
    array = sssta.design(spec, "given")
    return spec, array, sssta.evaluate(spec, array)


def optimum_db(spec, array):
    """Each state's response has a real part of 1 or more. For pointing, its slope is zero."""
    sums = Sums(spec, array, step=0.008 if spec.planar else 0.003)
    drive, level = cp.Variable(len(array), complex=True), cp.Variable()
    rules = [cp.norm(drive) <= 10 ** (-spec.min_white_noise_gain_db / 20)]

    def sizes(toward, state, wave):
        parts = [rows @ drive for rows in sums.rows(toward, *state, wave) if abs(rows).max() > 1e-9]
        return cp.norm(cp.vstack(parts), axis=0) if parts[1:] else cp.abs(parts[0])

    for state in sums.states(3):
        rules += [cp.real(sums.rows(state[0][None], *state, "wanted")[0] @ drive) >= 1]
        rules += [sizes(sums.masked(state[0]), state, sums.held) <= level]
        for sector in spec.nulls.sectors if spec.nulls else ():
            rules += [sizes(sums.in_null(sector), state, sums.held) <= 10 ** (sector.max_db / 20)]
        if spec.max_cross_polar_db:
            rules += [
                sizes(sums.half_power(state), state, "crossed")
                <= 10 ** (spec.max_cross_polar_db / 20)
            ]
        if spec.min_directivity_dbi:
            toward, shares = sums.sphere(40)
            rows = (sums.rows(toward, *state, "any") * np.sqrt(shares)[:, None]).reshape(
                -1, len(array)
            )
            rules += [
                cp.norm(np.linalg.qr(rows, "r") @ drive) <= 10 ** (-spec.min_directivity_dbi / 20)
            ]
    if spec.max_pointing_error:
        beside = sums.rows(
            direction(spec.theta_ml + np.array([-1e-3, 1e-3]), 90), sums.beam, 1, "wanted"
        )[0]
        rules += [500 * (beside[1] - beside[0]) * 1 @ drive == 0] if not spec.planar else []
    least = cp.Problem(cp.Minimize(level), rules).solve(solver="CLARABEL")
    return 2 * db(least)  # infinite where no weights keep the limits


@pytest.mark.slow(but_every=2)
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    "settings",
    [
        {"element": "isotropic", "theta_ml": 10, "sidelobes": "sphere"},
        {"element": "isotropic", "nulls": "30..40@-55"},
        {"element": "cosine", "theta_ml": -20, "nulls": "12@-70"},
        {"element": "isotropic", "min_directivity_dbi": 12.0},
        {"element": "cosine", "theta_ml": 25, "min_directivity_dbi": 17.3},
        {"element": "isotropic", "theta_ml": 15, "bandwidth": 6, "nulls": "-40..-32@-45"},
        {
            "element": "cosine",
            "theta_ml": 35,
            "max_pointing_error": 0.02,
            "places": LINE * 0.85,
            "min_spacing": 0.4,
        },
        {"gamma": 45, "eta": 90, "axes": "xy" * 7, "guard": 18, "max_cross_polar_db": -25},
        {"coupling": "designed", "theta_ml": 12, "nulls": "40..46@-40"},
    ],
    ids=lambda settings: " ".join(key for key in settings),
)
def test_given_weights_are_within_a_tenth_of_a_decibel_of_cvxpys(settings, tmp_path):
    spec, array, measures = given(tmp_path, **settings)
    assert measures.meets is not False
    assert measures.mask_level_db <= optimum_db(spec, array) + 0.1 < np.inf


def test_a_panel_with_a_null(tmp_path):
    places = np.mgrid[:4, :4].reshape(2, -1).T * 0.56 + np.random.default_rng(1).uniform(
        0, 0.05, (16, 2)
    )
    (tmp_path / "nulls.csv").write_text(
        "theta_min,theta_max,phi_min,phi_max,max_db\n45,55,20,40,-45\n"
    )
    spec, array, measures = given(
        tmp_path, places, element="cosine", guard=30, nulls=tmp_path / "nulls.csv"
    )
    assert measures.null_margin_db == pytest.approx(Sums(spec, array).null_margin_db(), abs=0.05)
    assert measures.meets and measures.mask_level_db <= optimum_db(spec, array) + 0.1 < np.inf


@pytest.mark.parametrize("method", ["ula", "cs_imdsm", "bcs_imdsm"])
@pytest.mark.parametrize("redesign", ["least_squares", "minimax"])
def test_any_methods_final_weights_keep_a_null(method, redesign):
    spec = sssta.Spec(gamma=0, nulls="30..36@-45", redesign=redesign, max_aperture=7, guard=13)
    array = sssta.design(spec, method)
    assert Sums(spec, array).null_margin_db() >= -0.001
    assert sssta.evaluate(spec, array).meets is (method != "ula")  # which breaks the spacing


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    "settings",
    [
        {"element": "isotropic", "nulls": "35..45@-50"},
        {"element": "cosine", "theta_ml": 20, "nulls": "-30..-25@-45"},
        {"element": "isotropic", "theta_ml": 10, "min_directivity_dbi": 12},
    ],
    ids=str,
)
def test_no_equal_spacing_with_cvxpys_weights_needs_fewer_elements(settings):
    spec = sssta.Spec(**USUAL | settings, max_mask_level_db=-22, min_white_noise_gain_db=0)
    array = sssta.design(spec, "gridless")
    assert sssta.evaluate(spec, array).meets
    fewer = len(array) - 1
    for pitch in np.arange(0.5, min(1, spec.max_aperture / (fewer - 1)), 0.02):
        at = pitch * np.arange(fewer)
        equal = sssta.Array(positions=at, orientations="x" * fewer, weights=np.ones(fewer))
        assert optimum_db(spec, equal) > -22, pitch
