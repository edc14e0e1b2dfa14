"""The fast l1 solver: sequential quadratic programming on a small working set of columns.

At the optimum, the residual r has |s_m^H r| <= level * cost_m for some level, with equality and
the phase of w_m wherever w_m != 0. Each iteration takes the columns in use and the worst
violators, and writes their weights as w = e^{j phi} (x + j z), with phi the phase of s^H r.
To second order |w| = x + z^2 / (2 |w_old|), so z drops out, and what is left is a least-squares
problem in x >= 0, whose zeros are exact. The level moves until the residual is alpha.

An iteration reads S once, and the range of S is never needed. There is no line search, so the
method can stall where the columns must cancel strongly. The interior point method takes those.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..._types import Complexes, Indices, Reals
from .problem import Answer, Problem

MAX_ITERATIONS = 50  # most solves take 5 to 20
FINISHING_ITERATIONS = 12  # from a start that is already near the optimum
GOAL = 1e-10  # relative gap; AIRMS needs this much to tell nearly tied dipoles apart
FASTEST_FALL = 0.3  # of the level in one iteration: further, and the phases are too stale
SETTLED = 3  # the level falls only while no column exceeds it by this factor
DAMPING = 1e-12  # on unit columns; keeps the model definite when they are nearly dependent
NEIGHBOURS = 3  # a new column must beat this many on each side, as neighbours tend to be alike
NEARLY = 0.98  # of the level: a column that pulls this hard may be wanted after the next step
FEWEST_NEW = 24  # columns that may join in one iteration, or as many as are in use
STALLS = 10  # iterations in a row that are not settled
HARD = 30  # a size of the weights (see Problem) at which the interior point method is quicker


def solve(problem: Problem, start: Complexes | None = None) -> Answer | None:
    """The answer with the least gap found, or None if no iterate met alpha."""
    S, p, norms, costs = problem.S, problem.p, problem.norms, problem.costs
    unit_costs = costs / norms
    used = np.empty(0, dtype=int) if start is None else np.flatnonzero(start)
    size = np.empty(0) if start is None else abs(start[used]) * norms[used]
    correlation = (p if start is None else p - S @ start).conj() @ S
    pull = abs(correlation) / costs
    level = float(np.median(pull[used])) if len(used) else (1 + FASTEST_FALL) / 2 * pull.max()
    best, stalls = None, 0
    if level == 0:
        return None
    for _ in range(MAX_ITERATIONS if start is None else FINISHING_ITERATIONS):
        columns = np.concatenate([used, _violators(pull, used, level)])
        turn = np.exp(-1j * np.angle(correlation[columns])) / norms[columns]
        with np.errstate(over="ignore"):  # of a weight that has all but vanished
            curvature = np.maximum(pull[used], level) * unit_costs[used] / size
        stalls = 0 if pull.max() < SETTLED * level else stalls + 1
        try:
            model = _Model.about(S[:, columns] * turn, p, size, curvature)
            lowest = level if stalls else FASTEST_FALL * level
            step = model.minimise(unit_costs[columns], level, lowest, problem.alpha)
        except _Breakdown:
            break
        level = step.level
        correlation = step.residual.conj() @ S
        pull = abs(correlation) / costs
        size = abs(step.weights)
        kept = (step.weights.real > 0) | ((pull[columns] > level) & (size > 0))
        used, size = columns[kept], size[kept]
        if step.meets_alpha:
            weights = np.zeros(len(costs), dtype=complex)
            weights[columns] = turn * step.weights
            gap = problem.gap(weights, step.residual, pull.max())
            if best is None or gap < best.gap:
                best = Answer(weights, gap)
            if gap < GOAL:
                break
        if stalls > STALLS or (start is None and size @ size > HARD**2):
            break
    return best


class _Breakdown(Exception):
    """The model lost its positive definiteness to rounding."""


def _violators(pull: Reals, used: Indices, level: float) -> Indices:
    """Unused columns at the local peaks of `pull`, strongest first."""
    rivals = pull.copy()
    rivals[used] = 0
    peak = rivals > NEARLY * level
    for shift in range(1, NEIGHBOURS + 1):
        ahead = rivals[shift:] > rivals[:-shift]
        peak[shift:] &= ahead
        peak[:-shift] &= ~ahead
    found = np.flatnonzero(peak)
    return found[np.argsort(-pull[found], kind="stable")[: max(FEWEST_NEW, len(used))]]


def _solve_definite(matrix: Reals, right: Reals) -> Reals:
    if not len(matrix):
        return right
    _, solution, failed = scipy.linalg.lapack.dposv(matrix, right)
    if failed:
        raise _Breakdown
    return solution


@dataclass(frozen=True)
class _Step:
    weights: Complexes  # x + j z
    level: float
    residual: Complexes
    meets_alpha: bool


@dataclass(frozen=True)
class _Model:
    """|p - A (x + j z)|^2 / 2 + level d.x + sum(curvature z^2) / 2, with the best z put in.

    That is x.H x / 2 - (h - level d).x, with z = z0 + Z x on the columns that were in use,
    which come first, and z = 0 on the new ones.
    """

    A: Complexes
    p: Complexes
    H: Reals
    h: Reals
    x_old: Reals
    z0: Reals
    Z: Reals

    @classmethod
    def about(cls, A: Complexes, p: Complexes, x_old: Reals, curvature: Reals) -> "_Model":
        k = len(x_old)
        adjoint = A.conj().T
        gram, b = adjoint @ A, adjoint @ p
        coupling = np.column_stack([-gram.imag[:k], b.imag[:k]])
        solved = _solve_definite(gram.real[:k, :k] + np.diag(curvature + DAMPING), coupling)
        through_z = coupling[:, :-1].T @ solved
        H, h = gram.real - through_z[:, :-1], b.real + through_z[:, -1]
        H.flat[:: len(h) + 1] += DAMPING
        h[:k] += DAMPING * x_old
        return cls(A, p, H, h, x_old, solved[:, -1], solved[:, :-1])

    def minimise(self, d: Reals, level: float, lowest: float, alpha: float) -> _Step:
        """Find the positive set at `level`, then move the level towards alpha within that set."""
        positive = self._positive_set(d, level)
        for _ in range(len(d) + 1):  # the set shrinks each time
            step = self._on(positive, d, lowest, level / FASTEST_FALL, alpha)
            if step.weights.real.min() >= 0:
                return step
            positive = np.flatnonzero(step.weights.real > 0)
        raise _Breakdown

    def _positive_set(self, d: Reals, level: float) -> Indices:
        from . import nonnegative  # loads Numba

        if not len(d):
            raise _Breakdown
        return np.flatnonzero(nonnegative.minimise(self.H, self.h - level * d, self.x_old))

    def _on(self, chosen: Indices, d: Reals, lowest: float, highest: float, alpha: float) -> _Step:
        """With a fixed positive set, w and r are affine in the level: |r| = alpha is quadratic."""
        w = np.zeros((len(d), 2), dtype=complex)
        right = np.column_stack([self.h, -d])[chosen]
        w.real[chosen] = _solve_definite(self.H[chosen][:, chosen], right)
        w.imag[: len(self.z0)] = self.Z @ w.real
        w.imag[: len(self.z0), 0] += self.z0
        r = self.A @ -w
        r[:, 0] += self.p
        (c, b), (_, a) = (r.conj().T @ r).real.tolist()
        room = b * b - a * (c - alpha**2)
        wanted = (room**0.5 - b) / a if room > 0 else 0.0
        level = min(max(wanted, lowest), highest)
        at = np.array([1, level], dtype=complex)
        return _Step(w @ at, level, r @ at, level == wanted)
