"""The compiled loop that gives every port's field toward many directions."""

import numpy as np

from .._types import Complexes, Indices, Reals
from ..runtime.compiled import compiled


@compiled
def _basis(knots: Reals, at: float, weights: Reals) -> int:
    """The four cubic B-splines that reach `at`, by de Boor's recurrence, and the first's index."""
    span = min(max(int(np.searchsorted(knots, at, "right")) - 1, 3), len(knots) - 5)
    weights[0] = 1.0
    for degree in range(1, 4):
        carried = 0.0
        for j in range(degree):
            low, high = knots[span + j + 1 - degree], knots[span + j + 1]
            share = weights[j] / (high - low)
            weights[j] = carried + share * (high - at)
            carried = share * (at - low)
        weights[degree] = carried
    return span - 3


@compiled
def add_fields(
    theta_knots: Reals,
    phi_knots: Reals,
    parts: Reals,
    theta: Reals,
    phi: Reals,
    ports: Indices,
    factors: Complexes,
    fields: Complexes,
) -> None:
    """Add `factors` (K, n) times the splines of `ports` (n,) to `fields` (C, K, n).

    `parts` (T, P, 2 C N) holds the coefficients' real and imaginary parts, port by port.
    """
    width, down, around = 2 * len(fields), np.empty(4), np.empty(4)
    # A loop over all the ports runs in vector instructions, and is quicker unless few are wanted.
    every = 6 * width * len(ports) > parts.shape[2]
    sums = np.empty(parts.shape[2] if every else width * len(ports), np.float32)
    for k in range(len(theta)):
        row, column = _basis(theta_knots, theta[k], down), _basis(phi_knots, phi[k], around)
        sums[:] = 0
        for i in range(4):
            for j in range(4):
                weight, cell = np.float32(down[i] * around[j]), parts[row + i, column + j]
                if every:
                    for at in range(len(sums)):
                        sums[at] += weight * cell[at]
                else:
                    for n in range(len(ports)):
                        for at in range(width):
                            sums[width * n + at] += weight * cell[width * ports[n] + at]
        for c in range(len(fields)):
            for n in range(len(ports)):
                at = width * (ports[n] if every else n) + 2 * c
                fields[c, k, n] += factors[k, n] * complex(sums[at], sums[at + 1])
