"""Large panels by FINUFFT, against the compiled kernel and against plain sums."""

import numpy as np
import pytest

import sssta
from sssta.array import nearest_gaps
from sssta.physics import sums
from sssta.posing import problem_of
from sssta.solvers.softmax import Enclosure
from sssta.solvers.softmax.descent import penalised
from sssta.solvers.softmax.merit import crowding
from sssta.weights.candidate import Candidate, Stage
from sssta.weights.least_squares import Fit
from sssta.weights.optimiser import COARSE, Optimiser
from sssta.weights.point_sources import PointSources

COUNT, SIDES = 500, np.array([11.0, 14.0])
PANEL = {"max_width": 11, "max_aperture": 14, "guard": 8, "min_spacing": 0.4, "redesign": "minimax"}
CASES = {
    "equal": {"element": "isotropic", "redesign": "uniform"},
    "steered": {"element": "cosine", "theta_ml": 25, "phi_ml": 40, "nulls": "50..52@-50"},
    "wide": {"element": "cosine", "theta_ml": 10, "bandwidth": 4},
    "crossed": {"gamma": 45, "eta": 90, "sidelobes": "sphere"},
}


def scattered(rng, count=COUNT):
    return rng.uniform(-0.5, 0.5, (count, 2)) * SIDES


def begun(case):
    rng, problem = np.random.default_rng(1), problem_of(sssta.Spec(**PANEL | CASES[case]))
    optimiser = Optimiser(problem, SIDES, COARSE)
    axes = rng.choice(problem.useful_axes[:2], COUNT)
    start = Candidate.of(scattered(rng), axes, 1 + rng.normal(0, 0.2, (COUNT, 2)) @ [1, 1j])
    candidate, task = optimiser._begun(start, problem.geometry.enclosure(COUNT, 14))
    gentle = task.enclosure._replace(firmness=1e-5)  # or the crowding would hide the pattern
    return optimiser.model, candidate, task._replace(stage=Stage(16, 8, 0), enclosure=gentle)


@pytest.mark.parametrize("case", CASES)
def test_the_value_and_the_gradient_are_the_kernels(case):
    model, candidate, task = begun(case)
    (order, used, groups), (found, wanted) = candidate.grouped, np.zeros((2, 4, COUNT))
    sampling, ledger, *_ = model._pack(used)
    arguments = task.enclosure, candidate.point, order, groups, 16, 16.0, wanted
    value = penalised(sampling, ledger.terms_for(task), *arguments)
    assert model.objective(candidate, task)[0](candidate.point, found) == pytest.approx(value, 1e-3)
    for row in task.free:
        assert np.linalg.norm(found[row] - wanted[row]) < 3e-3 * np.linalg.norm(wanted[row])


@pytest.mark.slow
def test_a_descent_repeats_exactly_and_counts_less_work_than_the_kernels():
    (one, a, task), (other, b, _), (_, c, _) = (begun("equal") for _ in range(3))
    first, second = one.descend(a, task), other.descend(b, task)
    assert (first.value, a.point.tobytes()) == (second.value, b.point.tobytes())
    plain = PointSources.descend(one, c, task)
    assert first.value == pytest.approx(plain.value, abs=0.02)
    assert first.work < plain.work


@pytest.mark.parametrize(("rough", "tolerance"), [(False, 1e-12), (True, 1e-7)])
def test_sums_toward_many_directions(rough, tolerance):
    rng = np.random.default_rng(2)
    sources, k = np.c_[scattered(rng) + SIDES, np.zeros(COUNT)].T, rng.uniform(-1, 1, (3, 40, 50))
    drives = rng.normal(size=(3, COUNT, 2)) @ [1, 1j] * np.c_[[1, 0, 1]]
    assert sums._transform_wins(k, sources, sums.ROUGH_TERM)
    plain = np.einsum("rm,ijm->rij", drives, np.exp(-2j * np.pi * np.moveaxis(k, 0, 2) @ sources))
    assert abs(sums.sums(k, sources, drives, rough) - plain).max() < tolerance * COUNT


def test_the_fitted_response_is_the_matrix_times_the_weights():
    rng, problem = np.random.default_rng(3), problem_of(sssta.Spec(**PANEL | CASES["crossed"]))
    fit = Fit(problem, scattered(rng) + SIDES / 2, rng.choice(3, COUNT))
    weights = rng.normal(size=(COUNT, 2)) @ [1, 1j]
    assert abs(fit.response(weights) - fit.matrix() @ weights).max() < 1e-9


def test_gaps_crowding_and_aperture_against_every_pair():
    places = scattered(np.random.default_rng(4))
    way = places[:, None] - places
    apart = np.linalg.norm(way, axis=2)
    panel = problem_of(sssta.Spec(**PANEL)).geometry
    assert panel.aperture(places) == pytest.approx(apart.max(), 1e-14)
    np.fill_diagonal(apart, np.inf)
    assert nearest_gaps(places) == pytest.approx(apart.min(axis=1), 1e-14)
    short, slopes = (0.6 - apart).clip(0), np.zeros((2, COUNT))
    enclosure = Enclosure(0.6, 9.0, 9.0, False, np.zeros((0, 5)))
    assert crowding(enclosure, places.T.copy(), 1.0, slopes) == pytest.approx((short**2).sum() / 2)
    assert pytest.approx(-2 * (way * (short / apart)[..., None]).sum(axis=1), abs=1e-8) == slopes.T
