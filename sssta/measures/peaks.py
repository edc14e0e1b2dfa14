"""The peaks of a pattern over the sphere, a scan and a band: sampled, and then climbed.

A point is six numbers: the wave vector's u and v, which stay with a lobe as the beam is steered or
detuned; the turn about a line, or the side of a panel; and the three of a `State`.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from .._types import Flags, Indices, Reals
from ..physics.directions import Directions, on_cones, over_disc
from ..problem.coverage import NOMINAL, State
from ..problem.regions import OffBeam, Zone, circle, swept
from .lobes import deep_minima
from .pattern import Pattern
from .rounding import rounded_aims, worst_states

DENSITY = 6  # samples in a unit of u or v, for each wavelength; a peak is then missed by 0.3 dB
LEAST_SIZE = 4.0  # wavelengths; short superdirective arrays have narrow lobes too
TURNS = 24  # samples round a line, and as many more for each wavelength of detail across it
AIM_SPACING = 7.5  # degrees between the states of a scan, for an element with no detail
END_STEP = 2.0  # degrees between the cones near a line's ends, where a step in v is a wide angle
MARGIN = 10 ** (-3 / 20)  # samples this far under the highest are not climbed
ROUNDS = 4  # each halves the step, which leaves a peak missed by about 0.001 dB
CLIMBED = 48, 72, 120  # peaks of a line, a panel and a steered panel, unless more are asked for
SLACKS = MARGIN, 10 ** (-0.75 / 20)  # what a sample may gain by a climb, and after its first round
RIM_AIMS = 720  # at most, on the edge of a panel's scan
PASSES = 6  # of a panel's climb, for the peaks that still rise by RISE and are near the highest
RISE, CONTENDS = 10 ** (0.002 / 20), 10 ** (-0.2 / 20)
STRIDES = np.array([0, 0.5, 1, 2, 4])  # beyond the end of a pass, in lengths of that pass
FADES = 33, 13  # states along each axis of a line and a panel, at which the beam alone is sampled
FINER = 4  # times the samples in a null, where zeros crowd
CRESTS = 16  # points on a panel's ridges that are climbed too, along each axis
ROUNDED = 8  # peaks that are tried at every aim, if phases are rounded
_U, _V, _TURN, _ACROSS, _ALONG, _RATIO = range(6)


class Peaks(NamedTuple):
    """The highest first. `states` holds one for each."""

    levels: Reals
    toward: Directions
    states: State


def peaks(pattern: Pattern, zone: Zone, count: int = 0, margin: float = MARGIN) -> Peaks:
    return _Climb(pattern, zone, scoring=not count).run(count, margin)


def sidelobes(pattern: Pattern) -> Reals:
    """The copolar peaks in front, in any state, that lie beyond the main lobe.

    The main lobe reaches, along each straight line from the beam in u and v, to the first minimum
    under half power.
    """
    coverage = pattern.problem.coverage
    zone = pattern.problem.anywhere(sphere=False, copolar=True, steered=True)
    levels, toward, states = peaks(pattern, zone, margin=0)
    aim = coverage.aim(states)
    for index, level in enumerate(levels):
        start, end = (np.array([each.u[index], each.v[index]]) for each in (aim, toward))
        count = 3 * DENSITY * max(pattern.length, LEAST_SIZE) * np.linalg.norm(end - start)
        ray = over_disc(*np.linspace(start, end, int(count) + 2).T)
        state = states.take(index)
        if deep_minima(pattern.level(ray, state, copolar=True)).any():
            return np.array([level])
    return np.empty(0)


class _Climb:
    def __init__(self, pattern: Pattern, zone: Zone, *, scoring: bool = True) -> None:
        self.crests = scoring and isinstance(zone.region, OffBeam)
        self.pattern, self.zone, self.coverage = pattern, zone, pattern.problem.coverage
        self.steered = zone.steered and self.coverage.steered
        antenna, detail = pattern.antenna, pattern.antenna.radiator.detail
        sizes = np.maximum(antenna.extents[:2] + 2 * detail, LEAST_SIZE) * (1 + self.coverage.band)
        self.cell = 1 / np.ceil(DENSITY * sizes)
        self.region, self.planar = zone.region, zone.region.planar
        count = TURNS * (1 + round(2 * (detail + np.hypot(*antenna.extents[::2]))))
        if self.region.fixed:
            self.cell = self.cell / (2 if self.planar else FINER)
        self.turns = self.region.turns(zone.sphere, count)
        self.spacing = AIM_SPACING / (1 + detail)
        self.scanned = self.steered and bool(self.coverage.reach)
        self.rounded = (
            self.scanned
            and bool(pattern.problem.feed.phase_bits)
            and not (self.coverage.delay or self.coverage.listed)
        )

    def run(self, count: int, margin: float) -> Peaks:
        if self.region.fixed:
            found = [self._swept()]
        else:
            found = [self._sampled(state) for state in self._states()]
            found += [self._outermost()] if self.scanned and self.planar else []
        points, levels = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
        order = np.argsort(-levels, kind="stable")
        # Many states see the same lobe: only the worst of them is climbed.
        cells = np.array([1, 1j]) @ np.rint(points[:2, order] / self.cell[:, None])
        if self.coverage.listed:  # each aim has codes, and so lobes, of its own
            cells = cells + 1e6 * self.coverage.nearest(State(*points[_ACROSS:, order]))
        order = order[np.sort(np.unique(cells, return_index=True)[1])]
        if self.rounded and len(top := order[:ROUNDED]):
            points[:, top], levels[top] = self._at_worst_aims(points[:, top])
        order = order[levels[order] >= margin * levels.max(initial=0)]
        count = count or CLIMBED[self.planar * (1 + self.steered)]
        points, levels = self._highest(points[:, order], levels[order], count)
        rising = np.arange(len(levels))
        for again in range(PASSES if self.planar else 1):
            if len(rising):
                before = levels[rising]
                points[:, rising], levels[rising] = self._climbed(points[:, rising], bool(again))
                going = levels[rising] > np.maximum(RISE * before, CONTENDS * levels.max())
                rising = rising[going]
        points = points[:, order := np.argsort(-levels, kind="stable")]
        return Peaks(levels[order], self._located(points)[1], State(*points[_ACROSS:]))

    def _highest(self, points: Reals, levels: Reals, count: int) -> tuple[Reals, Reals]:
        """That many. Samples cannot rank a crowd of equal lobes, so all first climb a little."""
        for halvings, slack in enumerate(SLACKS, 1):
            if len(levels) > count:
                near = levels >= min(slack * levels[count // 4], levels[count - 1])
                points = points[:, near]
                for stencil in self._stencils():
                    points, levels = self._best(points[:, :, None] + stencil[:, None] / 2**halvings)
                order = np.argsort(-levels, kind="stable")
                points, levels = points[:, order], levels[order]
        return points[:, :count], levels[:count]

    def _at_worst_aims(self, points: Reals) -> tuple[Reals, Reals]:
        """Rounded phases make a lobe jump from one aim to the next, with no slope to climb."""
        aims = rounded_aims(self.pattern)
        trials = np.repeat(points[:, :, None], 1 + aims.shape[1], axis=2)
        trials[_ACROSS:_RATIO, :, 1:] = aims[:, None]
        return self._best(trials)

    def _climbed(self, start: Reals, again: bool) -> tuple[Reals, Reals]:
        """A panel's lobes may be ridges, whose tops lie further on the way that the climb took."""
        points, rounds = start, range(1 + again, ROUNDS + 1 + self.steered)
        for halvings, stencil in product(rounds, self._stencils()):
            points, levels = self._best(points[:, :, None] + stencil[:, None] / 2**halvings)
        if self.planar:
            return self._best(points[:, :, None] + (points - start)[:, :, None] * STRIDES)
        return points, levels

    def _best(self, trials: Reals) -> tuple[Reals, Reals]:
        """Of each point's trials, shape (6, points, trials)."""
        _, count, each = trials.shape
        trials, toward, state, valid = self._located(trials.reshape(6, -1))
        tried = valid * self.pattern.level(toward, state, copolar=self.zone.copolar)
        best = tried.reshape(count, each).argmax(axis=1) + np.arange(count) * each
        return trials[:, best], tried[best]

    def _states(self) -> list[State]:
        if not self.steered:
            return [NOMINAL]
        # Between the visible discs of neighbouring aims, less than a sample's width may hide.
        reach = math.sin(math.radians(self.coverage.reach))
        outer = 4 * math.ceil(np.pi / 4 * math.sqrt(reach * (1 + reach) / self.cell.min()) + 1)
        odd = [] if self.coverage.listed else self._weakest()
        if self.rounded:
            odd += worst_states(self.pattern, self.cell, self.zone)
        if self.planar:
            return [*self.coverage.states(2 * self.spacing, 3, outer), *odd]
        return [*self.coverage.states(self.spacing, 5), *odd]

    def _weakest(self) -> list[State]:
        """Where the beam fades most, if that is within the scan or the band and not at its edge.

        An element's null can lie between the other states, as it does high over a ground plane.
        """
        coverage = self.coverage
        reach = *coverage.span, coverage.band
        axes = (np.linspace(-it, it, FADES[self.planar] if it else 1) for it in reach)
        across, along, offset = (grid.ravel() for grid in np.meshgrid(*axes))
        states = coverage.allowed(State(across, along, 1 + offset))
        gains = self.pattern.beam_gain(states)
        edge = coverage.outward(states) >= 1 - 1e-9
        if coverage.band:
            edge = (edge | (not coverage.reach)) & (abs(offset) == coverage.band)
        if gains.min() > CONTENDS * gains[edge].min(initial=np.inf):  # a table may have no edge
            return []
        return [states.take(gains.argmin())]

    def _stencils(self) -> list[Reals]:
        """The moves of one round, with standing still first: of the direction, then the state."""
        coverage, planar = self.coverage, self.planar
        reach = np.zeros(6)
        reach[:2] = self.cell * [planar, 1]
        reach[_TURN] = 360 / len(self.turns) * (self.zone.sphere and not planar)
        if self.steered:
            reach[_ACROSS:_RATIO] = np.minimum(coverage.span, self.spacing) * (1 + planar)
            reach[_RATIO] = coverage.band / (1 if planar else 2)
        parts = reach * (np.arange(6) < _ACROSS), reach * (np.arange(6) >= _ACROSS)
        moves = ([(0, -step, step) if step else (0,) for step in part] for part in parts)
        return [each.T for steps in moves if len(each := np.array([*product(*steps)])) > 1]

    def _located(self, points: Reals) -> tuple[Reals, Directions, State, Flags]:
        """The nearest points in the zone, as directions and states too, and whether they exist."""
        coverage = self.coverage
        state = coverage.allowed(State(*points[_ACROSS:])) if self.steered else NOMINAL
        aim = coverage.aim(state)
        steer = coverage.steer(state, aim)
        u, v = (points[_U] + steer.u) / steer.ratio, (points[_V] + steer.v) / steer.ratio
        u, v, valid = self.region.nearest(u, v, aim)
        toward = self.region.toward(u, v, points[_TURN])
        return self._points(toward, points[_TURN], state), toward, state, valid

    def _points(self, toward: Directions, turns: Reals, state: State) -> Reals:
        points = np.empty((6, len(turns)))
        points[:2] = self.coverage.steer(state).waves(toward).T
        points[_U] *= self.planar
        points[_TURN], points[_ACROSS], points[_ALONG], points[_RATIO] = turns, *state
        return points

    def _level(self, toward: Directions, state: State) -> Reals:
        return self.pattern.level(toward, state, copolar=self.zone.copolar, rough=True)

    def _sampled(self, state: State) -> tuple[Reals, Reals]:
        """The samples that no neighbour passes, and their levels."""
        u, v = (np.linspace(-1, 1, 2 * round(1 / cell) + 1) for cell in self.cell)
        aim = self.coverage.aim(state)
        if self.planar:
            parts = [self._on_panel(u[:, None], v[None], state)]
            step = self.cell.min()
            edges = [circle(step), *((u[0], v[0]) for u, v in self.region.edges(aim, step))]
            parts += [self._on_panel(*edge, state) for edge in edges]
            return tuple(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))  # type: ignore[return-value]
        ends = np.cos(np.radians(np.arange(END_STEP, np.degrees(np.arccos(v[-2])), END_STEP)))
        v = np.r_[-1, -ends, v[1:-1], ends[::-1], 1]
        _, kept, valid = self.region.nearest(v, v, aim)
        levels = self._level(on_cones(kept[None], self.turns[:, None]), state)
        top, turns = levels.max(axis=0), self.turns[levels.argmax(axis=0)]
        chosen = valid & (_unpassed(top) | (kept != v))  # the mask's edges count too
        toward = on_cones(kept[chosen], turns[chosen])
        return self._points(toward, turns[chosen], state), top[chosen]

    def _swept(self) -> tuple[Reals, Reals]:
        """Every sample of a region that stays put, as the scan and the band move lobes through."""
        u, v, states = swept(self.region, self.coverage, self.cell, ratios=5)
        toward = [self.region.toward(u, v, turn + 0 * v) for turn in self.turns]
        levels = np.array([self._level(each, states) for each in toward])
        turns = self.turns[levels.argmax(axis=0)]
        return self._points(self.region.toward(u, v, turns), turns, states), levels.max(axis=0)

    def _outermost(self) -> tuple[Reals, Reals]:
        """The horizon, with the beam steered away from each point: grating lobes come in there."""
        coverage = self.coverage
        u, v = circle(self.cell.min() / 4)
        turns = np.linspace(0, 2 * np.pi, min(len(u), RIM_AIMS), endpoint=False)
        rim = np.array(coverage.rim(turns))
        aims = coverage.aim(State(rim[0], rim[1], np.ones(len(turns))))
        across, along = rim[:, (np.outer(u, aims.u) + np.outer(v, aims.v)).argmin(axis=1)]
        state, turn = State(across, along, np.full(len(u), 1 + coverage.band)), np.zeros(len(u))
        points, levels = self._best(self._points(over_disc(u, v), turn, state)[:, :, None])
        return points[:, chosen := _unpassed(levels)], levels[chosen]

    def _on_panel(self, u: Reals, v: Reals, state: State) -> tuple[Reals, Reals]:
        levels = np.array([self._level(over_disc(u, v, turn != 0), state) for turn in self.turns])
        valid = self.region.holds(u, v, self.coverage.aim(state))
        top = valid * levels.max(axis=0)
        chosen = valid & _unpassed(top)
        u, v = (part.copy() for part in np.broadcast_arrays(u, v))
        if self.crests and top.ndim == 2:
            for axis, part in enumerate((u, v)):
                at, shift, heights = _crests(top, axis, ~chosen)
                part[at] += shift * self.cell[axis]
                top[at], chosen[at] = heights, True
        u, v, turns = u[chosen], v[chosen], self.turns[levels[:, chosen].argmax(axis=0)]
        return self._points(over_disc(u, v), turns, state), top[chosen]


def _crests(levels: Reals, axis: int, among: Flags) -> tuple[tuple[Indices, ...], Reals, Reals]:
    """The highest samples that top their two neighbours along one axis; how far from each the top
    of their parabola lies; and its height.

    A ridge that runs between two rows of samples has no highest sample where it is highest.
    """
    before, after = (np.roll(levels, step, axis) for step in (1, -1))
    at = np.nonzero(among & (levels > before) & (levels >= after) & (before > 0) & (after > 0))
    slope, bend = (after - before)[at] / 2, (after + before - 2 * levels)[at]
    heights = levels[at] - slope**2 / (2 * bend)
    best = np.argsort(-heights, kind="stable")[:CRESTS]
    return tuple(index[best] for index in at), (-slope / bend)[best], heights[best]


def _unpassed(levels: Reals) -> Flags:
    """Where no neighbour along any axis or diagonal is higher."""
    around = levels.copy()
    for axis in range(levels.ndim):
        view = around.swapaxes(0, axis)
        view[1:] = np.maximum(view[1:], view[:-1])
        view[:-1] = np.maximum(view[:-1], view[1:])
    return levels >= around
