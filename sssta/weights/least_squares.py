"""Least-squares weights for fixed dipoles.

The paper minimises |p - S w| with a unit main lobe. For any p, the same constraint reads
p^H S w = |p|^2, and the answer is the free least-squares one, rescaled. Dipoles that are close
together would meet it with huge opposing weights, so |w| is bounded too. A ridge enforces the
bound, and only where it binds: ordinary arrays get the paper's weights exactly.
"""

import numpy as np

from .._types import Complexes
from ..errors import NoSolution
from ..spec import Spec

LEAST_RIDGE = 1e-20  # of the largest squared singular value; settles exactly dependent columns
INSIDE = 1 - 1e-9  # keeps the weights on the right side of their bound in spite of rounding
MATCHED_MARGIN = 2  # in power; see `least_squares`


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
