"""Array factors: sums of drive * exp(-j 2 pi k.r) over sources, by the cheapest exact route.

No route holds more than `BLOCK` terms at a time, so memory follows the number of directions.
"""

from collections.abc import Sequence

import numpy as np

from .._types import Complexes, Reals

BLOCK = 2**18
SERIES = 1e-6  # where the series in the height is cut; only a `rough` sum takes that route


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
    if rough and crossed and 0 in spread and 2 * np.pi * abs(sources[2]).max() < 1:
        return _on_grid(k, sources, drives)
    parts = np.broadcast_arrays(*(k[axis] for axis in spread))
    flat = np.array([part.ravel() for part in parts])
    size = max(1, BLOCK // sources.shape[1])
    blocks = [
        drives @ phasors(sources[spread].T @ flat[:, start : start + size], rough)
        for start in range(0, max(flat.shape[1], 1), size)
    ]
    return np.concatenate(blocks, axis=1).reshape(len(drives), *parts[0].shape)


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
