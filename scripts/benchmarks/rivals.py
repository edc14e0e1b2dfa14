"""Other solvers of min penalties.|w| subject to |p - S w| <= alpha, each at a given tolerance."""

from collections.abc import Callable

import celer
import clarabel
import numpy as np
import skglm
import spgl1
from scipy import sparse

from sssta._types import Complexes, Reals

from .unit import Problem


def _real(S: Complexes, p: Complexes) -> tuple[Reals, Reals]:
    """With the real and the imaginary part of each weight side by side."""
    columns = np.stack([S, 1j * S], axis=2).reshape(len(S), -1)
    return np.asfortranarray(np.vstack([columns.real, columns.imag])), np.r_[p.real, p.imag]


def _spgl1(problem: Problem, tolerance: float) -> Complexes:
    limits = dict.fromkeys(("opt_tol", "bp_tol", "ls_tol"), tolerance)
    S = problem.S / problem.penalties
    found = spgl1.spg_bpdn(S, problem.p, problem.alpha, iscomplex=True, iter_lim=20_000, **limits)
    return found[0] / problem.penalties


def _group_lasso(estimator: type) -> Callable[[Problem, float], Complexes]:
    """These solve the penalised form, and are handed its multiplier for nothing."""

    def solve(problem: Problem, tolerance: float) -> Complexes:
        X, y = _real(problem.S / problem.penalties, problem.p)
        model = estimator(
            groups=2,
            alpha=problem.level / len(y),
            tol=tolerance,
            max_iter=30,
            max_epochs=5000,
            fit_intercept=False,
        )
        return np.ascontiguousarray(model.fit(X, y).coef_).view(complex) / problem.penalties

    return solve


def _reduced_clarabel(problem: Problem, tolerance: float) -> Complexes:
    """Called directly, on the dual in the range of S: max b.y - alpha t, |a_m y| <= penalty."""
    squares, U = np.linalg.eigh(problem.S @ problem.S.conj().T)
    adjoint = U[:, squares > tolerance * squares[-1]].conj().T
    A, b = _real(adjoint @ problem.S, adjoint @ problem.p)
    alpha = np.sqrt(np.maximum(problem.alpha**2 - np.vdot(problem.p, problem.p).real + b @ b, 0))
    rank, count = len(b), len(problem.penalties)
    rows = np.zeros((count, 3, rank + 1))
    rows[:, 1:, 1:] = A.T.reshape(count, 2, rank)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((rank + 1, rank + 1)),
        np.r_[alpha, -b],
        sparse.csc_matrix(np.vstack([rows.reshape(3 * count, -1), -np.eye(rank + 1)])),
        np.r_[np.outer(problem.penalties, [1, 0, 0]).ravel(), np.zeros(rank + 1)],
        [*[clarabel.SecondOrderConeT(3)] * count, clarabel.SecondOrderConeT(rank + 1)],
        settings,
    ).solve()
    return np.reshape(solution.z[: 3 * count], (count, 3)) @ np.array([0, 1, 1j])


RIVALS = {
    "spgl1": _spgl1,
    "skglm": _group_lasso(skglm.GroupLasso),
    "celer": _group_lasso(celer.GroupLasso),
    "Clarabel on the reduced rank": _reduced_clarabel,
}
