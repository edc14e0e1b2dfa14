from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

import sssta
from sssta.methods.gridless.kernel import descend
from sssta.methods.gridless.landscape import landscape
from sssta.posing import problem_of
from tests import oracle
from tests.engine.methods.test_methods import assert_valid


def designed(**settings):
    spec = sssta.Spec(**settings)
    array = sssta.design(spec, "gridless")
    assert_valid(spec, array)
    return array, sssta.evaluate(spec, array)


@pytest.mark.slow(but_every=4)
@pytest.mark.parametrize("row", oracle.read_csv(oracle.ROOT / "tests/data/least_errors.csv"))
def test_within_two_percent_of_the_least_known_error(row):
    _, measures = designed(**oracle.settings_of(row), max_dipoles=int(row["dipoles"]))
    assert measures.dipoles <= int(row["dipoles"])
    assert measures.error <= 1.02 * float(row["error"])


@pytest.mark.parametrize(
    ("case", "most"), [(oracle.BROADSIDE, 7), (oracle.SIXTY, 8), (oracle.MINUS_SEVENTY, 8)]
)
def test_the_fewest_dipoles_within_alpha(case, most):
    array, measures = designed(**case)
    assert len(array) <= most
    assert (
        measures.residual
        <= case["alpha"]
        < designed(**case, max_dipoles=len(array) - 1)[1].residual
    )


def test_an_alpha_out_of_reach_gives_the_least_error_and_says_so():
    array, measures = designed(alpha=0.01, max_aperture=3)
    assert "no count reaches alpha=0.01" in array.message
    assert measures.error == designed(max_aperture=3, max_dipoles=99)[1].error


def test_the_error_never_rises_with_the_count():
    errors = [designed(theta_ml=33, effort=1, max_dipoles=n)[1].error for n in range(1, 15)]
    assert errors == sorted(errors, reverse=True)


def test_nor_does_it_below_a_floor_that_is_out_of_reach():
    found = [designed(min_white_noise_gain_db=8, effort=1, max_dipoles=n) for n in range(5, 11)]
    errors = [measures.error for _, measures in found]
    assert errors == sorted(errors, reverse=True)
    assert all("too weakly" in array.message for array, _ in found)


def test_the_fewest_dipoles_reach_a_raised_floor_too():
    array, measures = designed(alpha=0.9, min_white_noise_gain_db=5, effort=1)
    # Each dipole receives half the power, so 7 is the least count with a gain of 5 dB.
    assert (len(array), measures.white_noise_gain_db >= 5) == (7, True)


def test_the_same_seed_gives_the_same_array():
    first, second = (designed(theta_ml=27, max_dipoles=7, seed=3)[0] for _ in range(2))
    assert np.array_equal(first.positions, second.positions)


def test_an_aperture_with_no_slack():
    array, _ = designed(max_aperture=4, max_dipoles=6)
    np.testing.assert_allclose(array.positions, 0.8 * np.arange(6), atol=1e-9)


@pytest.mark.parametrize(
    ("gamma", "theta_ml", "axis"), [(0, 0, "x"), (0, 90, "x"), (90, 0, "y"), (90, -90, "z")]
)
def test_one_dipole_takes_the_only_orientation_that_receives(gamma, theta_ml, axis):
    array, _ = designed(gamma=gamma, theta_ml=theta_ml, max_dipoles=1)
    assert array.orientations.tolist() == [axis]


def test_close_dipoles_keep_the_floor_on_the_white_noise_gain():
    close = {"min_spacing": 0.02, "max_aperture": 1, "max_dipoles": 5, "effort": 2}
    array, measures = designed(**close)
    assert measures.white_noise_gain_db >= -6
    assert "min_white_noise_gain_db" in array.message
    assert designed(**close, min_white_noise_gain_db=-60)[1].white_noise_gain_db < -20


@pytest.mark.parametrize(("scale", "floor_db"), [(1, -60), (0.15, 0)])
def test_the_gradient_against_finite_differences(scale, floor_db):
    spec = sssta.Spec(**oracle.SIXTY, min_spacing=0.05, min_white_noise_gain_db=floor_db)
    at, axes = scale * np.array([0.5, 1.6, 2.5, 3.9, 4.8]), np.array([2, 0, 1, 2, 2])

    def squared_error(positions):
        S, _ = oracle.pencil(positions, "zxyzz", **oracle.SIXTY)
        low, high = -40, 10  # the logarithm of the least ridge that keeps the floor
        for _ in range(60):
            w = np.linalg.solve(S.conj().T @ S + np.exp((low + high) / 2) * np.eye(5), S[0].conj())
            w /= S[0] @ w
            over = np.linalg.norm(w) > 10 ** (-floor_db / 20)
            low, high = ((low + high) / 2, high) if over else (low, (low + high) / 2)
        assert (high > -39) == (floor_db == 0)
        return np.linalg.norm(S[1:] @ w) ** 2

    errors, gradients = descend(landscape(problem_of(spec)), at[None], axes[None], 0, 0, np.inf)
    differences = [(squared_error(at + h) - squared_error(at - h)) / 2e-5 for h in 1e-5 * np.eye(5)]
    assert errors[0] == pytest.approx(squared_error(at), rel=1e-6)
    np.testing.assert_allclose(gradients[0], differences, rtol=2e-3 if floor_db == 0 else 1e-6)


@pytest.mark.parametrize("theta_ml", [25, -50])
def test_a_small_case_against_exhaustive_search(theta_ml):
    scenario = {"theta_ml": theta_ml, "gamma": 50, "eta": 30, "guard": 20, "step": 4}
    least = min(
        oracle.least_error([0, a, b + 0.75], axes, **scenario)
        for a, b in combinations(np.arange(0.8, 1.86, 0.05), 2)
        for axes in product("xyz", repeat=3)
    )
    error = designed(**scenario, max_aperture=2.6, max_dipoles=3)[1].error
    assert 0.98 * least <= error <= least + 1e-9


def test_refine_improves_and_never_worsens():
    spec = sssta.Spec(**oracle.SIXTY, effort=2)
    refined = sssta.refine(spec, sssta.design(spec, "airms"))
    assert_valid(spec, refined)
    error = sssta.evaluate(spec, refined).error
    assert (len(refined), error < 0.8) == (10, True)  # from 1.12
    assert (
        sssta.evaluate(spec, sssta.refine(replace(spec, redesign="minimax"), refined)).error
        <= error
    )


@pytest.mark.parametrize("scale", [0.5, 30j])
def test_refine_improves_weights_at_any_scale(scale):
    spec = sssta.Spec(theta_ml=30, alpha=0.8, effort=1)
    array = sssta.design(spec, "cs_imdsm")
    array = replace(array, weights=scale * array.weights)
    before, after = (sssta.evaluate(spec, each) for each in (array, sssta.refine(spec, array)))
    assert after.error < before.error
    assert after.residual < before.residual - 0.05


def test_refine_refuses_an_array_that_breaks_the_spacing():
    with pytest.raises(ValueError, match=r"gap of 0\.5 wavelengths, under min_spacing=0\.8"):
        sssta.refine(sssta.Spec(), sssta.design(sssta.Spec(), "ula"))
