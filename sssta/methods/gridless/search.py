"""The search at one count: it hands out a scout's tasks, and keeps the best of what they find.

A task sees what was found up to a fixed number of tasks before it, so that many can run at once
and the result is the same however many do. A harder problem starts from an easier one's best.
"""

import bisect
import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...physics.sums import MANY
from ...physics.wires.antenna import Wired
from ...problem import Problem
from ...problem.sites import Listed, OnSites
from ...runtime.crew import Progress, current_crew
from ...weights.candidate import Candidate
from ..layout import Layout
from .on_sites import every_choice, snapped
from .scout import NOTHING, Errand, History, Report, Result, Scout, entered

QUICK = 0.2  # share of a count's work for a look at it
FRESH = 0.35  # share of the work that goes to fresh starts
FEWEST = 8  # proposals at a count, however dear; half as many after an easier problem's best
ERRANDS = 48  # into which a count's work is cut at the usual effort
AHEAD, MOST_AHEAD = 4, 256  # errands that may be out at once: at the usual effort, and at any
THINNINGS = 4  # errands into which a tabu search's work is cut
FINALISTS, FINALISTS_ON_SITES = 3, 6
WITHIN_REACH = 0.12  # of the best candidate's value (0.5 dB): finishing gains no more on it
SAME = 0.01  # of two values: where finishing is dear, it is not done again for so little
MOST_TURNED = 24  # elements, up to which each is tried in every other orientation
GUIDED = 3  # of an easier problem's best arrays are starts
EVERY_CHOICE = 4000  # choices of sites, up to which all are tried at the usual effort
USUAL_EFFORT = 10


class Search:
    def __init__(
        self, problem: Problem, seed: int, effort: int, *, squares: bool, regular: bool = False
    ) -> None:
        self.problem, self.seed, self.effort = problem, seed, effort
        self.squares, self.regular, self.scout = squares, regular, Scout(problem, squares, regular)
        self.pools: dict[int, list[Candidate]] = defaultdict(list)
        self.results: dict[int, Result] = {}
        self.descents = 0
        self._finished: dict[int, float] = {}  # the value of a candidate that a quick look finished
        self._starts: dict[int, Candidate] = {}
        easier = problem.ideal() or (None if regular else self._off_sites())
        self._guide = easier and Search(easier, seed, effort, squares=squares, regular=regular)

    def _off_sites(self) -> Problem | None:
        """Where a tabu search does not choose the sites, free positions show where to look."""
        problem, geometry = self.problem, self.problem.geometry
        if not isinstance(geometry, OnSites) or (
            isinstance(geometry, Listed) and geometry.all_filled
        ):
            return None
        chosen = self.scout.thinner and problem.feed.equal and self.scout.thinner.table is not None
        if chosen or not problem.radiator.point_sources or problem.cut.tied:
            return None
        return replace(problem, geometry=geometry.loosened())

    def seconds(self, count: int) -> float:
        """The work allowed at a count. It is counted, not timed, so that a search repeats."""
        problem = self.problem
        if problem.geometry.planar:
            usual = 0.1 * count**1.05
            if problem.radiator.point_sources and count > MANY:  # FINUFFT does more in the time
                usual *= (MANY / count) ** 0.9
        else:
            usual = min(count / 8, 1) ** 2 * max(count / 20, 1) ** 1.3
        if isinstance(problem.radiator, Wired) and problem.feed.equal:  # only new positions help
            usual *= 2 if problem.geometry.planar else 5
        elif self.regular or problem.ideal() or (not self.scout.moving and count > 32):
            usual *= 0.3
        return usual * self.effort / USUAL_EFFORT

    def _thinning_seconds(self) -> float:
        geometry = self.problem.geometry
        assert isinstance(geometry, Listed)
        sites, share = len(geometry.sites), 1 if self.problem.feed.equal else 0.1
        return share * max(min(sites / 80, 1) ** 2 * 4, sites / 80) * self.effort / USUAL_EFFORT

    def candidate_at(
        self, places: Reals, axes: Indices, weights: Complexes | None = None
    ) -> Candidate:
        taper = None if weights is None else weights / self.problem.steering(places, axes)
        return Candidate.of(self.problem.geometry.centred(places).T, axes, taper)

    def adopt(self, layout: Layout) -> None:
        """An easier problem's answer: a start, and as it stands a result to do no worse than."""
        places, axes = layout.positions, layout.axes
        assert layout.weights is not None
        self._starts[len(axes)] = self.candidate_at(places, axes, layout.weights)
        self._keep(len(axes), self.scout.judge(places, axes, layout.weights, final=True))

    def _seeds(self, count: int, share: float, start: Candidate | None) -> list[Candidate]:
        rng = np.random.default_rng([self.seed, count, self.descents])
        proposer, geometry = self.scout.proposer(count, rng), self.problem.geometry
        near = sorted(
            (n for n in self.pools if n != count and self.pools[n]), key=lambda n: abs(n - count)
        )
        seeds = [proposer.resized(each, count) for n in near[:2] for each in self.pools[n][:2]]
        if count in self._starts:
            seeds.append(self._starts[count])
        elif (guide := self._guide) and count <= guide.problem.geometry.capacity:
            exact = self.problem.ideal() or (isinstance(geometry, OnSites) and geometry.fine)
            guide.explore(count, share if exact else share * QUICK)
            found = guide.pools[count][:GUIDED]
            if isinstance(geometry, OnSites) and guide.scout.moving:
                if found and exact and (layout := guide.scout.finish(found[0]).layout):
                    found.append(self.candidate_at(layout.positions, layout.axes, layout.weights))
                found = [snapped(geometry, each) for each in found]
            seeds = seeds[:2] + found
        return [*seeds, start] if start else seeds

    def explore(self, count: int, share: float = 1.0, start: Candidate | None = None) -> None:
        """Spend this share of the count's work on its pool."""
        scout, geometry, feed = self.scout, self.problem.geometry, self.problem.feed
        seeds, work = (
            [[each] for each in self._seeds(count, share, start)],
            share * self.seconds(count),
        )
        if scout.thinner and scout.thinner.table is not None:
            self._hand_out(scout.thin, count, share * self._thinning_seconds(), [], THINNINGS, 2)
            work = work if feed.free_phases or self.problem.constraints else 0
        if isinstance(geometry, Listed) and work and not (self.regular or geometry.all_filled):
            most, axis = (
                EVERY_CHOICE * share * self.effort / USUAL_EFFORT,
                self.problem.reception.argmax(),
            )
            every = list(every_choice(geometry, count, int(axis), most))
            seeds += [
                every[first :: ERRANDS // 4] for first in range(min(len(every), ERRANDS // 4))
            ]
        fewest = FEWEST // 2 if self._guide else FEWEST if work else 0
        self._hand_out(scout.screen, count, work, seeds, ERRANDS, fewest)
        if share >= 1 and count <= MOST_TURNED and self.pools[count] and not self.regular:
            self._hand_out(scout.screen, count, 0, scout.turned(self.pools[count][0]), ERRANDS, 0)

    def _hand_out(
        self,
        task: Callable[[Errand], Report],
        count: int,
        work: float,
        seeds: list[list[Candidate]],
        parts: int,
        fewest: int,
    ) -> None:
        crew, scale = current_crew(), max(self.effort / USUAL_EFFORT, 1)
        ahead, each = min(round(AHEAD * scale), MOST_AHEAD), work / (parts * scale)
        crew.expect(work)
        if work:  # else these few seeds only end a count's search
            crew.tell(Progress(count, 0.0, math.inf))
        history: History = [[] for _ in self.scout.stages]
        out: deque[Callable[[], Report]] = deque()
        key, spent, tried, done = (self.seed, count, self.descents), 0.0, 0, 0
        while True:
            usual = spent / done if done else each
            expected, begun = spent + len(out) * usual, tried + len(out)
            if len(out) < ahead and (seeds or begun < fewest or expected < work * (1 - 1e-9)):
                fresh = begun < fewest / 2 or expected < FRESH * work
                own, known = seeds.pop() if seeds else [], [list(values) for values in history]
                errand = Errand(
                    count, (*key, done + len(out)), each, own, fresh, self.pools[count], known
                )
                out.append(crew.submit(usual, task, errand))
            elif out:
                report = out.popleft()()
                for found in report.found:
                    self.pools[count] = entered(self.pools[count], found)
                for values, new in zip(history, report.values, strict=True):
                    for value in new:
                        bisect.insort(values, value)
                spent, tried, done = spent + report.work, tried + report.tried, done + 1
                self.descents += report.tried
                best = min((it.value for it in self.pools[count]), default=math.inf)
                crew.tell(
                    Progress(
                        count,
                        min(spent / work, 1) if work else 1.0,
                        best * self.problem.goal.decibels / math.log(10),
                    )
                )
            else:
                return

    def run(
        self,
        count: int,
        share: float = 1.0,
        goal: float = -math.inf,
        start: Candidate | None = None,
    ) -> Result:
        """Spend this share of the count's work, and keep the best so far. `goal` is enough."""
        current_crew().watcher.follow(self, count)
        self.explore(count, share, start)
        scout, crew, pool, feed = self.scout, current_crew(), self.pools[count], self.problem.feed
        most = FINALISTS_ON_SITES if scout.thinner and (count <= 32 or feed.equal) else FINALISTS
        most = min(most, 2) if count > MANY else most  # each then takes a quarter of the search
        dear = (
            feed.tolerances
            or self.problem.constraints
            or not (self.problem.radiator.point_sources or feed.equal)
        )
        finalists = [
            it
            for it in pool[: 1 + bool(self.problem.constraints) if dear else most]
            if it.value < pool[0].value + WITHIN_REACH
        ]
        if share >= 1:
            goal = -math.inf
            known = self._finished.get(count, math.inf)
            finalists = [it for it in finalists if abs(it.value - known) > SAME or not dear]
        elif finalists and not scout.far_from(finalists[0], goal):
            self._finished[count] = finalists[0].value
        waits = [
            crew.submit(self.seconds(count) / 8, scout.finish, it, goal)
            for it in finalists[: None if share >= 1 else 1]
        ]
        best = min((wait() for wait in waits), key=lambda each: each[:2], default=NOTHING)
        if best.layout is None and self.results.get(count, NOTHING).layout is None:
            best = scout.last_resort(count)
        if (layout := best.layout) and (feed.stepped or feed.tolerances) and not best.rough:
            assert layout.weights is not None
            best = scout.judge(layout.positions, layout.axes, layout.weights, final=True)
        self._keep(count, best)
        return self.results[count]

    def _keep(self, count: int, found: Result) -> None:
        if self.results.get(count, NOTHING).rough and found.layout and not found.rough:
            del self.results[count]
        self.results[count] = min(
            self.results.get(count, NOTHING), found, key=lambda each: each[:2]
        )
