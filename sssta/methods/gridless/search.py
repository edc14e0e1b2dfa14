"""The search at one count for the lowest mask level, or for the least error where no table serves.

Proposals descend on a soft maximum that grows sharper in stages, and only the better ones go on to
the next stage. The best few are finished on a finer grid, and judged by the scorer.
"""

import bisect
import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._types import Indices
from ...measures.pattern import Pattern
from ...measures.scorer import Score, residual_of
from ...physics.model import decibels, ideal
from ...solvers.softmax import Room, X, Y
from ...target import Target
from ...weights import with_unit_gain
from ...weights.least_squares import fitted, rephased, weight_bound
from ...weights.soft import COARSE, FINE, FINISH, FIXED, Draft, Soft, Stage
from ..layout import Layout
from . import room as limits
from .proposals import Lattice, Line, Panel, Proposer

SCREEN = (
    Stage(4, 60, 2e-2, firmness=0.3),
    Stage(16, 100, 1e-2, firmness=0.3),
    Stage(64, 150, 5e-3, firmness=0.5),
)
# A panel's elements can pass each other, so there a few long descents do better than many short.
SCREEN_PANEL = (
    Stage(4, 300, 2e-3, firmness=0.1),
    Stage(16, 400, 1e-3, firmness=0.1),
    Stage(64, 500, 5e-4, firmness=0.3),
)
SCREEN_SQUARES = (Stage(4, 60, 2e-2), Stage(32, 200, 3e-3))
GO_ON = 0.4  # share of the proposals that pass each stage
FRESH = 0.35  # share of the work that goes to fresh starts
FEWEST = 8  # proposals at a count, however dear
POOL = 12
DISTINCT = 2e-3  # drafts whose values are closer count as one
FINALISTS = 3
WITHIN_REACH = 0.12  # of the best draft's value (0.5 dB): finishing gains no more on it
MIXING = 0.2  # share of the proposals that mix orientations, while the best array has only one
USEFUL = 0.05  # of the best orientation's reception, for an array of one orientation
BELOW_FLOOR = 100.0  # added to the value of weights that cannot keep their floor
FIRST_STRETCH, LAST_STRETCH = 0.02, 2e-4  # of a lattice's pitch
GOOD_GUESS = 1.5  # dB over the goal, within which a quick look is finished to see if it meets it


class Found(NamedTuple):
    """As a tuple, lower is better."""

    misses_floor: bool
    figure: float  # the mask level, the margin's negative, or the residual, all in dB
    layout: Layout | None


NOTHING = Found(True, math.inf, None)


class Search:
    def __init__(self, target: Target, *, squares: bool, moving: bool) -> None:
        self.target, self.spec, self.squares, self.moving = target, target.spec, squares, moving
        self.pools: dict[int, list[Draft]] = defaultdict(list)
        self.found: dict[int, Found] = {}
        self.descents = 0
        crowd = moving and self.spec.planar
        self._stages = SCREEN_SQUARES if squares else SCREEN_PANEL if crowd else SCREEN
        self._softs: dict[tuple[float, int], Soft] = {}
        self._mixed = np.flatnonzero(abs(target.fields).max(axis=0) > 0)
        self._reception = abs(target.p) @ abs(target.fields) / target.energy

    def seconds(self, count: int) -> float:
        """The work allowed at a count. It is counted, not timed, so that a search repeats."""
        if self.spec.planar:
            usual = 0.1 * count**1.05
        else:
            usual = min(count / 8, 1) ** 2 * max(count / 20, 1) ** 1.3
        return usual * self.spec.effort / 10 * (1 if self.moving else 0.3)

    def _length(self, count: int) -> float:
        """Of the aperture, as much as `count` dipoles on a line can use."""
        spec = self.spec
        if spec.planar or spec.reference:
            return spec.max_aperture
        edges = [edge for span in self.target.coverage.spans for edge in span[:2] if abs(edge) < 9]
        useful = max(count * (spec.min_spacing + 1), 6 / max(np.ptp(edges), 1e-9))
        return min(spec.max_aperture, 2.0 ** math.ceil(math.log2(useful)))

    def _soft(self, count: int, density: int) -> Soft:
        key = self._length(count), COARSE if self.squares else density
        if key not in self._softs:
            extents = np.array([self.spec.max_width, key[0]])
            self._softs[key] = Soft(self.target, extents, key[1], self.squares)
        return self._softs[key]

    def _proposer(self, count: int, rng: Generator) -> Proposer:
        spec = self.spec
        free = Panel(spec, rng) if spec.planar else Line(spec, self._length(count), rng)
        return free if self.moving else Lattice(free)

    def _room(self, count: int) -> Room:
        return limits.room_for(self.spec, count, self._length(count)) if self.moving else FIXED

    def run(
        self, count: int, share: float = 1.0, goal: float = -math.inf, start: Draft | None = None
    ) -> Found:
        """Spend this share of the count's work, and keep the best so far. `goal` is enough."""
        rng = np.random.default_rng([self.spec.seed, count, self.descents])
        soft, pool, proposer = (
            self._soft(count, COARSE),
            self.pools[count],
            self._proposer(count, rng),
        )
        near = sorted(
            (n for n in self.pools if n != count and self.pools[n]), key=lambda n: abs(n - count)
        )
        seeds = [proposer.resized(d, count) for n in near[:2] for d in self.pools[n][:2]]
        seeds += [start] if start else []
        history: list[list[float]] = [[] for _ in self._stages]
        began, work, tried, room = soft.work, share * self.seconds(count), 0, self._room(count)
        while seeds or tried < FEWEST or soft.work - began < work:
            early = not pool or count == 1 or tried < FEWEST / 2 or soft.work - began < FRESH * work
            if seeds:
                draft, raced = seeds.pop(), False
            elif early:
                draft, raced = proposer.fresh(count, self._axes(rng, pool, None)), True
            else:
                parent, other = (pool[int(len(pool) * rng.random() ** 3)] for _ in range(2))
                draft, raced = proposer.jumped(parent, other, self._axes(rng, pool, parent)), True
            self._screen(soft, room, draft, pool, history if raced else None)
            tried += 1
        hopeful = [
            draft for draft in pool[:FINALISTS] if draft.value < pool[0].value + WITHIN_REACH
        ]
        for draft in hopeful if share >= 1 else hopeful[:1]:
            self._keep(count, self._finished(draft, goal if share < 1 else -math.inf))
        if self.found[count].layout is None:  # too crowded to descend: a lattice may still fit
            self._keep(count, self._scored(self._on_lattice(count, rng)))
        return self.found[count]

    def _keep(self, count: int, found: Found) -> None:
        self.found[count] = min(self.found.get(count, NOTHING), found, key=lambda each: each[:2])

    def _axes(self, rng: Generator, pool: list[Draft], parent: Draft | None) -> Indices:
        """The orientations for a proposal. Mixed ones cost more, and must earn their share."""
        if len(self._mixed) == 1 or rng.random() < (
            0.8 if pool and np.ptp(pool[0].axes) else MIXING
        ):
            return self._mixed
        if parent:
            return np.unique(parent.axes)
        return rng.choice(np.flatnonzero(self._reception >= USEFUL * self._reception.max()), 1)

    def _screen(
        self,
        soft: Soft,
        room: Room,
        draft: Draft,
        pool: list[Draft],
        history: list[list[float]] | None,
    ) -> None:
        """With a `history` of the values at each stage, a draft must be among the better ones."""
        self.descents += 1
        stages = self._stages
        weak = self._reception[draft.axes] @ self._reception[draft.axes]
        handicap = BELOW_FLOOR * (weak * weight_bound(self.spec) ** 2 < 1)
        for index, stage in enumerate(stages):
            draft = soft.descended(draft, (stage,), room)
            value = float(draft.value + handicap)
            if history is not None and stage is not stages[-1]:
                place = bisect.bisect(history[index], value)
                history[index].insert(place, value)
                if place > GO_ON * len(history[index]):
                    return
        rivals = [each for each in pool if abs(each.value - value) < DISTINCT]
        if all(value < each.value for each in rivals):
            others = [each for each in pool if abs(each.value - value) >= DISTINCT]
            pool[:] = sorted([*others, replace(draft, value=value)], key=lambda d: d.value)[:POOL]

    def _finished(self, draft: Draft, goal: float) -> Found:
        """A draft that is far from a finite `goal`, on either side, is only placed and scored."""
        count = len(draft.axes)
        soft, room = self._soft(count, FINE), self._room(count)
        level = 10 / np.log(10) * draft.value / (2 if self.target.limits else 1)
        rough = math.isfinite(goal) and not self.squares and level > goal + GOOD_GUESS
        if not (self.moving or rough):
            draft = self._best_pitch(soft, draft)
        draft = soft.descended(draft, FINISH[:2] if rough else FINISH, room)
        point = limits.kept(self.spec, room, draft.point) if self.moving else draft.point
        return self._scored(None if point is None else replace(draft, point=point))

    def _best_pitch(self, soft: Soft, draft: Draft) -> Draft:
        """A compass search: the best pitch lies on a cliff, where a grating lobe appears."""
        best, step = soft.descended(draft, FINISH[:2]), FIRST_STRETCH
        moves = [
            (axis, sign) for axis in ((X, Y) if self.spec.planar else (Y,)) for sign in (1, -1)
        ]
        while step > LAST_STRETCH:
            for axis, sign in moves:
                point = best.point.copy()
                point[axis] *= math.exp(sign * step)
                if limits.keeps(self.spec, point):
                    new = soft.descended(replace(best, point=point), FINISH[1:2])
                    if new.value < best.value - DISTINCT / 10:
                        best = new
                        break
            else:
                step /= 2
        return best

    def _on_lattice(self, count: int, rng: Generator) -> Draft:
        draft = Draft.of(
            Panel(self.spec, rng).regular(count), np.full(count, self._reception.argmax())
        )
        return self._soft(count, FINE).descended(draft, SCREEN + FINISH)

    def _scored(self, draft: Draft | None) -> Found:
        if draft is None or not limits.keeps(self.spec, draft.point):
            return NOTHING
        target, soft, axes = self.target, self._soft(len(draft.axes), FINE), draft.axes
        places, floor = limits.placed(self.spec, draft.point), weight_bound(self.spec)
        weights = draft.taper * soft.steering(soft.places(draft), axes)
        if not self._reception[axes].any():
            return NOTHING
        weights = with_unit_gain(target, places, axes, weights, np.inf if soft.uniform else floor)
        layout = Layout(places, axes, 0, weights=weights)
        return Found(
            bool(np.linalg.norm(weights) > floor * (1 + 1e-9)), self.figure(layout), layout
        )

    def figure(self, layout: Layout) -> float:
        target, places, axes, weights = self.target, layout.positions, layout.axes, layout.weights
        assert weights is not None
        if self.squares:
            response = fitted(target, places, axes, weights)
            return float(decibels(residual_of(rephased(target, response), response)))
        score = Score(Pattern(target, ideal(target.radiator, places, axes), weights))
        figure = -score.mask_margin_db if target.limits else score.held_db
        return -300.0 if math.isnan(figure) else figure
