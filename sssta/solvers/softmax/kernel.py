"""The objective and its exact gradient, compiled by Numba.

The sums on a grid of waves are one real matrix product for each group, and their gradient two
more. A product gives a wave's sum and its mirror image's at once. No table of waves against nodes
is ever formed, but for the few `others`. Tables and products are in single precision, which
nearly halves a panel's time, and is good to 130 dB under the beam.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._types import Indices, Reals
from ...runtime.compiled import compiled, fused
from . import IMAGINARY, REAL, SQUARES, Problem, Room, X, Y

FAINT = 25.0  # a term under e^-FAINT of the largest is left out
TINY = 1e-30  # keeps an exact null finite
STIFFNESS = 20.0  # of the penalties on positions, for each unit of sharpness
BOUND_STIFFNESS = 4.0  # and of the one on the weights
# Taylor's series of sin(pi t) / t and cos(pi t) in t^2, highest first: good to 1e-8 up to t = 1/2.
_TERMS = 7
_SINE, _COSINE = (
    tuple(
        np.float32((-1) ** k * math.pi ** (2 * k + odd) / math.factorial(2 * k + odd))
        for k in reversed(range(_TERMS))
    )
    for odd in (1, 0)
)
Singles = NDArray[np.float32]


@compiled
def _table(waves: Reals, point: Reals) -> Singles:
    """exp(-j 2 pi k.r), a row for each node: real parts, then imaginary. It runs in SIMD."""
    count, kx, ky = waves.shape[1], waves[0], waves[1]
    table = np.empty((point.shape[1], 2 * count), np.float32)
    for n in range(point.shape[1]):
        x, y, real, imaginary = point[X, n], point[Y, n], table[n, :count], table[n, count:]
        for k in range(count):
            cycles = fused(kx[k], x, ky[k] * y)
            t = np.float32(cycles - np.rint(cycles))
            sine, cosine = _SINE[0], _COSINE[0]
            for term in range(1, _TERMS):
                sine, cosine = fused(sine, t * t, _SINE[term]), fused(cosine, t * t, _COSINE[term])
            sine *= t
            real[k], imaginary[k] = cosine * cosine - sine * sine, -(sine + sine) * cosine
    return table


@compiled
def _forward(
    down: Reals, across: Reals, point: Reals, groups: Indices, sums: Reals, first: int
) -> tuple[Singles, Singles, Singles]:
    """Write J into `sums` (A, 2, waves), from the wave `first` on. Returns the tables."""
    bare, right = _table(down, point), _table(across, point)
    rows, half, left = down.shape[1], across.shape[1], np.empty_like(bare)
    for n in range(len(bare)):
        p, q = np.float32(point[REAL, n]), np.float32(point[IMAGINARY, n])
        c, s, real, imaginary = bare[n, :rows], bare[n, rows:], left[n, :rows], left[n, rows:]
        for i in range(rows):
            real[i], imaginary[i] = p * c[i] - q * s[i], p * s[i] + q * c[i]
    for a in range(len(groups) - 1):
        product = left[groups[a] : groups[a + 1]].T @ right[groups[a] : groups[a + 1]]
        for i in range(rows):
            ac, as_ = product[i, :half], product[i, half:]
            bc, bs = product[rows + i, :half], product[rows + i, half:]
            for side in range(2):
                start, sign = first + (2 * i + side) * half, 1 - 2 * side
                x, y = sums[a, 0, start:], sums[a, 1, start:]
                for j in range(half):
                    x[j], y[j] = ac[j] - sign * bs[j], bc[j] + sign * as_[j]
    return bare, left, right


@compiled
def _pull(waves: Reals, table: Singles, slopes: Singles, gradient: Reals, first: int) -> None:
    """Add what the slopes by a table's entries mean for the positions of nodes from `first` on."""
    count = waves.shape[1]
    for m in range(len(slopes)):
        z, g, x, y = table[first + m], slopes[m], 0.0, 0.0
        for k in range(count):
            turn = float(g[k] * z[count + k] - g[count + k] * z[k])
            x, y = x + turn * waves[0, k], y + turn * waves[1, k]
        gradient[X, first + m] += 2 * np.pi * x
        gradient[Y, first + m] += 2 * np.pi * y


@compiled
def _backward(
    down: Reals,
    across: Reals,
    tables: tuple[Singles, Singles, Singles],
    groups: Indices,
    slopes: Reals,
    first: int,
    gradient: Reals,
) -> None:
    """`_forward` in reverse: from the slopes by J to those by the point."""
    bare, left, right = tables
    rows, half = down.shape[1], across.shape[1]
    product = np.empty((2 * rows, 2 * half), np.float32)
    for a in range(len(groups) - 1):
        for i in range(rows):
            start = first + 2 * i * half
            x, y = slopes[a, 0, start:], slopes[a, 1, start:]
            mirror_x, mirror_y = x[half:], y[half:]
            ac, as_ = product[i, :half], product[i, half:]
            bc, bs = product[rows + i, :half], product[rows + i, half:]
            for j in range(half):
                ac[j], bs[j] = x[j] + mirror_x[j], mirror_x[j] - x[j]
            for j in range(half):
                bc[j], as_[j] = y[j] + mirror_y[j], y[j] - mirror_y[j]
        low, high = groups[a], groups[a + 1]
        by_left = right[low:high] @ product.T
        _pull(down, left, by_left, gradient, low)
        _pull(across, right, left[low:high] @ product, gradient, low)
        for n in range(low, high):
            g, e, by_real, by_imaginary = by_left[n - low], bare[n], 0.0, 0.0
            for i in range(rows):
                by_real += g[i] * e[i] + g[rows + i] * e[rows + i]
                by_imaginary += g[rows + i] * e[i] - g[i] * e[rows + i]
            gradient[REAL, n] += by_real
            gradient[IMAGINARY, n] += by_imaginary


@compiled
def _powers(problem: Problem, sums: Reals) -> Reals:
    size, wave, form = len(sums), problem.wave, problem.form
    powers = np.empty(len(wave))
    if size == 1:
        x, y = sums[0, 0], sums[0, 1]
        for r in range(len(wave)):
            powers[r] = form[r, 0] * (x[wave[r]] ** 2 + y[wave[r]] ** 2) + TINY
        return powers
    products = np.empty((sums.shape[2], size * size))
    for a in range(size):
        for b in range(size):
            for k in range(sums.shape[2]):
                xa, ya, xb, yb = sums[a, 0, k], sums[a, 1, k], sums[b, 0, k], sums[b, 1, k]
                products[k, a * size + b] = xa * (xb + yb) + ya * (yb - xb)
    for r in range(len(wave)):
        total = 0.0
        for term in range(size * size):
            total += form[r, term] * products[wave[r], term]
        powers[r] = max(total, 0.0) + TINY
    return powers


@compiled
def _through_powers(problem: Problem, sums: Reals, by_power: Reals) -> Reals:
    """`_powers` in reverse."""
    size, wave, form = len(sums), problem.wave, problem.form
    by_product, slopes = np.zeros((sums.shape[2], size * size)), np.zeros(sums.shape)
    for r in range(len(wave)):
        if by_power[r] != 0:
            for term in range(size * size):
                by_product[wave[r], term] += by_power[r] * form[r, term]
    for a in range(size):
        for b in range(size):
            for k in range(sums.shape[2]):
                ab, ba = by_product[k, a * size + b], by_product[k, b * size + a]
                slopes[a, 0, k] += (ab + ba) * sums[b, 0, k] + (ab - ba) * sums[b, 1, k]
                slopes[a, 1, k] += (ab + ba) * sums[b, 1, k] - (ab - ba) * sums[b, 0, k]
    return slopes


@compiled
def _raised(terms: Reals, sharpness: int) -> float:
    """Raise terms of at most 1 to that power of two, in place. Returns their sum."""
    least, total = np.exp(-FAINT / sharpness), 0.0
    for r in range(len(terms)):
        terms[r] = terms[r] if terms[r] > least else 0.0
    while sharpness > 1:
        for r in range(len(terms)):
            terms[r] *= terms[r]
        sharpness //= 2
    for r in range(len(terms)):
        total += terms[r]
    return total


@compiled
def _soft_maximum(edges: Indices, powers: Reals, sharpness: int, by_power: Reals) -> float:
    states, worst, total = len(edges) // 2 - 1, TINY, 0.0
    floors, totals = np.full(states, np.inf), np.empty((states, 2))
    for s in range(states):
        highest = 0.0
        for r in range(edges[2 * s], edges[2 * s + 1]):
            highest = max(highest, powers[r])
        for r in range(edges[2 * s + 1], edges[2 * s + 2]):
            floors[s] = min(floors[s], powers[r])
        worst = max(worst, highest / floors[s])
    for s in range(states):
        low, middle, high = edges[2 * s], edges[2 * s + 1], edges[2 * s + 2]
        upper, terms, scale = powers[low:middle], by_power[low:middle], 1 / (floors[s] * worst)
        for r in range(len(upper)):
            terms[r] = upper[r] * scale
        for r in range(middle, high):
            by_power[r] = floors[s] / powers[r]
        totals[s, 0] = _raised(terms, sharpness) + TINY
        totals[s, 1] = _raised(by_power[middle:high], sharpness)
        total += totals[s, 0] * totals[s, 1]
    for part in range(2 * states):
        scale = (-totals[part // 2, 0] if part % 2 else totals[part // 2, 1]) / total
        own, terms = powers[edges[part] : edges[part + 1]], by_power[edges[part] :]
        for r in range(len(own)):
            terms[r] *= scale / own[r]
    return np.log(worst) + np.log(total) / sharpness


@compiled
def crowding(room: Room, point: Reals, stiffness: float, gradient: Reals) -> float:
    """The penalty on nodes that stand too close, or outside. Its slopes are added."""
    x, y, total = point[X], point[Y], 0.0
    for n in range(len(y)):
        for m in range(0 if room.half_width else max(n - 1, 0), n):
            dx, dy = x[n] - x[m], y[n] - y[m]
            if room.half_width == 0:
                short, dx, dy = room.spacing - dy, 0.0, 1.0
            elif dx * dx + dy * dy < room.spacing**2:
                gap = np.sqrt(dx * dx + dy * dy) + 1e-12
                short, dx, dy = room.spacing - gap, (dx + 1e-12) / gap, dy / gap
            else:
                continue
            if short > 0:
                total += short**2
                push = 2 * stiffness * short
                gradient[X, n], gradient[X, m] = (
                    gradient[X, n] - push * dx,
                    gradient[X, m] + push * dx,
                )
                gradient[Y, n], gradient[Y, m] = (
                    gradient[Y, n] - push * dy,
                    gradient[Y, m] + push * dy,
                )
        if room.ellipse:
            a, b = x[n] / room.half_width, y[n] / room.half_length
            radius, scale = np.sqrt(a * a + b * b), min(room.half_width, room.half_length)
            if radius > 1:
                total += (scale * (radius - 1)) ** 2
                push = 2 * stiffness * scale**2 * (radius - 1) / radius
                gradient[X, n] += push * a / room.half_width
                gradient[Y, n] += push * b / room.half_length
        else:
            for axis, half in (X, room.half_width), (Y, room.half_length):
                over = max(abs(point[axis, n]) - half, 0.0)
                total += over**2
                gradient[axis, n] += 2 * stiffness * over * np.sign(point[axis, n])
    return stiffness * total


@compiled
def objective(
    problem: Problem, point: Reals, groups: Indices, sharpness: int, stiff: float, gradient: Reals
) -> float:
    """With the penalty on the weights. The nodes are in order of group, which begin at `groups`."""
    down, across, edges = problem.down, problem.across, problem.edges
    on_grid, origin = 2 * down.shape[1] * across.shape[1], np.zeros((2, 1))
    sums = np.empty((len(groups) - 1, 2, on_grid + 2 * problem.others.shape[1]))
    grid = _forward(down, across, point, groups, sums, 0)
    others = _forward(origin, problem.others, point, groups, sums, on_grid)
    powers = _powers(problem, sums)
    by_power, gain, by_gain = np.zeros(len(powers)), 0.0, 0.0
    for r in range(edges[-2], edges[-1]):
        gain += np.sqrt(powers[r])
    if sharpness == SQUARES:
        total = 0.0
        for r in range(edges[1]):
            total += powers[r]
        squared = max(total / gain**2 - 1, 0.0) + 1e-10
        value, by_gain = np.log(squared), -2 * total / gain**3 / squared
        for r in range(edges[1]):
            by_power[r] = 1 / gain**2 / squared
    else:
        value = _soft_maximum(edges, powers, sharpness, by_power)
    norm = TINY
    for n in range(point.shape[1]):
        norm += point[REAL, n] ** 2 + point[IMAGINARY, n] ** 2
    excess = max(np.log(norm / gain**2 / problem.bound), 0.0)
    push = 4 * BOUND_STIFFNESS * stiff * excess
    for n in range(point.shape[1]):
        gradient[X, n] = gradient[Y, n] = 0.0
        gradient[REAL, n] = push * point[REAL, n] / norm
        gradient[IMAGINARY, n] = push * point[IMAGINARY, n] / norm
    for r in range(edges[-2], edges[-1]):
        by_power[r] = (by_gain - push / gain) / (2 * np.sqrt(powers[r]))
    slopes = _through_powers(problem, sums, by_power)
    _backward(down, across, grid, groups, slopes, 0, gradient)
    _backward(origin, problem.others, others, groups, slopes, on_grid, gradient)
    return value + BOUND_STIFFNESS * stiff * excess**2
