"""The rows' powers and their exact gradient, compiled by Numba.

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
from . import IMAGINARY, REAL, TINY, Sampling, X, Y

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
Tables = tuple[Singles, Singles, Singles]
Kept = tuple[Reals, Tables, Tables]  # the sums, and the tables on the grid and off it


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
) -> Tables:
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
    tables: Tables,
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
def powers_of(sampling: Sampling, sums: Reals) -> Reals:
    size, wave, form = len(sums), sampling.wave, sampling.form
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
def through_powers(sampling: Sampling, sums: Reals, by_power: Reals) -> Reals:
    """`powers_of` in reverse."""
    size, wave, form = len(sums), sampling.wave, sampling.form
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
def radiate(sampling: Sampling, point: Reals, groups: Indices) -> tuple[Reals, Kept]:
    """The rows' powers. The nodes are in order of group, which begin at `groups`."""
    on_grid = 2 * sampling.down.shape[1] * sampling.across.shape[1]
    sums = np.empty((len(groups) - 1, 2, on_grid + 2 * sampling.others.shape[1]))
    grid = _forward(sampling.down, sampling.across, point, groups, sums, 0)
    others = _forward(np.zeros((2, 1)), sampling.others, point, groups, sums, on_grid)
    return powers_of(sampling, sums), (sums, grid, others)


@compiled
def pull_back(
    sampling: Sampling, groups: Indices, kept: Kept, by_power: Reals, gradient: Reals
) -> None:
    """`radiate` in reverse: add what the slopes by the powers mean for the point."""
    sums, grid, others = kept
    on_grid = 2 * sampling.down.shape[1] * sampling.across.shape[1]
    slopes = through_powers(sampling, sums, by_power)
    _backward(sampling.down, sampling.across, grid, groups, slopes, 0, gradient)
    _backward(np.zeros((2, 1)), sampling.others, others, groups, slopes, on_grid, gradient)
