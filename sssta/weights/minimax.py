"""Weights for the lowest mask level, as a cone program through CVXPY."""

import numpy as np

from .._types import Complexes, Reals
from ..measures.lobes import fine_angles, held_down, within
from ..physics.model import Columns
from ..solvers.conic import run
from ..spec import Spec
from ..target import Target, orthogonal

TOLERANCE = 1e-9
SETTLED = 1e-3  # a peak may stand this share (0.01 dB) above the level that was solved for
MAX_ROUNDS = 12  # three or four are usual
FIRST_STRIDE = 10  # the first round takes every tenth of the fine angles


def minimax(
    spec: Spec, target: Target, columns: Columns, length: float, start: Complexes, bound: float
) -> Complexes:
    """min over w of the highest weighted error, with a unit main lobe and |w| <= bound.

    The mask must hold between the samples too, so it is taken on the measures' fine grid. Solving
    for all of that at once is slow: each round adds only the peaks that stand above the level.
    For all polarisations, the error at an angle is the norm over two orthogonal ones.
    `start` gives a unit main lobe and is kept unless it is beaten. `length` is the array's.
    """
    A, wanted = _rows(target, columns, length, cross=spec.sidelobes == "all_polarisations")
    bound = max(bound, float(np.linalg.norm(start)))
    gain = target.p.conj() @ target.rows(columns) / target.energy

    def errors(weights: Complexes) -> Reals:
        return np.linalg.norm(wanted - A @ weights, axis=0)

    chosen = np.arange(A.shape[1]) % FIRST_STRIDE == 0
    best, error, level = start, errors(start), 0.0
    for _ in range(MAX_ROUNDS):
        padded = np.r_[0, error, 0]
        chosen |= (error >= padded[:-2]) & (error >= padded[2:]) & (error > level)
        scale = errors(best).max()  # so that the solver's tolerance is relative to the level
        weights = _solve(A[:, chosen] / scale, wanted[:, chosen] / scale, gain, bound)
        if weights is None:
            break
        error = errors(weights)
        best, level = min(best, weights, key=lambda w: errors(w).max()), error[chosen].max()
        if error.max() <= (1 + SETTLED) * level:
            break
    return best


def _rows(
    target: Target, columns: Columns, length: float, cross: bool
) -> tuple[Complexes, Complexes]:
    """Rows of shape (polarisations, K, N), and the response wanted of each."""
    fine = fine_angles(target, length)
    rows = np.flatnonzero(target.p)
    if len(rows) == 1 and target.stops:  # the unit main lobe meets a lone beam row exactly
        rows = rows[:0]
    parts = [np.c_[target.angles, target.gammas, target.etas, target.row_weights][rows]]
    for stop in target.stops:
        angles = fine[within(fine, stop[:2])]
        own = np.flatnonzero((target.gammas == stop.gamma) & (target.etas == stop.eta))
        own = own[np.argsort(target.angles[own])]
        # Between two rows the lighter weight holds, so that a deep null stays narrow.
        before = np.searchsorted(target.angles[own], angles, "right") - 1
        after = np.searchsorted(target.angles[own], angles)
        weight = target.row_weights[own].take([before, after], mode="clip").min(axis=0)
        parts.append(np.column_stack(np.broadcast_arrays(angles, stop.gamma, stop.eta, weight)))
    angles, gammas, etas, weight = np.concatenate(parts).T
    A = [columns(angles, gammas, etas)]
    if cross:
        quiet = held_down(angles, target)[:, None]
        A.append(quiet * columns(angles, *orthogonal(gammas, etas)))
    wanted = np.zeros((len(A), len(angles)), dtype=complex)
    wanted[0, : len(rows)] = target.p[rows]
    return np.array(A) * weight[:, None], wanted


def _solve(A: Complexes, wanted: Complexes, gain: Complexes, bound: float) -> Complexes | None:
    import cvxpy as cp  # a second to import, which most designs never need

    w, level = cp.Variable(A.shape[2], complex=True), cp.Variable()
    errors = [b - rows @ w for rows, b in zip(A, wanted, strict=True)]
    parts = cp.vstack([part(error) for error in errors for part in (cp.real, cp.imag)])
    limits = [cp.norm(parts, axis=0) <= level, gain @ w == 1, cp.norm(w) <= bound * (1 - 1e-6)]
    run(cp.Problem(cp.Minimize(level), limits), TOLERANCE)
    if w.value is None:
        return None
    weights: Complexes = w.value / (gain @ w.value)
    return weights
