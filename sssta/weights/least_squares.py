"""Least-squares weights for fixed dipoles.

The paper minimises |p - S w| with a unit main lobe. For any p, the same constraint reads
p^H S w = |p|^2, and the answer is the free least-squares one, rescaled. Dipoles that are close
together would meet it with huge opposing weights, so |w| is bounded too. A ridge enforces the
bound, and only where it binds: ordinary arrays get the paper's weights exactly.
"""

import numpy as np

from .._types import Complexes, Indices, Reals
from ..errors import NoSolution
from ..spec import Spec
from ..target import Target

LEAST_RIDGE = 1e-20  # of the largest squared singular value; settles exactly dependent columns
INSIDE = 1 - 1e-9  # keeps the weights on the right side of their bound in spite of rounding
MATCHED_MARGIN = 2  # in power; see `least_squares`
MOST_ENTRIES = 2**22  # of S at a time, so that memory does not grow as rows times dipoles
PHASE_ROUNDS = 200
PHASE_GAIN = 1e-7  # share of the error that a round must take off


def weight_bound(spec: Spec) -> float:
    """The largest |w| that a unit main lobe may take: white-noise gain is 1 / |w|^2."""
    return float(10 ** (-spec.min_white_noise_gain_db / 20))


def least_squares(S: Complexes, p: Complexes, bound: float) -> Complexes:
    """min |p - S w| subject to p^H S w = |p|^2 and |w| <= bound.

    Dipoles that receive too weakly to meet the bound at all get weights within 3 dB of their most
    robust ones.
    """
    U, values, Vh = np.linalg.svd(S, full_matrices=False)
    b, energy = U.conj().T @ p, np.vdot(p, p).real
    matched = float(np.linalg.norm(values * b))
    if matched <= 1e-14 * values[0] * np.sqrt(energy):
        raise NoSolution("the chosen dipoles do not receive the main lobe")
    if energy / matched > bound * INSIDE:
        bound = np.sqrt(MATCHED_MARGIN) * energy / matched

    def weights(log_ridge: float) -> Complexes:
        x = values * b / (values**2 + np.exp(log_ridge) * values[0] ** 2)
        scaled: Complexes = x * energy / np.vdot(values * b, x).real
        return scaled

    low, high = np.log(LEAST_RIDGE), -np.log(LEAST_RIDGE)
    if np.linalg.norm(weights(low)) <= bound * INSIDE:
        high = low
    while high - low > 1e-10:
        middle = (low + high) / 2
        too_large = np.linalg.norm(weights(middle)) > bound * INSIDE
        low, high = (middle, high) if too_large else (low, middle)
    return Vh.conj().T @ weights(high)


def _blocks(target: Target, count: int) -> list[slice]:
    size = max(MOST_ENTRIES // count, 2 * count)
    return [slice(start, start + size) for start in range(0, len(target.p), size)]


def fitted(target: Target, places: Reals, axes: Indices, weights: Complexes) -> Complexes:
    """S w, on the rows that the methods fit."""
    blocks = _blocks(target, len(axes))
    return np.concatenate([target.matrix(places, axes, rows) @ weights for rows in blocks])


def rephased(target: Target, response: Complexes) -> Complexes:
    """p, with the phases of `response` where they are free."""
    return abs(target.p) * np.exp(1j * np.angle(response)) if target.free_phase else target.p


def least_error(
    target: Target, places: Reals, axes: Indices, bound: float, start: Complexes | None = None
) -> Complexes:
    """Where the phase is free, it and the weights are fitted by turns, from `start` if given."""
    blocks = _blocks(target, len(axes))
    if len(blocks) > 1 and not target.free_phase:
        # The triangular factor of [S p] has the same errors, and is built a block at a time.
        R = np.empty((0, len(axes) + 1), dtype=complex)
        for rows in blocks:
            stacked: Complexes = np.r_[R, np.c_[target.matrix(places, axes, rows), target.p[rows]]]
            R = np.asarray(np.linalg.qr(stacked, mode="r"))
        return least_squares(R[:, :-1], R[:, -1], bound)
    S, error = target.matrix(places, axes), np.inf
    p = target.p if start is None else rephased(target, S @ start)
    for _ in range(PHASE_ROUNDS if target.free_phase else 1):
        weights = least_squares(S, p, bound)
        p, last = rephased(target, S @ weights), error
        if (error := float(np.linalg.norm(p - S @ weights))) > (1 - PHASE_GAIN) * last:
            break
    return weights / abs(np.vdot(p, S @ weights) / target.energy) if target.free_phase else weights
