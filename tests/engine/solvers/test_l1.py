import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import nnls

import sssta
from sssta.solvers import l1
from sssta.solvers.l1 import interior, newton, nonnegative
from tests import oracle

OPTIMA = [
    (0, 45, 100, 0.5, 0.707478),
    (0, 45, 100, 0.35, 0.920137),
    (60, 55, 100, 0.75, 0.375622),
    (-70, 60, -10, 0.8, 0.298842),
    (30, 55, 100, 0.75, 0.352861),
    (90, 55, 100, 0.75, 1.04179),
]


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def random_problem(kind, seed):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(8, 30), rng.integers(5, 70)
    S, penalties = gaussian(rng, rows, columns), np.ones(columns)
    if kind == "weighted":
        penalties = 10 ** rng.uniform(-1, 3, columns)
    if kind == "badly conditioned":
        U, values, Vh = np.linalg.svd(S, full_matrices=False)
        S = U * np.logspace(0, -9, len(values)) @ Vh
    if kind == "badly scaled":
        S = 1e-6 * S * 10 ** rng.uniform(-2, 2, columns)
    if kind == "repeated columns":
        S[:, 1], S[:, 2], S[:, 3] = S[:, 0], 1j * S[:, 0], 0
    if kind == "free columns":
        penalties[:2] = 0
    p = S @ gaussian(rng, columns)
    return S, p, rng.uniform(0.02, 0.5) * np.linalg.norm(p), penalties


def by_cvxpy(S, p, alpha, penalties):
    scale, w = np.linalg.norm(p), cp.Variable(S.shape[1], complex=True)
    fit = [cp.norm(p / scale - S / scale @ w) <= alpha / scale]
    return cp.Problem(cp.Minimize(penalties @ cp.abs(w)), fit).solve(solver="CLARABEL")


@pytest.mark.parametrize(("theta_ml", "gamma", "eta", "alpha", "optimum"), OPTIMA)
def test_known_optima(theta_ml, gamma, eta, alpha, optimum):
    S, p = oracle.grid(theta_ml=theta_ml, gamma=gamma, eta=eta)
    solution = sssta.solve_l1(S, p, alpha)
    assert abs(solution.weights).sum() == pytest.approx(optimum, rel=5e-6)
    assert np.linalg.norm(p - S @ solution.weights) <= alpha * (1 + 1e-6)
    assert (solution.solver, solution.gap <= 1e-6) == ("native", True)
    assert np.count_nonzero(solution.weights) < 100


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "kind",
    ["plain", "weighted", "badly conditioned", "badly scaled", "repeated columns", "free columns"],
)
def test_agrees_with_cvxpy(kind, seed):
    S, p, alpha, penalties = problem = random_problem(kind, seed)
    optimum = by_cvxpy(*problem)
    for solver in "native", "cvxpy":
        solution = sssta.solve_l1(S, p, alpha, penalties=penalties, solver=solver)
        assert solution.solver == solver
        assert penalties @ abs(solution.weights) == pytest.approx(optimum, rel=1e-5, abs=1e-7)
        assert np.linalg.norm(p - S @ solution.weights) <= alpha * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_interior_point_method_stands_alone(seed, monkeypatch):
    monkeypatch.setattr(newton, "solve", lambda *_: None)
    S, p, alpha, penalties = problem = random_problem("weighted", seed)
    solution = sssta.solve_l1(S, p, alpha, penalties=penalties)
    assert solution.solver == "native"
    assert solution.objective == pytest.approx(by_cvxpy(*problem), rel=1e-5)


def test_an_uncertified_answer_falls_back_to_cvxpy_and_is_counted(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 1)
    monkeypatch.setattr(interior, "MAX_ITERATIONS", 1)
    S, p, alpha, _ = problem = random_problem("plain", 0)
    before = l1.TALLY["fallbacks"]
    solution = sssta.solve_l1(S, p, alpha)
    assert (solution.solver, l1.TALLY["fallbacks"]) == ("cvxpy", before + 1)
    assert solution.objective == pytest.approx(by_cvxpy(*problem), rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_nonnegative_kernel_agrees_with_scipy_from_any_start(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 60)
    A, b = rng.normal(size=(n + 3, n)).cumsum(axis=1), rng.normal(size=n + 3)
    start = np.maximum(rng.normal(size=rng.integers(0, n + 1)), 0)
    x, expected = nonnegative.minimise(A.T @ A, A.T @ b, start), nnls(A, b)[0]
    np.testing.assert_allclose(x, expected, atol=1e-9)
    assert np.array_equal(x > 0, expected > 0)


@pytest.mark.parametrize("seed", range(6))
def test_columns_of_very_different_lengths_and_a_tiny_alpha(seed):
    rng = np.random.default_rng(seed)
    S, planted = gaussian(rng, 25, 30) * 10 ** rng.uniform(-3, 3, 30), gaussian(rng, 30)
    planted[8:] = 0
    solution = sssta.solve_l1(S, p := S @ planted, alpha := 1e-6 * np.linalg.norm(p))
    assert np.linalg.norm(p - S @ solution.weights) <= 1.002 * alpha
    assert abs(solution.weights).sum() <= abs(planted).sum()


def test_orthonormal_columns_give_soft_thresholding():
    p = np.array([3j, -2, 0.3 + 0.4j])
    weights = sssta.solve_l1(np.eye(3), p, 1.5).weights  # a threshold of 1 leaves 1, 1 and 0.5
    np.testing.assert_allclose(weights, [2j, -1, 0], atol=1e-9)
    assert weights[2] == 0


def test_alpha_of_zero_is_basis_pursuit():
    S = gaussian(np.random.default_rng(1), 20, 50)
    planted = np.zeros(50, dtype=complex)
    planted[[3, 30]] = 1, -2j
    np.testing.assert_allclose(sssta.solve_l1(S, S @ planted, 0).weights, planted, atol=1e-6)


@pytest.mark.parametrize("solver", ["native", "cvxpy"])
def test_the_edges_of_feasibility(solver):
    rng = np.random.default_rng(2)
    S, p = gaussian(rng, 20, 5), gaussian(rng, 20)
    least = np.linalg.norm(p - S @ np.linalg.lstsq(S, p)[0])
    with pytest.raises(sssta.NoSolution, match=f"least residual is {least:.4g}"):
        sssta.solve_l1(S, p, 0.999 * least, solver=solver)
    assert sssta.solve_l1(S, p, 1.001 * least, solver=solver).residual <= 1.0011 * least
    assert not sssta.solve_l1(S, p, np.linalg.norm(p), solver=solver).weights.any()


@pytest.mark.parametrize("solver", ["native", "cvxpy"])
def test_alpha_is_not_met_through_tiny_singular_values(solver):
    S, p = oracle.pencil(np.repeat(np.linspace(0, 1, 31), 3), "xyz" * 31)
    with pytest.raises(sssta.NoSolution, match="infeasible"):
        sssta.solve_l1(S, p, 0.3, solver=solver)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"S": [[np.nan]]}, "NaN"),
        ({"p": [1, 2]}, "shape"),
        ({"alpha": -1}, "alpha"),
        ({"penalties": [-1]}, "negative"),
        ({"solver": "ecos"}, "native, cvxpy"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        sssta.solve_l1(**{"S": [[1]], "p": [1], "alpha": 0.5} | change)
