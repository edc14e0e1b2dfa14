"""Weights for the lowest mask level in one cut: a cone program, solved exactly by Clarabel."""

import numpy as np
import scipy

from .._types import Complexes, Reals
from ..measures.lobes import fine_angles, held_down
from ..physics.directions import in_cut, orthogonal, polarisation
from ..physics.model import Antenna, received
from ..problem import Problem, samples
from ..problem.coverage import NOMINAL
from ..problem.cut import within

TOLERANCE = 1e-9
SETTLED = 1e-3  # a peak may stand this share (0.01 dB) above the level that was solved for
MAX_ROUNDS = 12  # three or four are usual
FIRST_STRIDE = 10  # the first round takes every tenth of the fine angles
FAILED = "the minimax solve failed, so these weights may not give the lowest mask level"


def minimax(
    problem: Problem, antenna: Antenna, p: Complexes, start: Complexes, bound: float
) -> tuple[Complexes, bool]:
    """min over w of the highest weighted error from `p`, with a unit main lobe and |w| <= bound.

    The mask must hold between the samples too, so it is taken on the measures' fine grid. Solving
    for all of that at once is slow: each round adds only the peaks that stand above the level.
    For all polarisations, the error at an angle is the norm over two orthogonal ones.
    `start` gives a unit main lobe and is kept unless it is beaten. Also returns whether it settled.
    """
    S = samples.of_rows(problem.rows, NOMINAL).columns(antenna)[0]
    A, wanted = _rows(problem, antenna, S, p)
    bound = max(bound, float(np.linalg.norm(start)))
    gain = p.conj() @ S / problem.energy

    def errors(weights: Complexes) -> Reals:
        return np.linalg.norm(wanted - A @ weights, axis=0)

    chosen = np.arange(A.shape[1]) % FIRST_STRIDE == 0
    best, error, level = start, errors(start), 0.0
    for _ in range(MAX_ROUNDS):
        padded = np.r_[0, error, 0]
        chosen |= (error >= padded[:-2]) & (error >= padded[2:]) & (error > level)
        scale = errors(best).max()  # so that the solver's tolerance is relative to the level
        if scale < TOLERANCE:
            return best, True
        weights = _solve(A[:, chosen] / scale, wanted[:, chosen] / scale, gain, bound)
        if weights is None:
            break
        error = errors(weights)
        best, level = min(best, weights, key=lambda w: errors(w).max()), error[chosen].max()
        if error.max() <= (1 + SETTLED) * level:
            return best, True
    return best, False


def _rows(
    problem: Problem, antenna: Antenna, S: Complexes, p: Complexes
) -> tuple[Complexes, Complexes]:
    """Rows of shape (polarisations, K, N), and the response wanted of each."""
    cut, fine = problem.cut, fine_angles(problem.cut, float(np.ptp(antenna.ports[1])))
    beams = np.flatnonzero(p)
    if len(beams) == 1 and cut.stops:  # the unit main lobe meets a lone beam row exactly
        beams = beams[:0]
    parts = [np.empty((0, 4))]
    for stop in cut.stops:
        angles = fine[within(fine, stop[:2])]
        own = np.flatnonzero((cut.gammas == stop.gamma) & (cut.etas == stop.eta))
        own = own[np.argsort(cut.angles[own])]
        # Between two rows the lighter weight holds, so that a deep null stays narrow.
        before = np.searchsorted(cut.angles[own], angles, "right") - 1
        after = np.searchsorted(cut.angles[own], angles)
        weight = cut.weights[own].take([before, after], mode="clip").min(axis=0)
        parts.append(np.column_stack(np.broadcast_arrays(angles, stop.gamma, stop.eta, weight)))
    angles, gammas, etas, weight = np.concatenate(parts).T
    toward = in_cut(angles)
    columns = antenna.columns(toward) * weight[:, None]
    A = [np.r_[S[beams], received(columns, polarisation(toward, gammas, etas)[:, :, None])]]
    if not problem.zone.copolar and problem.radiator.polarised:
        cross = polarisation(toward, *orthogonal(gammas, etas)) * held_down(angles, cut)
        A.append(np.r_[0 * S[beams], received(columns, cross[:, :, None])])
    wanted = np.zeros((len(A), len(A[0])), dtype=complex)
    wanted[0, : len(beams)] = p[beams]
    return np.array(A), wanted


def _real(rows: Complexes) -> Reals:
    """(..., K, N) as (2, ..., K, 2 N), on the real and then the imaginary parts of w."""
    return np.array([np.block([rows.real, -rows.imag]), np.block([rows.imag, rows.real])])


def _solve(A: Complexes, wanted: Complexes, gain: Complexes, bound: float) -> Complexes | None:
    """Clarabel keeps b - M x in its cones. Here x is Re w, Im w and the level."""
    import clarabel

    size, count, width = 2 * A.shape[2], A.shape[1], 1 + 2 * len(A)
    cones, values = np.zeros((count, width, size + 1)), np.zeros((count, width))
    cones[:, 0, -1] = -1
    cones[:, 1:, :-1] = _real(A).reshape(-1, count, size).transpose(1, 0, 2)
    values[:, 1:] = np.r_[wanted.real, wanted.imag].T
    unit = np.c_[_real(gain[None])[:, 0], [0, 0]]
    M = np.r_[unit, np.eye(size + 1, k=-1), cones.reshape(-1, size + 1)]
    b = np.r_[1, 0, bound * (1 - 1e-6), np.zeros(size), values.ravel()]
    kinds = [clarabel.ZeroConeT(2), *map(clarabel.SecondOrderConeT, [size + 1] + [width] * count)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = TOLERANCE
    sparse, level = scipy.sparse.csc_matrix, np.eye(size + 1)[-1]
    nothing = sparse((size + 1, size + 1))
    found = clarabel.DefaultSolver(nothing, level, sparse(M), b, kinds, settings).solve()
    if str(found.status) not in ("Solved", "AlmostSolved"):
        return None
    weights = np.array([1, 1j]) @ np.reshape(found.x[:-1], (2, -1))
    return weights / (gain @ weights)
