"""Where the search starts, and how it jumps between valleys.

Every function returns a batch of proposals: positions and axes of shape (batch, N). They need not
keep the spacing, since the descent begins by projecting them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._types import Flags, Indices, Reals

SPACINGS = 24  # equal spacings tried for each order of orientations
WIDEST = 1.5  # wavelengths; a wider equal spacing has several grating lobes


class Batch(NamedTuple):
    positions: Reals
    axes: Indices

    def take(self, rows: Indices | slice) -> "Batch":
        return Batch(self.positions[rows], self.axes[rows])


class Aperture(NamedTuple):
    spacing: float
    length: float
    axes: Indices  # the orientations that receive anything at all


def joined(*batches: Batch) -> Batch:
    return Batch(*(np.concatenate(parts) for parts in zip(*batches, strict=True)))


def settled(batch: Batch, aperture: Aperture) -> Batch:
    """In order of position, and slid back into the aperture where they stick out."""
    order = batch.positions.argsort(axis=1, kind="stable")
    at = np.take_along_axis(batch.positions, order, axis=1)
    axes = np.take_along_axis(batch.axes, order, axis=1)
    under, over = np.maximum(-at[:, :1], 0), np.maximum(at[:, -1:] - aperture.length, 0)
    return Batch(at + under - over, axes)


def equally_spaced(count: int, aperture: Aperture) -> Batch:
    """Centred arrays of one orientation, or of two by turns."""
    widest = min(aperture.length / max(count - 1, 1), max(WIDEST, aperture.spacing + 1))
    gaps = np.unique(np.linspace(aperture.spacing, widest, SPACINGS))
    at = aperture.length / 2 + np.outer(gaps, np.arange(count) - (count - 1) / 2)
    orders = [np.resize([a, b], count) for a in aperture.axes for b in aperture.axes if a <= b]
    return Batch(np.tile(at, (len(orders), 1)), np.repeat(orders, len(at), axis=0))


def scattered(size: int, count: int, aperture: Aperture, rng: Generator) -> Batch:
    """Random gaps and orientations."""
    gaps = aperture.spacing + rng.random((size, count)) * rng.random((size, 1))
    at = gaps.cumsum(axis=1)
    at *= np.minimum(1, aperture.length / np.maximum(at[:, -1:] - at[:, :1], aperture.spacing))
    at += aperture.length / 2 - at.mean(axis=1, keepdims=True)
    return Batch(at, rng.choice(aperture.axes, (size, count)))


def grown(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Each parent with one more dipole: at an end, or in a gap that is opened for it or not."""
    at, axes = parents
    size, count = at.shape
    rows = np.arange(size)
    slot = np.clip(rng.integers(-count // 3, count + 1 + count // 3, size), 0, count)
    gap = aperture.spacing + rng.random(size) * 0.6
    padded = np.column_stack([at[:, 0] - 2 * gap, at, at[:, -1] + 2 * gap])
    new = (padded[rows, slot] + padded[rows, slot + 1]) / 2
    opened = (slot % count > 0) * (rng.random(size) < 0.5) * gap / 2
    at = at + np.sign(at - new[:, None]) * opened[:, None]
    alike = axes[rows, np.minimum(slot, count - 1)]
    axis = np.where(rng.random(size) < 0.4, alike, rng.choice(aperture.axes, size))
    return Batch(np.column_stack([at, new]), np.column_stack([axes, axis]))


def _run(shape: tuple[int, ...], longest: int, rng: Generator) -> Flags:
    """A random run of neighbours in each row."""
    index = np.arange(shape[1]) - rng.integers(0, shape[1], (shape[0], 1))
    return (index >= 0) & (index < rng.integers(1, longest + 1, (shape[0], 1)))


def _turn(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Give a few neighbours new orientations, and shake them."""
    at, axes = parents
    chosen = _run(at.shape, 3, rng)
    shaken = at + chosen * rng.normal(0, 0.2, at.shape)
    return Batch(shaken, np.where(chosen, rng.choice(aperture.axes, at.shape), axes))


def _relabel(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Swap one orientation for another, along a run or everywhere."""
    at, axes = parents
    chosen = _run(at.shape, at.shape[1], rng) | (rng.random((len(at), 1)) < 0.3)
    new = np.take_along_axis(rng.choice(aperture.axes, (len(at), 3)), axes, axis=1)
    return Batch(at, np.where(chosen, new, axes))


def _relocate(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Take one dipole out, and put one in elsewhere."""
    at, axes = parents
    kept = ~_run(at.shape, 1, rng)
    return grown(
        Batch(at[kept].reshape(len(at), -1), axes[kept].reshape(len(at), -1)), aperture, rng
    )


def _slide(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Move a run of dipoles together."""
    at, axes = parents
    return Batch(at + _run(at.shape, at.shape[1], rng) * rng.normal(0, 0.5, (len(at), 1)), axes)


def _shake(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Stretch the array, and move every dipole a little."""
    at, axes = parents
    stretch = (at - at.mean(axis=1, keepdims=True)) * rng.normal(0, 0.08, (len(at), 1))
    return Batch(at + stretch + rng.normal(0, 0.15, at.shape), axes)


def _splice(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """Continue one array with the gaps and orientations of another, or of its mirror image."""
    at, axes = parents
    other = parents.take(rng.permutation(len(at)))
    mirrored = rng.random((len(at), 1)) < 0.5
    tail = np.where(mirrored, -other.positions[:, ::-1], other.positions)
    cut = rng.integers(0, at.shape[1], (len(at), 1))
    tail += np.take_along_axis(at - tail, cut, axis=1)
    head = np.arange(at.shape[1]) <= cut
    tail_axes = np.where(mirrored, other.axes[:, ::-1], other.axes)
    return Batch(np.where(head, at, tail), np.where(head, axes, tail_axes))


_JUMPS: tuple[Callable[[Batch, Aperture, Generator], Batch], ...] = (
    _turn,
    _relocate,
    _splice,
    _turn,
    _relocate,
    _relabel,
    _slide,
    _shake,
)


def jumped(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """One jump from each parent, the kinds in equal shares. Needs two dipoles or more."""
    kinds = len(_JUMPS)
    shares = (parents.take(slice(first, None, kinds)) for first in range(kinds))
    return joined(*(jump(share, aperture, rng) for jump, share in zip(_JUMPS, shares, strict=True)))


def any_jump(parents: Batch, aperture: Aperture, rng: Generator) -> Batch:
    """The same kind of jump, at random, from each parent."""
    return _JUMPS[rng.integers(len(_JUMPS))](parents, aperture, rng)
