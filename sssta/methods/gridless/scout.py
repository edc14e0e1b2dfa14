"""A search's tasks: screen some proposals, or finish one. Each may run in another process.

Proposals descend on a soft maximum that grows sharper in stages, and only the better ones go on to
the next stage. The best few are finished on a finer grid, and judged by the scorer.
"""

import bisect
import math
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numpy.random import Generator

from ..._types import Complexes, Indices, Reals
from ...limits.built import judged
from ...measures.pattern import Pattern
from ...measures.scorer import Score
from ...physics.model import decibels
from ...physics.sums import MANY
from ...physics.wires.antenna import Wired
from ...problem import Problem
from ...problem.geometry import feasible
from ...problem.sites import Listed, OnSites
from ...runtime.threads import one_thread
from ...solvers.softmax import Enclosure, X, Y
from ...weights.candidate import FIXED, Candidate, Stage
from ...weights.codes import coded, with_table
from ...weights.least_squares import Fit
from ...weights.optimiser import COARSE, FINE, FINISH, HOPELESS, Optimiser, lowest_weights
from ..layout import Layout
from .on_sites import proposer_for
from .proposals import Proposer
from .thinning import Thinner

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
# A crowd of very many is still rearranging when its screening ends.
SETTLE = (Stage(64, 800, 1e-5, firmness=0.5),)
SCREEN_SQUARES = (Stage(4, 60, 2e-2), Stage(32, 200, 3e-3))
GO_ON = 0.4  # share of the proposals that pass each stage
POOL = 12
DISTINCT = 2e-3  # candidates whose values are closer count as one
MIXING = 0.2  # share of the proposals that mix orientations, while the best array has only one
USEFUL = 0.05  # of the best orientation's reception, for an array of one orientation
BELOW_FLOOR = 100.0  # added to the value of weights that cannot keep their floor
FIRST_STRETCH, LAST_STRETCH = 0.02, 2e-4  # of a lattice's pitch
GOOD_GUESS = 1.5  # dB over the goal, within which a quick look is finished to see if it meets it
PROPOSING = 1e-5  # seconds for each element that is put on a site

History = list[list[float]]  # the values so far after each stage, in order


class Result(NamedTuple):
    """By its first two parts, lower is better."""

    broken: float  # by how much the constraints are, in logs of powers; more if the floor is
    figure: float  # the mask level, the margin's negative, or the residual, all in dB
    layout: Layout | None
    rough: bool = False  # it was not finished, so it may pass its constraints by a little


NOTHING = Result(math.inf, math.inf, None)


class Errand(NamedTuple):
    """Screen the `seeds`; or else proposals, `fresh` or from the pool, until the work is spent."""

    elements: int
    key: tuple[int, ...]  # of its random numbers
    work: float
    seeds: list[Candidate]
    fresh: bool
    pool: list[Candidate]
    history: History


class Report(NamedTuple):
    found: list[Candidate]
    values: History  # that it adds
    tried: int
    work: float


def entered(pool: list[Candidate], new: Candidate) -> list[Candidate]:
    rivals = [each for each in pool if abs(each.value - new.value) < DISTINCT]
    if any(each.value <= new.value for each in rivals):
        return pool
    others = [each for each in pool if abs(each.value - new.value) >= DISTINCT]
    return sorted([*others, new], key=lambda each: each.value)[:POOL]


@dataclass(frozen=True)
class Scout:
    problem: Problem
    squares: bool  # the error is lowered, in place of the goal
    regular: bool  # the spacing stays equal
    name: str = field(default_factory=lambda: uuid4().hex)  # by which a worker knows it again

    def __reduce__(self) -> tuple[Any, ...]:
        return _known, (_Named(self.name, (self.problem, self.squares, self.regular)),)

    @cached_property
    def _optimisers(self) -> dict[tuple[float, int], Optimiser]:
        return {}

    @cached_property
    def moving(self) -> bool:
        return not (self.regular or isinstance(self.problem.geometry, OnSites))

    @cached_property
    def stages(self) -> tuple[tuple[Stage, ...], ...]:
        """After each but the last, the proposals race.

        Under constraints they are slow to settle.
        """
        crowd = self.moving and self.problem.geometry.planar
        stages = SCREEN_SQUARES if self.squares else SCREEN_PANEL if crowd else SCREEN
        if not (self.moving or self.problem.feed.free_phases):  # there is nothing to descend by
            return (stages[-1:],)
        first = 2 if self.problem.constraints else 1
        return stages[:first], *((stage,) for stage in stages[first:])

    @cached_property
    def thinner(self) -> Thinner | None:
        """Where sites are few enough to choose among, and choosing does not change the others."""
        problem, geometry = self.problem, self.problem.geometry
        if not isinstance(geometry, Listed) or geometry.fine or geometry.all_filled or self.regular:
            return None
        if isinstance(problem.radiator, Wired) or not problem.pencil:
            return None
        return Thinner(problem, geometry, int(problem.reception.argmax()))

    def length(self, count: int) -> float:
        """Of the aperture, as much as `count` dipoles on a line can use."""
        geometry = self.problem.geometry
        if geometry.planar or geometry.tied or not self.problem.pencil:
            return geometry.length
        useful = max(count * (geometry.spacing + 1), 3 / max(self.problem.guards[1], 1e-9))
        return min(geometry.length, 2.0 ** math.ceil(math.log2(useful)))

    def _optimiser(self, count: int, density: int) -> Optimiser:
        key = self.length(count), COARSE if self.squares else density
        if key not in self._optimisers:
            extents = np.array([self.problem.geometry.width, key[0]])
            self._optimisers[key] = Optimiser(
                self.problem, extents, key[1], self.squares, searching=True
            )
        return self._optimisers[key]

    def proposer(self, count: int, rng: Generator) -> Proposer:
        return proposer_for(self.problem, self.length(count), rng, regular=self.regular)

    def _enclosure(self, axes: Indices) -> Enclosure:
        if self.regular or isinstance(geometry := self.problem.geometry, OnSites):
            return FIXED
        return geometry.for_axes(axes).enclosure(len(axes), self.length(len(axes)))

    def _axes(self, rng: Generator, pool: list[Candidate], parent: Candidate | None) -> Indices:
        """The orientations for a proposal. Mixed ones cost more, and must earn their share."""
        mixed, reception = self.problem.useful_axes, self.problem.reception
        if len(mixed) == 1 or rng.random() < (0.8 if pool and np.ptp(pool[0].axes) else MIXING):
            return mixed
        if parent:
            return np.unique(parent.axes)
        return rng.choice(np.flatnonzero(reception >= USEFUL * reception.max()), 1)

    def turned(self, best: Candidate) -> list[list[Candidate]]:
        """It, with one element turned. Chance seldom finds the one place where that pays."""
        reception, geometry = self.problem.reception, self.problem.geometry
        useful, found = np.flatnonzero(reception >= USEFUL * reception.max()), []
        for n, axis in product(range(len(best.axes)), useful if len(useful) > 1 else ()):
            axes = np.where(np.arange(len(best.axes)) == n, axis, best.axes)
            if np.any(
                (axes := geometry.own_axes(best.point[:2].T + geometry.centre, axes)) != best.axes
            ):
                found.append([replace(best, axes=axes)])
        return found

    def screen(self, errand: Errand) -> Report:
        count, rng, pool = errand.elements, np.random.default_rng(errand.key), errand.pool
        optimiser, proposer = self._optimiser(count, COARSE), self.proposer(count, rng)
        history, seeds = [list(each) for each in errand.history], list(errand.seeds)
        report, optimiser.work, tried = Report([], [[] for _ in history], 0, 0.0), 0.0, 0
        with one_thread():
            while seeds or not (errand.seeds or (tried and optimiser.work >= errand.work)):
                if seeds:
                    candidate = seeds.pop()
                elif errand.fresh or not pool or count == 1:
                    candidate = proposer.fresh(count, self._axes(rng, pool, None))
                else:
                    parent, other = (pool[int(len(pool) * rng.random() ** 3)] for _ in range(2))
                    candidate = proposer.jumped(parent, other, self._axes(rng, pool, parent))
                raced = len(errand.seeds) != 1
                if new := self._screened(optimiser, candidate, history if raced else None, report):
                    pool = entered(pool, new)
                optimiser.work += 0 if self.moving else PROPOSING * (count + 20)
                tried += 1
        found = [each for each in pool if not any(each is old for old in errand.pool)]
        return report._replace(found=found, tried=tried, work=optimiser.work)

    def _screened(
        self, optimiser: Optimiser, candidate: Candidate, history: History | None, report: Report
    ) -> Candidate | None:
        """With a `history` of each stage's values, it must be among the better ones to go on."""
        problem, axes = self.problem, candidate.axes
        if not (self.moving or feasible(problem.geometry.for_axes(axes), candidate.point[:2])):
            return None
        weak = problem.reception[axes] @ problem.reception[axes] * problem.feed.bound**2 < 1
        for index, stages in enumerate(self.stages):
            candidate = optimiser.descended(candidate, stages, self._enclosure(axes))
            value = float(candidate.value + (BELOW_FLOOR if weak else 0))
            if history is not None and stages is not self.stages[-1]:
                history[index].insert(place := bisect.bisect(history[index], value), value)
                report.values[index].append(value)
                if place > GO_ON * len(history[index]):
                    return None
        return replace(candidate, value=value) if math.isfinite(value) else None

    def thin(self, errand: Errand) -> Report:
        """Choose among the sites by a table of their patterns, and screen what that finds."""
        thinner = self.thinner
        assert thinner
        rng, count = np.random.default_rng(errand.key), errand.elements
        with one_thread():
            seeds = thinner.by_tabu(
                count, rng, errand.work, [] if errand.fresh else errand.pool[:3]
            )
            if not self.problem.feed.equal:
                seeds = seeds[:2] + [
                    each for _ in range(3) for each in thinner.by_pruning(count, rng)
                ]
        report = self.screen(errand._replace(seeds=seeds, work=0.0))
        return report._replace(work=report.work + errand.work)

    def far_from(self, candidate: Candidate, goal: float) -> bool:
        level = self.problem.goal.decibels / np.log(10) * candidate.value
        return bool(math.isfinite(goal) and not self.squares and level > goal + GOOD_GUESS)

    def finish(self, candidate: Candidate, goal: float = -math.inf) -> Result:
        """One that is far from a finite `goal` is only placed and scored."""
        problem, axes = self.problem, candidate.axes
        optimiser, enclosure = self._optimiser(len(axes), FINE), self._enclosure(axes)
        rough = self.far_from(candidate, goal)
        geometry = problem.geometry.for_axes(axes)
        with one_thread():
            if self.regular and not (rough or isinstance(geometry, OnSites)):
                candidate = self._best_pitch(optimiser, candidate)
            crowd = self.moving and geometry.planar and len(axes) > MANY and not self.squares
            stages = FINISH[:2] if rough else SETTLE + FINISH if crowd else FINISH
            candidate = optimiser.descended(candidate, stages, enclosure)
            if self.moving and not isinstance(geometry, OnSites):
                candidate.point[:2] = geometry.settled(candidate.point[:2], enclosure)
            if not (feasible(geometry, candidate.point[:2]) and problem.reception[axes].any()):
                return NOTHING
            places = geometry.placed(candidate.point)
            weights = candidate.taper * problem.steering(places, axes)
            if isinstance(problem.radiator, Wired) and problem.feed.free_phases and not rough:
                weights = lowest_weights(problem, places, axes, weights, np.inf, near=True)
            found = self.judge(places, axes, weights)
        if rough and problem.constraints:
            return found._replace(
                broken=found.broken if found.broken > HOPELESS else 0.0, rough=True
            )
        return found

    def last_resort(self, count: int) -> Result:
        """Too crowded to descend: a lattice may still fit."""
        scout, axes = (
            Scout(self.problem, self.squares, True),
            np.array([self.problem.reception.argmax()]),
        )
        candidate = scout.proposer(count, np.random.default_rng(count)).fresh(count, axes)
        return scout.finish(scout._optimiser(count, COARSE).descended(candidate, SCREEN))

    def _best_pitch(self, optimiser: Optimiser, candidate: Candidate) -> Candidate:
        """A compass search: the best pitch lies on a cliff, where a grating lobe appears."""
        geometry = self.problem.geometry.for_axes(candidate.axes)
        best, step = optimiser.descended(candidate, FINISH[:2]), FIRST_STRETCH
        moves = [(axis, sign) for axis in ((X, Y) if geometry.planar else (Y,)) for sign in (1, -1)]
        while step > LAST_STRETCH:
            for axis, sign in moves:
                point = best.point.copy()
                point[axis] *= math.exp(sign * step)
                if feasible(geometry, point[:2]):
                    new = optimiser.descended(replace(best, point=point), FINISH[1:2])
                    if new.value < best.value - DISTINCT / 10:
                        best = new
                        break
            else:
                step /= 2
        return best

    def judge(
        self, places: Reals, axes: Indices, weights: Complexes, *, final: bool = False
    ) -> Result:
        """If `final`, the weights are put on their steps, and a yield is the scorer's."""
        problem, fit, feed = self.problem, Fit(self.problem, places, axes), self.problem.feed
        weights = fit.with_unit_gain(weights, np.inf if feed.equal else feed.bound)
        antenna, smooth = problem.radiator.antenna(places, axes), problem.without_steps()
        pattern = Pattern(problem if final else smooth, antenna, weights)
        if final and feed.stepped:
            pattern = Pattern(problem, antenna, weights := coded(problem, antenna, weights))
            pattern = with_table(pattern) if feed.needs_table else pattern
        if self.squares and not problem.constraints:
            broken, figure = 0.0, 0.0
        else:
            broken, figure, _ = judged(Score(pattern), final=final)
        figure = float(decibels(fit.residual(weights))) if self.squares else figure
        broken += BELOW_FLOOR if np.linalg.norm(weights) > feed.bound * (1 + 1e-9) else 0
        layout = Layout(places, axes, 0, weights=weights, coded=final and feed.stepped)
        return Result(broken, -300.0 if math.isnan(figure) else figure, layout)


@dataclass(frozen=True)
class _Named:
    name: str
    parts: tuple[Problem, bool, bool] = field(compare=False)


@lru_cache(maxsize=4)
def _known(named: _Named) -> Scout:
    """A worker keeps what a scout has prepared, from one task to the next."""
    return Scout(*named.parts, named.name)
