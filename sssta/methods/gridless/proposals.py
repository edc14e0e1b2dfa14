"""Where the search for the lowest mask starts, and how it jumps: on a line, a panel or a lattice.

A proposal need not keep the spacing or the outline, except a lattice's, which does not move.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.random import Generator

from ..._types import Indices, Reals
from ...problem import Problem
from ...problem.geometry import Line, Panel, feasible
from ...solvers.softmax import X, Y
from ...weights.candidate import Candidate
from . import moves

GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
HOLES = 24  # random places tried for each element that is put in


class Proposer(Protocol):
    def fresh(self, count: int, axes: Indices) -> Candidate:
        """Of some of these orientations."""

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate: ...

    def resized(self, parent: Candidate, count: int) -> Candidate: ...


def _quantiles(count: int, dimensions: int, rng: Generator) -> Reals:
    """Radii up to 1 at which equal shares of a random taper lie: a density taper."""
    radii = np.linspace(0, 1, 200)
    pedestal, power = rng.uniform(0.02, 0.7), rng.uniform(1, 3)
    density = (pedestal + (1 - pedestal) * (1 - radii**2) ** power) * radii ** (dimensions - 1)
    shares = np.cumsum(density) - density[0]
    return np.interp(np.linspace(0, 1, count), shares / shares[-1], radii)


def some_of(axes: Indices, count: int, rng: Generator) -> Indices:
    """Two orientations by turns, or any at random."""
    return np.resize(rng.choice(axes, 2), count) if rng.random() < 0.5 else rng.choice(axes, count)


@dataclass(frozen=True)
class OnLine:
    problem: Problem
    geometry: Line
    length: float
    rng: Generator

    def gap(self, count: int) -> float:
        spacing = self.geometry.spacing
        widest = min(self.length / max(count - 1, 1), max(moves.WIDEST, spacing + 1))
        return float(min(self.rng.uniform(spacing, 1.1 * max(widest, spacing)), widest))

    def candidate(self, at: Reals, axes: Indices) -> Candidate:
        """Where only magnitudes are asked for, there are many equal optima: phases are random."""
        taper = None
        if self.problem.cut.shaped:
            bend = self.rng.normal(0, 3, 3) @ np.linspace(-1, 1, len(at)) ** np.c_[1:4]
            taper = np.exp(1j * (bend + self.rng.random() * self.rng.normal(0, 2, len(at))))
        return Candidate.of(at - (at[0] + at[-1]) / 2, axes, taper)

    def fresh(self, count: int, axes: Indices) -> Candidate:
        rng, kind = self.rng, self.rng.random()
        at = np.arange(count) * self.gap(count)
        if kind < (0.8 if self.problem.feed.equal else 0.25):
            radii = _quantiles(100, 1, rng)
            shape = np.interp(np.linspace(0, 198, count), range(199), np.r_[-radii[:0:-1], radii])
            span = min(self.length, at[-1] * rng.uniform(1, 2))
            at = np.sort(shape * span / 2 + rng.normal(0, 0.15 * rng.random(), count))
        elif kind < 0.6:
            aperture = moves.Aperture(self.geometry.spacing, self.length, axes)
            at = moves.scattered(1, count, aperture, rng).positions[0]
        return self.candidate(at, some_of(axes, count, rng))

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate:
        aperture = moves.Aperture(self.geometry.spacing, self.length, axes)
        at = np.array([parent.point[Y], other.point[Y]]) + self.length / 2
        pair = moves.Batch(at, np.array([parent.axes, other.axes]))
        new = moves.settled(moves.any_jump(pair, aperture, self.rng), aperture)
        same = np.array_equal(new.axes[0], parent.axes)
        return Candidate.of(
            new.positions[0] - self.length / 2, new.axes[0], parent.taper if same else None
        )

    def resized(self, parent: Candidate, count: int) -> Candidate:
        index = np.linspace(0, len(parent.axes) - 1, count)
        at = np.interp(index, range(len(parent.axes)), parent.point[Y])
        stretch = (count / len(parent.axes)) ** self.rng.random()
        at *= min(stretch, self.length / max(np.ptp(at), 1e-9))
        nearest = np.rint(index).astype(int)
        return Candidate.of(at - (at[0] + at[-1]) / 2, parent.axes[nearest], parent.taper[nearest])


@dataclass(frozen=True)
class OnPanel:
    problem: Problem
    geometry: Panel
    rng: Generator

    def _reach(self, count: int) -> Reals:
        """Half-extents that `count` elements can fill without leaving it mostly empty."""
        widest = count * (self.geometry.spacing + 1) ** 2 / self.geometry.area
        return self.geometry.half * min(1, np.sqrt(widest))

    def regular(self, count: int, step: float = 0.0) -> Reals:
        """The middle of a lattice that keeps the spacing, if any holds so many."""
        panel, rng, half = self.geometry, self.rng, self.geometry.half
        staggered = rng.random() < 0.5
        shape = np.array([1.0, 0.75**0.5 if staggered else 1.0])
        shape *= np.exp(rng.normal(0, 0.12, 2)) if rng.random() < 0.3 else 1
        near = min(shape[0], np.hypot(shape[0] / 2 * staggered, shape[1]), 2 * shape[1])
        least = panel.spacing / near
        filling = np.sqrt(np.prod(2 * self._reach(count) + panel.spacing) / count / shape.prod())
        pitch = rng.uniform(max(least, 0.5 * filling), 1.1 * max(least, filling))
        while len(places := panel.lattice(pitch * shape, staggered)) < count and pitch > least:
            pitch = max(0.98 * pitch, least)
        if step:
            places = panel.lattice(np.full(2, step * np.ceil(pitch / step - 0.75).clip(1)))
        places = (places if len(places) >= count else panel.tightest()) - panel.centre
        norm = np.linalg.norm(places / half, rng.choice([2, 4, 8]), axis=1)
        return places[np.resize(np.argsort(norm.round(9), kind="stable"), count)]

    def fresh(self, count: int, axes: Indices) -> Candidate:
        rng = self.rng
        if rng.random() < (0.15 if self.problem.feed.equal else 0.5):
            places = self.regular(count)
        else:  # a sunflower's spiral, denser in the middle
            turns = GOLDEN_ANGLE * np.arange(count) + rng.uniform(0, 2 * np.pi)
            reach = self._reach(count) * rng.uniform(0.8, 1.05 if self.geometry.ellipse else 1.2)
            radii = _quantiles(2 * count + 1, 2, rng)[1::2, None]
            places = radii * np.column_stack([np.cos(turns), np.sin(turns)]) * reach
        places, taper = places + rng.normal(0, 0.03, places.shape), None
        if self.problem.goal.shaped:  # a phase that bends widens the beam
            radii = np.linalg.norm(places, axis=1) / max(abs(places).max(), 1e-9)
            taper = np.exp(1j * rng.normal(0, 2, 2) @ radii ** np.c_[[2, 4]])
        return Candidate.of(places, some_of(axes, count, rng), taper)

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate:
        rng, count, kind = self.rng, len(parent.axes), self.rng.random()
        few = 1 + int(rng.integers(1 + count // 40))
        if kind < 0.5 and count > few:
            return self.resized(self.resized(parent, count - few), count)
        places, own = parent.point[[X, Y]].T.copy(), parent.axes.copy()
        near = np.argsort(np.hypot(*(places - rng.choice(places)).T))[: 4 + count // 6]
        if len(axes) > 1 and kind < 0.75:
            own[near[:few]] = rng.choice(axes)
        elif kind < 0.8:
            places[near] += rng.normal(0, 0.35, places[near].shape)
        else:
            places += rng.normal(0, rng.uniform(0.05, 0.25), places.shape)
        return Candidate.of(places, own, parent.taper)

    def resized(self, parent: Candidate, count: int) -> Candidate:
        """Weak elements are likelier to go, and new ones go into holes."""
        rng, places = self.rng, parent.point[[X, Y]].T
        rank = abs(parent.taper) * rng.random(len(places))
        stay = np.argsort(-rank)[:count]
        places, new = places[stay], rng.choice(stay, count - len(stay))
        for _ in new:
            turns = rng.uniform(0, 2 * np.pi, HOLES)
            spots = np.sqrt(rng.random((HOLES, 1))) * np.c_[np.cos(turns), np.sin(turns)]
            spots *= self._reach(count)
            clear = np.linalg.norm(spots[:, None] - places, axis=2).min(axis=1)
            places = np.r_[places, spots[None, np.minimum(clear, self.geometry.spacing).argmax()]]
        taper = np.r_[parent.taper[stay], np.full(len(new), parent.taper.mean() / 2)]
        return Candidate.of(places, parent.axes[np.r_[stay, new]], taper)


@dataclass(frozen=True)
class Lattice:
    """Equal spacing of one orientation: the fair baseline for a sparse array."""

    free: OnLine | OnPanel
    step: float = 0.0  # of any sites, of which the spacing is then a multiple

    def fresh(self, count: int, axes: Indices) -> Candidate:
        own = np.full(count, self.free.rng.choice(axes))
        if isinstance(self.free, OnPanel):
            return Candidate.of(self.free.regular(count, self.step), own)
        line, gap = (
            self.free.geometry,
            max(self.free.gap(count), self.free.geometry.for_axes(own).spacing),
        )
        gap = self.step * np.ceil(gap / self.step - 0.5) if self.step else gap
        if not line.zones:
            return self.free.candidate(np.arange(count) * gap, own)
        at = np.arange(self.free.rng.uniform(0, gap), line.length, gap) - line.length / 2
        at = at[~line.barred(line.xy(at + line.centre[Y]))] if len(at) > 1 else at
        return Candidate.of(np.sort(np.resize(at[np.argsort(abs(at))], count)), own)

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate:
        """Stretched along either axis, as far as that keeps the limits."""
        rng, point = self.free.rng, parent.point.copy()
        point[[X, Y]] *= np.exp(rng.normal(0, 10 ** rng.uniform(-3, -1.3), (2, 1)))
        if feasible(self.free.geometry, point[:2]):
            return Candidate(point, parent.axes)
        return self.fresh(len(parent.axes), axes)

    def resized(self, parent: Candidate, count: int) -> Candidate:
        return self.fresh(count, parent.axes[:1])


def free_proposer(
    problem: Problem, geometry: Line | Panel, length: float, rng: Generator
) -> OnLine | OnPanel:
    if isinstance(geometry, Panel):
        return OnPanel(problem, geometry, rng)
    return OnLine(problem, geometry, length, rng)
