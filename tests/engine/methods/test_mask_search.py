"""Positions for the lowest mask, on lines and panels. Levels come from a plain sum."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import sssta
from scripts.benchmarks.masks import spec_of
from tests import oracle
from tests.brute_force import Built, assert_fits

CASES = oracle.ROOT / "tests/data/cases"
ISOTROPIC = {"element": "isotropic", "min_spacing": 0.5}
PANEL = {"max_width": 2.5, "max_aperture": 3, "min_spacing": 0.5, "guard": 28, "effort": 2}


def designed(method="gridless", **settings):
    spec = sssta.Spec(**settings)
    array = sssta.design(spec, method)
    assert_fits(spec, array)
    return spec, array, sssta.evaluate(spec, array)


def dolph_db(count, edge, reach):
    """The lowest level from `edge` to `reach` in v, at the widest spacing that allows it."""
    spacing = 1 / (edge + reach)
    return -20 * np.log10(np.cosh((count - 1) * np.arccosh(1 / np.cos(np.pi * spacing * edge))))


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("method", ["gridless", "lattice"])
@pytest.mark.parametrize(("count", "guard", "scan"), [(8, 12, 0), (13, 8, 0), (10, 14, 25)])
def test_where_equal_spacing_is_best_the_level_is_dolph_chebyshevs(method, count, guard, scan):
    *_, measures = designed(
        method,
        **ISOTROPIC,
        max_dipoles=count,
        guard=guard,
        scan=scan,
        max_aperture=12,
        redesign="minimax",
        step=7,
        effort=3,
    )
    edge, reach = np.sin(np.radians(guard)), 1 + np.sin(np.radians(scan))
    assert measures.mask_level_db == pytest.approx(dolph_db(count, edge, reach), abs=0.1)


@pytest.mark.parametrize("level", [-18, -27])
def test_the_fewest_under_a_level_are_as_few_as_dolphs_formula_allows(level):
    *_, measures = designed(**ISOTROPIC, max_mask_level_db=level, effort=2)
    fewest = next(n for n in range(2, 99) if dolph_db(n, np.sin(np.pi / 18), 1) <= level)
    assert (measures.dipoles, measures.mask_level_db <= level) == (fewest, True)


def test_a_level_out_of_reach_gives_the_best_within_the_cap_and_says_so():
    _, array, measures = designed(**ISOTROPIC, max_mask_level_db=-40, max_dipoles=6, effort=1)
    assert "no count reaches max_mask_level_db=-40" in array.message
    assert measures.mask_level_db == pytest.approx(dolph_db(6, np.sin(np.pi / 18), 1), abs=0.1)


@pytest.mark.parametrize("redesign", ["least_squares", "minimax", "uniform"])
def test_an_exact_count_is_kept_even_where_fewer_would_do_better(redesign):
    spec, array, _ = designed(
        theta_ml=50, max_aperture=5.6, min_dipoles=8, max_dipoles=8, redesign=redesign, effort=1
    )
    assert len(array) == 8
    with pytest.raises(sssta.NoSolution, match=r"min_dipoles=9 do not fit.*8 can"):
        sssta.design(replace(spec, min_dipoles=9, max_dipoles=9), "gridless")


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    "settings",
    [
        {"theta_ml": 35, "gamma": 55, "sidelobes": "sphere"},
        {"theta_ml": -20, "gamma": 90, "orientations": "yz", "ground": 0.25, "sidelobes": "sphere"},
        {"theta_ml": 10, "scan": 30, "bandwidth": 10, "element": "cosine", "step": 15},
        {"theta_ml": 15, "bandwidth": 15, "element": "isotropic", "redesign": "uniform"},
        PANEL | {"theta_ml": 25, "phi_ml": 30, "gamma": 40},
        PANEL | {"theta_ml": -15, "phi_ml": 130, "sidelobes": "sphere", "gamma": 0, "ground": 0.25},
        PANEL | {"outline": "ellipse", "element": "cosine", "redesign": "uniform", "bandwidth": 10},
        PANEL | {"element": "isotropic", "scan": 20, "guard_x": 35},
    ],
    ids=str,
)
def test_the_stated_level_holds_and_beats_the_least_error_array(settings):
    usual = {
        "min_spacing": 0.55,
        "max_aperture": 7,
        "guard": 14,
        "redesign": "minimax",
        "effort": 2,
    }
    spec, array, measures = designed(**usual | settings, max_dipoles=11)
    level = Built(spec, array).mask_level_db(step=0.008 if spec.planar else 0.005, aims=9, ratios=3)
    assert measures.mask_level_db == pytest.approx(level, abs=0.05)
    assert set(array.orientations) <= set(spec.orientations)
    assert measures.white_noise_gain_db >= spec.min_white_noise_gain_db
    plain = sssta.design(replace(spec, redesign="least_squares"), "gridless")
    if spec.redesign == "uniform":
        np.testing.assert_allclose(abs(array.weights), abs(array.weights[0]))
        plain = replace(plain, weights=plain.weights / abs(plain.weights))
    assert level < sssta.evaluate(spec, plain).mask_level_db


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("method", sssta.METHODS)
@pytest.mark.parametrize(
    "settings",
    [
        {"theta_ml": 10, "scan": 15, "bandwidth": 8, "gamma": 0, "orientations": "xz"},
        {"sidelobes": "sphere", "ground": 0.25, "gamma": 20, "redesign": "minimax"},
        PANEL | {"theta_ml": 15, "phi_ml": 20, "outline": "ellipse", "M": 200, "gamma": 0},
    ],
    ids=["scan", "sphere", "panel"],
)
def test_every_method_serves_the_other_rows_of_the_model(method, settings):
    usual = {"min_spacing": 0.5, "max_aperture": 4, "guard": 22, "M": 41, "step": 3, "alpha": 0.7}
    spec = sssta.Spec(**usual | settings | {"effort": 1})
    array = sssta.design(spec, method)
    built = Built(spec, array)
    if method not in ("cs", "reweighted_cs", "mt_bcs", "st_bcs"):
        assert_fits(spec, array)
    assert built.on_beam() == pytest.approx(1, abs=1e-6)
    level = built.mask_level_db(step=0.015 if spec.planar else 0.01, aims=7, ratios=3)
    assert sssta.evaluate(spec, array).mask_level_db == pytest.approx(level, abs=0.05)
    assert level < 0


def test_the_filled_panel_is_the_half_wave_lattice():
    _, array, measures = designed("ula", **PANEL)
    sites = set(zip(2 * array.positions_x, 2 * array.positions, strict=True))
    assert sites == {(x, y) for x in range(6) for y in range(7)}
    assert measures.decrease_pct == 0


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(("name", "aperture", "most"), [("flat_top", 10, 7), ("cosecant", 12, 12)])
def test_the_fewest_within_a_mask_file(name, aperture, most):
    path = CASES / f"{name}_mask.csv"
    spec, array, measures = designed(**ISOTROPIC, reference=path, max_aperture=aperture)
    assert len(array) <= most
    over, under = [], []
    rows = oracle.read_csv(path)
    for a, b in pairwise(rows):
        angles = np.radians(np.linspace(float(a["theta"]), float(b["theta"]), 2000))
        toward = np.c_[0 * angles, np.sin(angles), np.cos(angles)]
        level = 10 * np.log10(Built(spec, array).power(toward, True))
        for key, sign, excess in ("max_db", 1, over), ("min_db", -1, under):
            if a[key] and b[key]:
                excess.append(max(sign * (level - np.linspace(float(a[key]), float(b[key]), 2000))))
    assert 0 <= measures.mask_margin_db == pytest.approx(-(max(over) + max(under)) / 2, abs=0.01)


def test_a_free_phase_finds_the_source_of_a_pattern_of_magnitudes():
    _, array, measures = designed(
        reference=CASES / "magnitude_only.csv",
        reference_phase="free",
        gamma=0,
        max_aperture=3.5,
        min_spacing=0.5,
        max_dipoles=8,
    )
    np.testing.assert_allclose(array.positions, np.arange(8) / 2, atol=1e-9)
    np.testing.assert_allclose(abs(array.weights), 1 / 8, rtol=0.02)
    assert measures.peak_sidelobe_db == pytest.approx(-12.8, abs=0.05)


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        ("gridless", {"max_width": 3, "reference": CASES / "magnitude_only.csv"}, "max_width=3"),
        ("gridless", {"max_width": 3, "reference": CASES / "cosecant_mask.csv"}, "all round it"),
        ("gridless", {"max_width": 65}, "max_width"),
        ("gridless", {"max_width": 3, "max_aperture": 65}, "at most 64 wavelengths"),
        ("gridless", {"phi_ml": 10}, "set max_width"),
        ("gridless", {"ground": 0.25, "element": "cosine"}, "is for element=dipole"),
        ("gridless", {"min_dipoles": 5, "max_dipoles": 4}, "above max_dipoles"),
        ("gridless", {"max_aperture": "1.2m"}, "needs a frequency"),
        ("ula", {"max_width": 40, "max_aperture": 40}, "over the limit of 4,096"),
        ("airms", {"max_width": 40, "max_aperture": 40, "M": 5000}, "M must be at most"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(method, settings, words):
    with pytest.raises(sssta.InputError, match=words):
        sssta.design(sssta.Spec(**settings), method)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", oracle.read_csv(oracle.ROOT / "tests/data/mask_levels.csv"), ids=lambda r: r["settings"]
)
def test_the_known_mask_levels_are_reached(row):
    spec, array, measures = designed(**vars(spec_of(row["settings"])))
    assert measures.mask_level_db <= float(row["level_db"])
    step = 0.06 / spec.max_aperture if spec.planar else 0.01 / spec.max_aperture
    level = Built(spec, array).mask_level_db(step=step, aims=9, ratios=3)
    assert measures.mask_level_db == pytest.approx(level, abs=0.05)
