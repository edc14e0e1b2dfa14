"""Array factors: sums of drive * exp(-j 2 pi k.r) over sources, by the cheapest route.

No route holds more than `BLOCK` terms or `CELLS` cells at a time, so memory follows the number of
directions.
"""

from collections.abc import Sequence

import numpy as np

from .._types import Complexes, Reals

BLOCK = 2**18
SERIES = 1e-6  # where the series in the height is cut; only a `rough` sum takes that route
MANY = 300  # sources, up to which no sum is taken by FINUFFT
CELLS = 2**20  # of its grid, at most
# Rough nanoseconds: of a term, exact, rough, and in a matrix product; then FINUFFT's, of a cell and
# of a direction. They are counted, not timed, so that the route is always the same.
EXACT_TERM, ROUGH_TERM, PRODUCT_TERM, CELL, DIRECTION = 40, 12, 0.3, 200, 400


def phasors(cycles: Reals, rough: bool = False) -> Complexes:
    """exp(-j 2 pi cycles). A `rough` one is good to 1e-7, and several times quicker."""
    if not rough:
        return np.exp(-2j * np.pi * cycles)
    angle = (cycles - np.rint(cycles)).astype(np.float32) * np.float32(-2 * np.pi)
    result = np.empty(cycles.shape, dtype=complex)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


def sums(k: Sequence[Reals], sources: Reals, drives: Complexes, rough: bool = False) -> Complexes:
    """For the three parts of the wave vectors `k`, `sources` (3, M) and `drives` (R, M).

    The result has shape (R, ...). It varies only with the parts of k along which there are sources,
    so a line's cones cost nothing.
    """
    spread = [axis for axis in range(3) if axis == 1 or sources[axis].any()]
    crossed = k[0].ndim == 2 and k[0].shape[1] == k[1].shape[0] == 1
    on_grid = rough and crossed and 0 in spread and 2 * np.pi * abs(sources[2]).max() < 1
    term = PRODUCT_TERM if on_grid else ROUGH_TERM if rough else EXACT_TERM
    if spread == [0, 1] and sources.shape[1] > MANY and _transform_wins(k, sources, term):
        return _transformed(k, sources, drives, rough)
    if on_grid:
        return _on_grid(k, sources, drives)
    parts = np.broadcast_arrays(*(k[axis] for axis in spread))
    flat = np.array([part.ravel() for part in parts])
    size = max(1, BLOCK // sources.shape[1])
    blocks = [
        drives @ phasors(sources[spread].T @ flat[:, start : start + size], rough)
        for start in range(0, max(flat.shape[1], 1), size)
    ]
    return np.concatenate(blocks, axis=1).reshape(len(drives), *parts[0].shape)


def _transform_wins(k: Sequence[Reals], sources: Reals, term: float) -> bool:
    if not (count := np.broadcast(k[0], k[1]).size):
        return False
    cells = np.prod([2 * np.ptp(k[axis]) * np.ptp(sources[axis]) + 32 for axis in (0, 1)])
    cost = CELL * cells + DIRECTION * (count + sources.shape[1])
    return bool(cells < CELLS and cost < term * count * sources.shape[1])


def _transformed(k: Sequence[Reals], sources: Reals, drives: Complexes, rough: bool) -> Complexes:
    """A flat array's, by a non-uniform FFT. It is good to 1e-12, or if `rough` to 1e-7."""
    import finufft

    u, v = np.broadcast_arrays(k[0], k[1])
    plan = finufft.Plan(3, 2, eps=1e-8 if rough else 1e-13, isign=-1, nthreads=1, upsampfac=2.0)
    x, y = np.ascontiguousarray(2 * np.pi * sources[:2], dtype=float)
    plan.setpts(x, y, None, u.astype(float).ravel(), v.astype(float).ravel())
    result = np.zeros((len(drives), u.size), dtype=complex)
    for row in np.flatnonzero(drives.any(axis=1)):
        result[row] = plan.execute(np.ascontiguousarray(drives[row], dtype=complex))
    return result.reshape(len(drives), *u.shape)


def _on_grid(k: Sequence[Reals], sources: Reals, drives: Complexes) -> Complexes:
    """Over a grid of u against v, a flat array's sum is one matrix product.

    Small heights, as of an array built with errors, enter as a power series.
    """
    x, y, z = sources
    down, across = phasors(k[0] * x, True), phasors(y[:, None] * k[1], True)
    result = np.zeros((len(drives), len(down), across.shape[1]), dtype=complex)
    for row in np.flatnonzero(drives.any(axis=1)):
        term, power, order = drives[row], np.ones((1, 1)), 0
        while abs(term).max() > SERIES * abs(drives).max() or not order:
            result[row] += power * ((down * term) @ across)
            order += 1
            term, power = term * (-2j * np.pi * z) / order, power * k[2]
    return result
