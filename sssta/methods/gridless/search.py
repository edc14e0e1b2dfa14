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
from ...measures.scorer import Score
from ...physics.model import decibels
from ...problem import Problem
from ...problem.geometry import feasible
from ...solvers.softmax import Enclosure, X, Y
from ...weights.candidate import FIXED, Candidate, Stage
from ...weights.least_squares import Fit
from ...weights.optimiser import COARSE, FINE, FINISH, Optimiser
from ..layout import Layout
from .proposals import proposer_for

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
DISTINCT = 2e-3  # candidates whose values are closer count as one
FINALISTS = 3
WITHIN_REACH = 0.12  # of the best candidate's value (0.5 dB): finishing gains no more on it
MIXING = 0.2  # share of the proposals that mix orientations, while the best array has only one
USEFUL = 0.05  # of the best orientation's reception, for an array of one orientation
BELOW_FLOOR = 100.0  # added to the value of weights that cannot keep their floor
FIRST_STRETCH, LAST_STRETCH = 0.02, 2e-4  # of a lattice's pitch
GOOD_GUESS = 1.5  # dB over the goal, within which a quick look is finished to see if it meets it


class Result(NamedTuple):
    """As a tuple, lower is better."""

    broken: float  # by how much the constraints are, in logs of powers; more if the floor is
    figure: float  # the mask level, the margin's negative, or the residual, all in dB
    layout: Layout | None


NOTHING = Result(math.inf, math.inf, None)


class Search:
    def __init__(
        self, problem: Problem, seed: int, effort: int, *, squares: bool, moving: bool
    ) -> None:
        self.problem, self.geometry, self.seed, self.effort = (
            problem,
            problem.geometry,
            seed,
            effort,
        )
        self.squares, self.moving = squares, moving
        self.pools: dict[int, list[Candidate]] = defaultdict(list)
        self.results: dict[int, Result] = {}
        self.descents = 0
        crowd = moving and self.geometry.planar
        self._stages = SCREEN_SQUARES if squares else SCREEN_PANEL if crowd else SCREEN
        self._optimisers: dict[tuple[float, int], Optimiser] = {}
        self._mixed = np.flatnonzero(abs(problem.fields).max(axis=0) > 0)
        self._reception = problem.reception

    def seconds(self, count: int) -> float:
        """The work allowed at a count. It is counted, not timed, so that a search repeats."""
        if self.geometry.planar:
            usual = 0.1 * count**1.05
        else:
            usual = min(count / 8, 1) ** 2 * max(count / 20, 1) ** 1.3
        return usual * self.effort / 10 * (1 if self.moving else 0.3)

    def _length(self, count: int) -> float:
        """Of the aperture, as much as `count` dipoles on a line can use."""
        geometry = self.geometry
        if geometry.planar or not self.problem.pencil:
            return geometry.length
        useful = max(count * (geometry.spacing + 1), 3 / max(self.problem.guards[1], 1e-9))
        return min(geometry.length, 2.0 ** math.ceil(math.log2(useful)))

    def _optimiser(self, count: int, density: int) -> Optimiser:
        key = self._length(count), COARSE if self.squares else density
        if key not in self._optimisers:
            extents = np.array([self.geometry.width, key[0]])
            self._optimisers[key] = Optimiser(self.problem, extents, key[1], self.squares)
        return self._optimisers[key]

    def _enclosure(self, count: int) -> Enclosure:
        return self.geometry.enclosure(count, self._length(count)) if self.moving else FIXED

    def run(
        self,
        count: int,
        share: float = 1.0,
        goal: float = -math.inf,
        start: Candidate | None = None,
    ) -> Result:
        """Spend this share of the count's work, and keep the best so far. `goal` is enough."""
        rng = np.random.default_rng([self.seed, count, self.descents])
        optimiser, pool = self._optimiser(count, COARSE), self.pools[count]
        proposer = proposer_for(self.problem, self._length(count), rng, moving=self.moving)
        near = sorted(
            (n for n in self.pools if n != count and self.pools[n]), key=lambda n: abs(n - count)
        )
        seeds = [proposer.resized(d, count) for n in near[:2] for d in self.pools[n][:2]]
        seeds += [start] if start else []
        history: list[list[float]] = [[] for _ in self._stages]
        began, work, tried, enclosure = (
            optimiser.work,
            share * self.seconds(count),
            0,
            self._enclosure(count),
        )
        while seeds or tried < FEWEST or optimiser.work - began < work:
            early = (
                not pool
                or count == 1
                or tried < FEWEST / 2
                or optimiser.work - began < FRESH * work
            )
            if seeds:
                candidate, raced = seeds.pop(), False
            elif early:
                candidate, raced = proposer.fresh(count, self._axes(rng, pool, None)), True
            else:
                parent, other = (pool[int(len(pool) * rng.random() ** 3)] for _ in range(2))
                candidate, raced = (
                    proposer.jumped(parent, other, self._axes(rng, pool, parent)),
                    True,
                )
            self._screen(optimiser, enclosure, candidate, pool, history if raced else None)
            tried += 1
        finalists = [
            candidate
            for candidate in pool[:FINALISTS]
            if candidate.value < pool[0].value + WITHIN_REACH
        ]
        for candidate in finalists if share >= 1 else finalists[:1]:
            self._keep(count, self._finished(candidate, goal if share < 1 else -math.inf))
        if self.results[count].layout is None:  # too crowded to descend: a lattice may still fit
            self._keep(count, self._scored(self._on_lattice(count, rng)))
        return self.results[count]

    def _keep(self, count: int, found: Result) -> None:
        self.results[count] = min(
            self.results.get(count, NOTHING), found, key=lambda each: each[:2]
        )

    def _axes(self, rng: Generator, pool: list[Candidate], parent: Candidate | None) -> Indices:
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
        optimiser: Optimiser,
        enclosure: Enclosure,
        candidate: Candidate,
        pool: list[Candidate],
        history: list[list[float]] | None,
    ) -> None:
        """With a `history` of each stage's values, it must be among the better ones to go on."""
        self.descents += 1
        stages = self._stages
        weak = self._reception[candidate.axes] @ self._reception[candidate.axes]
        handicap = BELOW_FLOOR * (weak * self.problem.feed.bound**2 < 1)
        for index, stage in enumerate(stages):
            candidate = optimiser.descended(candidate, (stage,), enclosure)
            value = float(candidate.value + handicap)
            if history is not None and stage is not stages[-1]:
                place = bisect.bisect(history[index], value)
                history[index].insert(place, value)
                if place > GO_ON * len(history[index]):
                    return
        rivals = [each for each in pool if abs(each.value - value) < DISTINCT]
        if all(value < each.value for each in rivals):
            others = [each for each in pool if abs(each.value - value) >= DISTINCT]
            pool[:] = sorted([*others, replace(candidate, value=value)], key=lambda d: d.value)[
                :POOL
            ]

    def _finished(self, candidate: Candidate, goal: float) -> Result:
        """One that is far from a finite `goal` is only placed and scored."""
        count = len(candidate.axes)
        optimiser, enclosure = self._optimiser(count, FINE), self._enclosure(count)
        level = self.problem.goal.decibels / np.log(10) * candidate.value
        rough = math.isfinite(goal) and not self.squares and level > goal + GOOD_GUESS
        if not (self.moving or rough):
            candidate = self._best_pitch(optimiser, candidate)
        candidate = optimiser.descended(candidate, FINISH[:2] if rough else FINISH, enclosure)
        if self.moving:
            candidate.point[:2] = self.geometry.settled(candidate.point[:2], enclosure)
        return self._scored(candidate)

    def _best_pitch(self, optimiser: Optimiser, candidate: Candidate) -> Candidate:
        """A compass search: the best pitch lies on a cliff, where a grating lobe appears."""
        best, step = optimiser.descended(candidate, FINISH[:2]), FIRST_STRETCH
        moves = [
            (axis, sign) for axis in ((X, Y) if self.geometry.planar else (Y,)) for sign in (1, -1)
        ]
        while step > LAST_STRETCH:
            for axis, sign in moves:
                point = best.point.copy()
                point[axis] *= math.exp(sign * step)
                if feasible(self.geometry, point[:2]):
                    new = optimiser.descended(replace(best, point=point), FINISH[1:2])
                    if new.value < best.value - DISTINCT / 10:
                        best = new
                        break
            else:
                step /= 2
        return best

    def _on_lattice(self, count: int, rng: Generator) -> Candidate:
        lattice = proposer_for(self.problem, self._length(count), rng, moving=False)
        candidate = lattice.fresh(count, np.array([self._reception.argmax()]))
        return self._optimiser(count, FINE).descended(candidate, SCREEN + FINISH)

    def _scored(self, candidate: Candidate) -> Result:
        problem, axes, floor = self.problem, candidate.axes, self.problem.feed.bound
        if not (feasible(self.geometry, candidate.point[:2]) and self._reception[axes].any()):
            return NOTHING
        fit = Fit(problem, places := self.geometry.placed(candidate.point), axes)
        weights = candidate.taper * problem.steering(places, axes)
        weights = fit.with_unit_gain(weights, np.inf if problem.feed.equal else floor)
        score = Score(Pattern(problem, problem.radiator.antenna(places, axes), weights))
        figure = (
            float(decibels(fit.residual(weights))) if self.squares else problem.goal.figure(score)
        )
        broken = sum(max(np.nan_to_num(limit.excess(score)), 0) for limit in problem.constraints)
        broken += BELOW_FLOOR if np.linalg.norm(weights) > floor * (1 + 1e-9) else 0
        layout = Layout(places, axes, 0, weights=weights)
        return Result(float(broken), -300.0 if math.isnan(figure) else figure, layout)
