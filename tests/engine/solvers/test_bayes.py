import numpy as np
import pytest

from sssta.solvers import bayes
from sssta.solvers.columns import Columns, GridColumns, SplitColumns
from tests import oracle


def planted(seed):
    rng = np.random.default_rng(seed)
    S = (rng.normal(size=(60, 150)) + 1j * rng.normal(size=(60, 150))) / 11
    w = np.zeros(150, dtype=complex)
    w[rng.choice(150, 6, replace=False)] = rng.uniform(1, 2, 6) * np.exp(7j * rng.random(6))
    return S, S @ w + 0.003 * (rng.normal(size=60) + 1j * rng.normal(size=60)), w


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "solve",
    [
        lambda S, p: bayes.multi_task(S, p, 1, 0.01),
        lambda S, p: bayes.single_task(S, p, 1e-4),
        lambda S, p: bayes.single_task(S, p, 1e-2, estimate=True),
    ],
)
def test_planted_vectors_are_recovered(solve, seed):
    S, p, w = planted(seed)
    weights = solve(Columns(S), p).weights
    assert np.array_equal(abs(weights) > 0.05, w != 0)
    assert abs(weights - w).max() < 0.03


@pytest.mark.parametrize("M", [2, 17])
def test_overlaps_on_a_grid_are_the_gram_matrix(M):
    S, _ = oracle.grid(M=M, step=3, **oracle.SIXTY)
    real = np.block([[S.real, -S.imag], [S.imag, S.real]])
    for columns, A in (GridColumns(S), S), (SplitColumns(GridColumns(S)), real):
        found = np.column_stack([columns.overlaps(m) for m in range(A.shape[1])])
        np.testing.assert_allclose(found, A.conj().T @ A, atol=1e-10)


def evidence(S, p, fit):
    B = np.eye(len(p)) + S * fit.variances @ S.conj().T
    log_det, energy = np.linalg.slogdet(B)[1], np.vdot(p, np.linalg.solve(B, p)).real
    if isinstance(fit.noise, bayes.IntegratedNoise):
        return -log_det - fit.noise.power * np.log(energy + 2 * fit.noise.beta2)
    return -(len(p) * np.log(fit.noise.variance) + log_det + energy / fit.noise.variance) / 2


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("problem", [planted(0)[:2], oracle.grid(M=61, step=3, **oracle.SIXTY)])
@pytest.mark.parametrize("task", ["multi", "single", "single, estimated"])
def test_the_evidence_never_falls(problem, task):
    S, p = problem
    noise = bayes.IntegratedNoise(400, 1)
    columns = Columns(S) if task == "multi" else SplitColumns(Columns(S))
    if task != "multi":
        S, p = np.block([[S.real, -S.imag], [S.imag, S.real]]), np.r_[p.real, p.imag]
        noise = bayes.KnownNoise(0.005, len(p), 5e-5 if "estimated" in task else None)
    fits = [model.fit() for model in bayes.climb(columns, p, noise)]
    assert len(fits) > 6
    assert np.diff([evidence(S, p, fit) for fit in fits]).min() > 0
    variances = fits[-1].variances
    mean = variances * (
        S.conj().T @ np.linalg.solve(np.eye(len(p)) + S * variances @ S.conj().T, p)
    )
    np.testing.assert_allclose(fits[-1].weights, mean, atol=1e-7)
