"""Starts and moves among given sites."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.random import Generator

from ..._types import Indices, Reals
from ...problem import Problem
from ...problem.geometry import feasible
from ...problem.sites import Listed, OnSites
from ...solvers.softmax import Y
from ...weights.candidate import Candidate
from .proposals import Lattice, OnLine, OnPanel, Proposer, free_proposer, some_of

NEIGHBOURS = 3, 9  # among which an element steps, itself included: on a line and on a panel


def snapped(geometry: OnSites, candidate: Candidate) -> Candidate:
    """From the middle outward, so that a crowd gives way toward the ends."""
    points = candidate.point[:2]
    first = np.argsort(np.hypot(*(points - points.mean(axis=1, keepdims=True))), kind="stable")
    return at(
        geometry,
        geometry.for_axes(candidate.axes).snapped(points, first),
        candidate.axes,
        candidate,
    )


def at(geometry: OnSites, points: Reals, axes: Indices, like: Candidate | None = None) -> Candidate:
    """On a line, in order. It takes the taper of the one that it is `like`."""
    order, axes = np.lexsort(points), geometry.own_axes(points.T + geometry.centre, axes)
    return Candidate.of(points.T[order], axes[order], like.taper[order] if like else None)


def every_choice(geometry: Listed, count: int, axis: int, most: float) -> Iterator[Candidate]:
    """None, if there are over `most`."""
    if math.comb(len(geometry.sites), count) <= most:
        for chosen in combinations(geometry.sites - geometry.centre, count):
            if feasible(geometry, points := np.transpose(chosen)):
                yield at(geometry, points, np.full(count, axis))


@dataclass(frozen=True)
class AmongSites:
    geometry: OnSites
    free: OnLine | OnPanel | Lattice
    rng: Generator

    def fresh(self, count: int, axes: Indices) -> Candidate:
        candidate = self.free.fresh(count, axes)
        room = self.geometry.length - np.ptp(candidate.point[Y])
        candidate.point[Y] += (
            0 if self.geometry.planar else self.rng.uniform(-0.5, 0.5) * max(room, 0)
        )
        return snapped(self.geometry, candidate)

    def resized(self, parent: Candidate, count: int) -> Candidate:
        return snapped(self.geometry, self.free.resized(parent, count))

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate:
        """A few elements step to a neighbouring site, or go anywhere; weak ones are likelier to."""
        geometry, rng, count, kind = self.geometry, self.rng, len(parent.axes), self.rng.random()
        if isinstance(self.free, Lattice):
            return self.fresh(count, axes)
        if kind < 0.15:
            return snapped(geometry, self.free.jumped(parent, other, axes))
        points, own = parent.point[:2].copy(), parent.axes.copy()
        far = kind < 0.6 and not geometry.fine
        order = np.argsort(-rng.random(count) * (abs(parent.taper) if far else 1))
        moved = order[count - min(int(rng.geometric(0.6)), count) :]
        if kind > 0.8 and not geometry.planar:  # all beyond one of them step together
            moved = np.flatnonzero(rng.choice([-1, 1]) * (points[Y] - points[Y, moved[0]]) >= 0)
        if far:
            points[:, moved] = rng.uniform(-1, 1, (2, len(moved))) * geometry.half[:, None]
        else:
            near = geometry.near(
                points[:, moved[:1]].T + geometry.centre, NEIGHBOURS[geometry.planar]
            )[0]
            steps = near[rng.integers(min(1, len(near) - 1), len(near), len(moved))] - near[0]
            points[:, moved] += (steps[:1] if kind > 0.8 else steps).T
        if len(axes) > 1 and rng.random() < 0.3:
            own[moved] = rng.choice(axes)
        return at(geometry, geometry.snapped(points, order), own, parent)


@dataclass(frozen=True)
class AllSites:
    """Every site is filled. Only the open orientations, and the phases to begin from, are left."""

    geometry: Listed
    rng: Generator

    def fresh(self, count: int, axes: Indices) -> Candidate:
        points, rng = (self.geometry.sites - self.geometry.centre).T, self.rng
        candidate = at(self.geometry, points[:, np.lexsort(points)], some_of(axes, count, rng))
        x, y = candidate.point[:2] / max(abs(points).max(), 1e-9)
        bend = rng.normal(0, 3, 4) @ np.array([y, y**2 + x**2, y**3, rng.normal(0, 0.2, count)])
        return Candidate.of(
            candidate.point[:2].T, candidate.axes, np.exp(1j * bend * rng.random() ** 2)
        )

    def jumped(self, parent: Candidate, other: Candidate, axes: Indices) -> Candidate:
        if len(axes) == 1:
            return self.fresh(len(parent.axes), axes)
        own = parent.axes.copy()
        own[self.rng.integers(len(own), size=self.rng.geometric(0.5))] = self.rng.choice(axes)
        return at(self.geometry, parent.point[:2], own, parent)

    def resized(self, parent: Candidate, count: int) -> Candidate:
        return parent


def proposer_for(problem: Problem, length: float, rng: Generator, *, regular: bool) -> Proposer:
    """`length` is the part of a line that is searched."""
    geometry = problem.geometry
    if not isinstance(geometry, OnSites):
        free = free_proposer(problem, geometry, length, rng)
        return Lattice(free) if regular else free
    if isinstance(geometry, Listed) and geometry.all_filled:
        return AllSites(geometry, rng)
    free = free_proposer(problem, geometry.loosened(), length, rng)
    return AmongSites(geometry, Lattice(free, geometry.step) if regular else free, rng)
