"""min sum(penalties * |w|) subject to |p - S w| <= alpha, for any complex S."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..._types import Complexes, Reals
from ...errors import InputError, NoSolution
from ...kinds import Choice, Number
from ...runtime.threads import one_thread
from . import cone, interior, newton
from .problem import ROUNDING, Answer, Problem

SOLVERS = Choice(("native", "cvxpy"))
WEIGHT_LIMIT = 1e6  # see Problem; beyond it, rounding error spoils the certificate
CERTIFIED = 1e-6  # the largest relative gap at which a native answer stands
USABLE = 1e-3  # and at which the best of all does; CVXPY's dual is less exact than its weights
NEGLIGIBLE = 1e-14  # of the longest column: a shorter one is a zero, written with rounding error
IN_USE = 1e-4  # of the largest weight: what the interior point method leaves below this is dust

TALLY: Counter[str] = Counter()  # this process's "solves", and its "fallbacks" to CVXPY


@dataclass(frozen=True, kw_only=True, eq=False)
class L1Solution:
    weights: Complexes
    objective: float
    residual: float
    gap: float
    """The duality gap over the objective: no weights cost less than objective * (1 - gap)."""
    solver: str
    """`native` or `cvxpy`: the one that gave these weights, also after a fallback."""


def solve_l1(
    S: ArrayLike,
    p: ArrayLike,
    alpha: float,
    *,
    penalties: ArrayLike | None = None,
    solver: str = "native",
) -> L1Solution:
    """Minimise sum(penalties * |w|) subject to |p - S w| <= alpha, for S of shape (L, N).

    Penalties default to 1, and a zero leaves its weight free. Raises NoSolution if alpha is met by
    no weights w whose norm, each times the length of its column, is within 1e6 |p|.
    """
    matrix, wanted = _finite("S", S, complex), _finite("p", p, complex)
    if matrix.ndim != 2 or wanted.shape != matrix.shape[:1] or not matrix.size:
        raise InputError(
            f"S must have shape (L, N) and p shape (L,), not {matrix.shape} and {wanted.shape}."
        )
    costs = (
        np.ones(matrix.shape[1]) if penalties is None else _finite("penalties", penalties, float)
    )
    if costs.shape != matrix.shape[1:] or costs.min() < 0:
        raise InputError(f"penalties must be {matrix.shape[1]} numbers, none of them negative.")
    Number(0, np.inf).check("alpha", alpha)
    with one_thread():
        return solve(matrix, wanted, float(alpha), costs, SOLVERS.check("solver", solver))


def _finite(name: str, values: ArrayLike, dtype: type) -> np.ndarray:
    try:
        array: np.ndarray = np.asarray(values).astype(dtype, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of {dtype.__name__} numbers.") from None
    if not np.isfinite(array.sum()):
        raise InputError(f"{name} holds NaN or infinity.")
    return array


def solve(
    S: Complexes,
    p: Complexes,
    alpha: float,
    costs: Reals,
    solver: str,
    weight_limit: float = WEIGHT_LIMIT,
) -> L1Solution:
    """`solve_l1` for checked input."""
    weights = np.zeros(len(costs), dtype=complex)
    free = costs == 0
    norms = column_norms(S)
    shortest = NEGLIGIBLE * norms.max()
    A, b = S, p
    if free.any():
        A, b = project_out(S[:, free], S.copy(order="F"), p)
        norms = column_norms(A)
    live = (norms > shortest) & ~free
    gap, length = 0.0, float(np.linalg.norm(b))
    if length > max(alpha, NEGLIGIBLE * float(np.linalg.norm(p))):
        if not live.any():
            raise _infeasible(alpha, length, weight_limit)
        A = A if live.all() else A[:, live]
        problem = Problem(A, b / length, alpha / length, costs[live], norms[live], weight_limit)
        (found, gap), solver = _answer(problem, solver, length)
        weights[live] = length * found
    if free.any():
        weights[free] = np.linalg.lstsq(S[:, free], p - S @ weights)[0]
    used = np.flatnonzero(weights)
    return L1Solution(
        weights=weights,
        objective=float(costs @ abs(weights)),
        residual=float(np.linalg.norm(p - S[:, used] @ weights[used])),
        gap=gap,
        solver=solver,
    )


def column_norms(S: Complexes) -> Reals:
    return np.sqrt(np.vecdot(S.T, S.T).real)


def project_out(columns: Complexes, S: Complexes, p: Complexes) -> tuple[Complexes, Complexes]:
    """What is left of S and p once `columns` may take any weights. S may be overwritten."""
    basis = scipy.linalg.orth(columns)
    along = (S.T @ basis.conj()).T
    left = scipy.linalg.blas.zgemm(-1, basis, along, beta=1, c=S, overwrite_c=True)
    return left, p - basis @ (basis.conj().T @ p)


def _answer(problem: Problem, solver: str, length: float) -> tuple[Answer, str]:
    TALLY["solves"] += 1
    quick = newton.solve(problem) if solver == "native" else None
    # Modest weights that meet alpha prove the problem feasible, with no need for the range.
    if not (quick and problem.size(quick.weights) <= problem.weight_limit):
        least = problem.least_residual()
        if least > problem.alpha + ROUNDING:
            raise _infeasible(length * problem.alpha, length * least, problem.weight_limit)
    found = [(quick, "native")]
    if solver == "native":
        answer = quick if quick and quick.gap <= CERTIFIED else _interior(problem)
        if answer and answer.gap <= CERTIFIED:
            return answer, "native"
        TALLY["fallbacks"] += 1
        found.append((answer, "native"))
    found.append((cone.solve(problem), "cvxpy"))
    usable = [(answer, by) for answer, by in found if answer and answer.gap <= USABLE]
    if not usable:
        raise NoSolution(
            f"alpha={length * problem.alpha:.4g} can be met, but the problem is so badly "
            "conditioned that no weights could be certified as the optimum"
        )
    return min(usable, key=lambda each: each[0].gap)


def _interior(problem: Problem) -> Answer | None:
    """The interior point answer, with exact zeros if Newton steps from it can be certified."""
    rough = interior.solve(problem)
    if rough is None:
        return None
    size = abs(rough.weights) * problem.norms
    finished = newton.solve(problem, np.where(size > IN_USE * size.max(), rough.weights, 0))
    if finished:
        # Where columns cancel, Newton's residual is a poor dual point: use the better bound.
        bound = (1 - rough.gap) * (problem.costs @ abs(rough.weights))
        gap = min(finished.gap, abs(float(1 - bound / (problem.costs @ abs(finished.weights)))))
        if gap <= CERTIFIED:
            return Answer(finished.weights, gap)
    return rough if problem.meets_alpha(rough.weights) else None


def _infeasible(alpha: float, least: float, weight_limit: float) -> NoSolution:
    return NoSolution(
        f"infeasible: the least residual is {least:.4g}, above alpha={alpha:.4g} "
        f"(with the weights held to {weight_limit:g} times their ordinary size)"
    )
