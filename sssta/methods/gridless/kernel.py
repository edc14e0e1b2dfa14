"""The error of given dipoles, its gradient, and descent on their positions, compiled by Numba.

For dipoles at d with orientations o, G = S^H S and b = S^H p are

    G[n, m] = K[o_n, o_m](d_n - d_m),    b[n] = B[o_n](d_n),

where K and B are smooth functions of one variable. They are tabulated once (see `landscape`), so
an evaluation never touches the pattern's rows: it is one Cholesky factorisation of size N.
With x = (G + ridge)^-1 b and P = |p|^2, the best weights are w = P x / b^H x, and

    error^2 = P^2 / b^H x - P - ridge |w|^2.

The ridge is the multiplier of the bound on |w|, and next to nothing while that does not bind.
"""

from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...runtime.compiled import compiled, fused

CELLS = 32  # to a wavelength, in the tables
TERMS = 8  # of the Taylor series about each cell's centre: good to 2e-13
RIDGE_STEPS = 20
LEAST_RIDGE = 1e-12  # of the scale of G; keeps it definite in spite of rounding
MEMORY = 6  # iterations over which the error must fall; the spectral step is not monotone
TRIAL = 12  # iterations between the checks that a descent can still become useful
LONGEST_MOVE = 0.15  # wavelengths in one step: further, and it lands in another valley


class Landscape(NamedTuple):
    pairs: Complexes  # (9, cells, TERMS): K[a, b] at index 3 a + b
    singles: Complexes  # (3, cells, TERMS): B[a]
    energy: float  # P
    bound: float  # on |w|^2
    scale: float  # the largest diagonal entry of G
    spacing: float
    aperture: float


class _Scratch(NamedTuple):
    gram: Complexes  # (N + 1, N): the lower triangle of G, then conj(b)
    slopes: Complexes  # their derivatives by d_n
    factor: Complexes
    x: Complexes
    spare: Complexes
    ridge: Reals  # (1,): the last evaluation's, from which the next one starts


@compiled
def _scratch(n: int) -> _Scratch:
    blocks = np.empty((3, n + 1, n), np.complex128)
    vectors = np.empty((2, n), np.complex128)
    return _Scratch(blocks[0], blocks[1], blocks[2], vectors[0], vectors[1], np.zeros(1))


@compiled
def _plus_scaled(total: complex, a: float, b: complex) -> complex:
    """total + a b, where Numba would first make `a` complex."""
    return complex(fused(a, b.real, total.real), fused(a, b.imag, total.imag))


@compiled
def _less_product(total: complex, a: complex, b: complex) -> complex:
    """total - a conj(b)."""
    return _plus_scaled(_plus_scaled(total, -b.real, a), -b.imag, complex(a.imag, -a.real))


@compiled
def _look_up(table: Complexes, row: int, at: float) -> tuple[complex, complex]:
    """The tabulated function and its derivative."""
    cell = min(max(int(at * CELLS + 0.5), 0), table.shape[1] - 1)
    offset = at - cell / CELLS
    value = slope = table[row, cell, TERMS - 1]
    for k in range(TERMS - 2, 0, -1):
        value = _plus_scaled(table[row, cell, k], offset, value)
        slope = _plus_scaled(value, offset, slope)
    return _plus_scaled(table[row, cell, 0], offset, value), slope


@compiled
def _solve(work: _Scratch, ridge: float) -> float:
    """Leave x = (G + ridge)^-1 b in `work`, and return b^H x, or 0 if G + ridge is not definite.

    conj(b) rides along as a last row of the factorisation, which does the forward substitution.
    """
    gram, L, x = work.gram, work.factor, work.x
    n = len(x)
    total = 0.0
    for i in range(n + 1):
        total = 0.0
        for j in range(i):
            entry = gram[i, j]
            for k in range(j):
                entry = _less_product(entry, L[i, k], L[j, k])
            entry = complex(entry.real * L[j, j].real, entry.imag * L[j, j].real)
            L[i, j] = entry
            total += entry.real**2 + entry.imag**2
        if i < n:
            pivot = gram[i, i].real + ridge - total
            if pivot <= 0:
                return 0.0
            L[i, i] = 1 / np.sqrt(pivot)  # the diagonal is kept inverted
    for i in range(n - 1, -1, -1):
        entry = L[n, i].conjugate()
        for k in range(n - 1, i, -1):
            entry = _less_product(entry, x[k], L[k, i])
        x[i] = complex(entry.real * L[i, i].real, entry.imag * L[i, i].real)
    return total


@compiled
def _power(v: Complexes) -> float:
    total = 0.0
    for i in range(len(v)):
        total += v[i].real ** 2 + v[i].imag ** 2
    return total


@compiled
def _bounded_solve(land: Landscape, work: _Scratch) -> tuple[float, float]:
    """b^H x and the least ridge that keeps |w| within its bound, by Newton's method on 1 / |w|."""
    L, x, y = work.factor, work.x, work.spare
    least, fit = LEAST_RIDGE * land.scale, 0.0
    ridge = max(work.ridge[0], least)
    for attempt in range(RIDGE_STEPS):
        fit = _solve(work, ridge)
        if fit <= 1e-100:
            ridge *= 100
            continue
        power = _power(x)
        excess = np.sqrt(power / land.bound) * land.energy / fit
        stuck = ridge <= least if excess < 1 else ridge > 1e3 * land.scale
        if stuck or abs(excess - 1) < 1e-4 or attempt == RIDGE_STEPS - 1:
            break
        for i in range(len(x)):
            entry = x[i]
            for k in range(i):
                entry -= L[i, k] * y[k]
            y[i] = entry * L[i, i].real
        ridge += (excess - 1) / max(_power(y) / power - power / fit, 1e-4 / land.scale)
        ridge = max(ridge, least)
    work.ridge[0] = ridge if ridge < land.scale else 0.0
    return fit, min(ridge, 1e30 * land.scale)


@compiled
def _evaluate(land: Landscape, d: Reals, axes: Indices, work: _Scratch, gradient: Reals) -> float:
    """The squared error. Weights that cannot keep their bound add a steep penalty."""
    n, gram, slopes, x = len(d), work.gram, work.slopes, work.x
    for i in range(n):
        for j in range(i + 1):
            gram[i, j], slopes[i, j] = _look_up(land.pairs, 3 * axes[i] + axes[j], d[i] - d[j])
        b, slopes[n, i] = _look_up(land.singles, axes[i], d[i])
        gram[n, i] = b.conjugate()
        gradient[i] = 0
    fit, ridge = _bounded_solve(land, work)
    if fit <= 1e-100:
        return 1e100  # no dipole receives the main lobe
    twice = 2 * (land.energy / fit) ** 2
    for i in range(n):
        gradient[i] -= twice * (x[i].conjugate() * slopes[n, i]).real
        for j in range(i):
            push = twice * (x[i].conjugate() * slopes[i, j] * x[j]).real
            gradient[i] += push
            gradient[j] -= push
    binding = ridge - LEAST_RIDGE * land.scale
    return max(land.energy**2 / fit - land.energy - binding * land.bound, 0.0)


@compiled
def _project(land: Landscape, d: Reals, mass: Reals, pools: Reals) -> None:
    """Move `d` to the nearest positions that keep the spacing and the aperture.

    Less i * spacing, they must merely not fall: isotonic regression, by pooling neighbours.
    """
    top = -1
    for i in range(len(d)):
        mean, total = d[i] - i * land.spacing, mass[i]
        while top >= 0 and pools[top, 0] > mean:
            mean += (pools[top, 0] - mean) * pools[top, 1] / (total + pools[top, 1])
            total += pools[top, 1]
            top -= 1
        top += 1
        pools[top, 0], pools[top, 1], pools[top, 2] = mean, total, i
    slack, pool = land.aperture - (len(d) - 1) * land.spacing, 0
    for i in range(len(d)):
        pool += i > pools[pool, 2]
        d[i] = min(max(min(pools[pool, 0], slack), 0.0) + i * land.spacing, land.aperture)


@compiled
def descend(
    land: Landscape,
    positions: Reals,
    axes: Indices,
    iterations: int,
    tolerance: float,
    useful: float,
) -> tuple[Reals, Reals]:
    """Improve each row of `positions` (shape (batch, N)) in place, by spectral projected gradient.

    Returns the squared errors and their gradients. A descent ends when a step promises less than
    `tolerance` of the error, or when at its present pace it would never get below `useful`.
    Each dipole's step is scaled by its weight, which evens out the curvature.
    """
    batch, n = positions.shape
    errors, gradients = np.empty(batch), np.empty((batch, n))
    work, pools, recent = _scratch(n), np.empty((n, 3)), np.empty(MEMORY)
    vectors = np.empty((5, n))
    d, slope, trial, trial_slope, mass = vectors[0], vectors[1], vectors[2], vectors[3], vectors[4]
    for row in range(batch):
        for i in range(n):
            trial[i], mass[i] = positions[row, i], 1.0
        _project(land, trial, mass, pools)
        errors[row], checked, length, promise = np.inf, np.inf, np.inf, 0.0
        for step in range(iterations + 1):
            error = _evaluate(land, trial, axes[row], work, trial_slope)
            if error < errors[row]:
                errors[row] = error
                for i in range(n):
                    positions[row, i], gradients[row, i] = trial[i], trial_slope[i]
            if step % TRIAL == 0:
                if errors[row] - 4 * (checked - errors[row]) > useful:
                    break
                checked = errors[row]
            ceiling = -np.inf
            for i in range(MEMORY):
                recent[i] = error if step == 0 else recent[i]
                ceiling = max(ceiling, recent[i])
            if error > ceiling - 1e-4 * promise:
                length /= 4
            else:
                moved, bent, power = 0.0, 0.0, _power(work.x) + 1e-300
                for i in range(n):
                    if step == 0:
                        mass[i] = 0.2 + min(n * abs(work.x[i]) ** 2 / power, n) * (error < 1e99)
                    else:
                        moved += mass[i] * (trial[i] - d[i]) ** 2
                        bent += (trial[i] - d[i]) * (trial_slope[i] - slope[i])
                    d[i], slope[i] = trial[i], trial_slope[i]
                for i in range(MEMORY - 1):
                    recent[i] = recent[i + 1]
                recent[MEMORY - 1] = error
                steepest = 1e-100
                for i in range(n):
                    steepest = max(steepest, abs(slope[i]) / mass[i])
                length = min(moved / bent if bent > 0 else np.inf, LONGEST_MOVE / steepest)
            for i in range(n):
                trial[i] = d[i] - length * slope[i] / mass[i]
            _project(land, trial, mass, pools)
            promise = 0.0
            for i in range(n):
                promise += slope[i] * (d[i] - trial[i])
            if promise <= tolerance * errors[row]:
                break
    return errors, gradients
