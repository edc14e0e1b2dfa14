"""min x.H x / 2 - q.x subject to x >= 0, by Lawson and Hanson's active-set method.

SciPy's nnls must start from zero, and then takes most of an l1 solve. This starts from the last
answer, and updates one Cholesky factor L of H on the positive set.
"""

import numpy as np

from ..._types import Indices, Reals
from ...runtime.compiled import compiled

PIVOTS = 6  # for each unknown; beyond that, rounding has made a cycle
FLAT = 1e-15  # of the largest |q|: a smaller slope is rounding


@compiled
def _forward(L: Reals, k: int, v: Reals) -> None:
    """v becomes L^-1 v."""
    for i in range(k):
        total = v[i]
        for j in range(i):
            total -= L[i, j] * v[j]
        v[i] = total / L[i, i]


@compiled
def _append(H: Reals, L: Reals, chosen: Indices, k: int, new: int) -> bool:
    """Add a row to the factor, unless the unknown depends on the first k."""
    row, rest = L[k], H[new, new]
    for i in range(k):
        row[i] = H[new, chosen[i]]
    _forward(L, k, row)
    for i in range(k):
        rest -= row[i] * row[i]
    row[k], chosen[k] = np.sqrt(max(rest, 0.0)), new
    return bool(rest > 0)


@compiled
def _remove(L: Reals, chosen: Indices, k: int, place: int) -> None:
    """Drop a row of the factor, and rotate what is left back into a triangle."""
    for i in range(place, k - 1):
        chosen[i] = chosen[i + 1]
        for j in range(i + 2):
            L[i, j] = L[i + 1, j]
    for j in range(place, k - 1):
        length = np.sqrt(L[j, j] ** 2 + L[j, j + 1] ** 2)
        c, s = L[j, j] / length, L[j, j + 1] / length
        for i in range(j, k - 1):
            L[i, j], L[i, j + 1] = c * L[i, j] + s * L[i, j + 1], c * L[i, j + 1] - s * L[i, j]


@compiled
def _free_minimum(L: Reals, q: Reals, chosen: Indices, k: int, z: Reals) -> None:
    for i in range(k):
        z[i] = q[chosen[i]]
    _forward(L, k, z)
    for i in range(k - 1, -1, -1):
        z[i] = value = z[i] / L[i, i]
        for j in range(i):
            z[j] -= L[i, j] * value


@compiled
def _steepest(H: Reals, q: Reals, x: Reals, barred: Reals, least: float) -> int:
    """The zero whose rise lowers the cost fastest, or -1."""
    best = -1
    for i in range(len(q)):
        if x[i] == 0 and not barred[i]:
            slope = q[i]
            for j in range(len(q)):
                slope -= H[i, j] * x[j]
            if slope > least:
                best, least = i, slope
    return best


@compiled
def minimise(H: Reals, q: Reals, start: Reals) -> Reals:
    """For a positive definite H. `start` gives the first unknowns, and the rest start at zero."""
    n, k, scale = len(q), 0 * len(q), 0.0  # for a literal 0, Numba would compile each helper twice
    L, chosen = np.zeros((n, n)), np.zeros(n, np.int64)
    x, z, barred = np.zeros(n), np.zeros(n), np.zeros(n)
    for i in range(n):
        scale = max(scale, abs(q[i]))
        if i < len(start) and start[i] > 0 and _append(H, L, chosen, k, i):
            x[i], k = start[i], k + 1
    for _ in range(PIVOTS * n):
        _free_minimum(L, q, chosen, k, z)
        step, blocking = 1.0, -1
        for i in range(k):
            now = x[chosen[i]]
            if z[i] <= 0 and now <= step * (now - z[i]):
                step, blocking = now / max(now - z[i], 1e-300), i
        for i in range(k):
            x[chosen[i]] = max(x[chosen[i]] + step * (z[i] - x[chosen[i]]), 1e-300)
        if blocking >= 0:
            x[chosen[blocking]], barred[chosen[blocking]] = 0, step == 0
            _remove(L, chosen, k, blocking)
            k -= 1
            continue
        new = _steepest(H, q, x, barred, FLAT * scale)
        if new < 0:
            break
        if _append(H, L, chosen, k, new):
            k += 1
        else:
            barred[new] = True
    return x
