"""Lower a soft maximum over the goal's samples, by the weights alone or by the positions too.

This serves whatever the cone program cannot: the sphere, a scan, a band, a panel, a mask file.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._types import Complexes, Indices, Reals
from ..limits.built import judged
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.wires.antenna import Wired
from ..problem import Problem
from ..problem.rows import panel_steps
from ..solvers.softmax import IMAGINARY, REAL, Enclosure, X, Y
from .candidate import FIXED, Candidate, Demands, Descent, Model, Stage, Task
from .many_sources import ManySources
from .point_sources import PointSources
from .port_fields import PortFields
from .quick_wires import QuickWires

COARSE, FINE = 5, 10  # samples in a unit of u or v for each wavelength: searching, and finishing
LEAST_SIZE = 3.0  # wavelengths
INSIDE = 0.998  # of the bound on |w|^2, since a penalty gives a little
SPARE = 1e-4  # in the log of a power, which is 4.3 dB: what a constraint is kept with
HOPELESS = 0.2  # a constraint that stays broken by more will not be kept
MOST_FOR_INVERSE = 1600  # variables; beyond, keeping it costs more than an evaluation
# Under constraints a descent is slow to get going, and with the whole inverse it ends sharply.
PATIENCE, SETTLED, FINAL = 400, 3e-3, 1e-4  # least iterations; tolerances, early and late
SPREADS = 1.5  # of the field's error are added to each sample, to stand for built arrays
BLUNTER = 128, 512  # divide the last sharpness: built, a lobe that is nearly the highest counts too
FARTHEST = 1.0  # that a constraint is shifted at a time
ROUNDS = 7  # of holding the constraints to the scorer
ROUGH = (Stage(4, 100, 1e-3), Stage(16, 200, 1e-3))
FINISH = (
    Stage(64, 200, 3e-4),
    Stage(256, 300, 1e-4),
    Stage(1024, 300, 3e-5, True),
    Stage(4096, 300, 2e-5, True),
    Stage(4096, 200, 2e-5, True),
)


class Optimiser:
    """For arrays of up to `extents` (x and y). `squares`: the error in place of the goal."""

    def __init__(
        self,
        problem: Problem,
        extents: Reals,
        density: int,
        squares: bool = False,
        bound: float = np.inf,  # on |w|, if tighter than the feed's
        *,
        searching: bool = False,  # among positions, so that wires take their quick model
        tabled: bool = False,  # even point sources take a table of each port's field
    ) -> None:
        problem = problem.without_steps()
        self.problem, self.squares, self.bound = problem, squares, min(bound, problem.feed.bound)
        self.work = 0.0  # rough seconds so far, counted and not timed, so that a search repeats
        sizes = np.maximum(extents + problem.radiator.detail, LEAST_SIZE)
        self.steps = 1 / (density * sizes * problem.goal.fineness(problem))
        if squares and problem.geometry.planar:
            self.steps = panel_steps(problem.geometry)
        limits = enumerate(problem.constraints)
        demands = Demands(
            [] if squares else problem.goal.ratios(problem, self.steps),
            [(n, ratio) for n, limit in limits for ratio in limit.ceilings(problem, self.steps)],
        )
        self.model: Model
        tabled = tabled or (squares and problem.cut.tied)
        if problem.radiator.point_sources and not tabled:
            kind = ManySources if problem.geometry.planar and not squares else PointSources
            self.model = kind(problem, self.steps, demands)
        elif searching and isinstance(problem.radiator, Wired) and not tabled:
            self.model = QuickWires(problem, self.steps, demands)
        else:
            self.model = PortFields(problem, demands)

    def objective(
        self, candidate: Candidate, stage: Stage, spare: Reals
    ) -> Callable[[Reals, Reals], float]:
        """Of a tabled one, for a search of another kind. It holds the constraints with `spare`."""
        assert isinstance(self.model, PortFields)
        task = self._begun(candidate, FIXED)[1]
        return self.model.objective(
            candidate, task._replace(stage=stage, shifts=task.shifts + spare)
        )[0]

    def pattern(self, candidate: Candidate) -> Pattern:
        problem, axes = self.problem, candidate.axes
        places = problem.geometry.absolute(candidate.point)
        weights = candidate.taper * problem.steering(places, axes)
        return Pattern(problem, problem.radiator.antenna(places, axes), weights)

    def _bound(self, axes: Indices) -> float:
        """On |w|^2. Elements that cannot reach the floor stay within 3 dB of their best."""
        if self.problem.feed.equal:
            return np.inf
        wanted, most = self.bound**2, float((self.problem.reception[axes] ** 2).sum())
        if most * wanted <= 1:
            return 2 / max(most, 1e-30)
        return max(INSIDE * wanted, (wanted + 1 / most) / 2)

    def _begun(self, candidate: Candidate, enclosure: Enclosure) -> tuple[Candidate, Task]:
        feed, taper = self.problem.feed, candidate.taper
        free = [X] * (enclosure.half_width > 0) + [Y] * (enclosure is not FIXED)
        if not feed.free_phases:
            taper = np.ones(len(taper))
        elif not feed.equal and self.model.real(candidate):
            taper, free = _nearest_real(taper), [*free, REAL]
        else:
            taper = np.exp(1j * np.angle(taper)) if feed.equal else taper
            free += [REAL, IMAGINARY]
        rows, unit = np.array(free, np.int64), feed.equal and feed.free_phases
        shifts, bound = np.full(len(self.problem.constraints), SPARE), self._bound(candidate.axes)
        error = 0.0 if self.squares else SPREADS * feed.tolerances.spread
        size = (len(free) * len(taper) + 3) // 4 * 4
        stiff = bool(self.problem.constraints) or not self.problem.radiator.point_sources
        inverse = np.zeros(2 * (size if stiff and size <= MOST_FOR_INVERSE else 0,))
        task = Task(ROUGH[0], enclosure, rows, unit, bound, error, shifts, inverse, Demands([], []))
        return Candidate.of(candidate.point[:2].T, candidate.axes, taper), task

    def _through(self, candidate: Candidate, task: Task, stage: Stage) -> tuple[Descent, Task]:
        if stage.exchange:
            pattern, (ratios, ceilings) = self.pattern(candidate), task.peaks
            ratios = ratios + ([] if self.squares else self.problem.goal.peaks(pattern))
            limits = enumerate(self.problem.constraints)
            ceilings = ceilings + [(n, ratio) for n, it in limits for ratio in it.peaks(pattern)]
            task = task._replace(peaks=Demands(ratios, ceilings))
        firm = task.enclosure._replace(firmness=stage.firmness)
        if self.problem.constraints:
            stage = stage._replace(
                iterations=max(stage.iterations, PATIENCE),
                tolerance=min(stage.tolerance, SETTLED) if not stage.exchange else FINAL,
            )
        stage = stage if len(task.free) else stage._replace(iterations=0)
        descent = self.model.descend(candidate, task._replace(stage=stage, enclosure=firm))
        self.work += descent.work
        return descent, task

    def descended(
        self, candidate: Candidate, stages: tuple[Stage, ...], enclosure: Enclosure = FIXED
    ) -> Candidate:
        """Positions move if they have an `enclosure`."""
        candidate, task = self._begun(candidate, enclosure)
        for stage in stages:
            descent, task = self._through(candidate, task, stage)
        if not (
            stages[-1].exchange and len(task.free) and (self.problem.constraints or task.error)
        ):
            return replace(candidate, value=descent.value)
        if (
            isinstance(self.model, QuickWires)
            and self.problem.feed.free_phases
            and not self.problem.constraints
        ):
            descent, _ = self._through(candidate, task, FINISH[-2]._replace(bluntness=BLUNTER[0]))
            return replace(candidate, value=descent.value)  # the full model's weights follow
        tried, last = [], FINISH[-2]
        for bluntness in (1, *BLUNTER) if task.error else (1,):
            if bluntness > 1:
                descent, task = self._through(
                    candidate, task, last := last._replace(bluntness=bluntness)
                )
            found, task = self._held(candidate, task, descent, last)
            tried += found
        _, _, value, point = min(tried, key=lambda each: each[:2])
        return Candidate(point, candidate.axes, value)

    def _held(
        self, candidate: Candidate, task: Task, descent: Descent, stage: Stage
    ) -> tuple[list[tuple[float, float, float, Reals]], Task]:
        """Shift each constraint by what the scorer finds, until it holds with nothing to spare."""
        tried, spare = [], SPARE * (100 if task.error else 1)
        for _ in range(ROUNDS):
            broken, figure, excesses = judged(Score(self.pattern(candidate)))
            tried.append(
                (
                    broken,
                    descent.value if self.squares else figure,
                    descent.value,
                    candidate.point.copy(),
                )
            )
            hopeless = broken > HOPELESS and any(broken > 0.8 * each[0] for each in tried[:-1])
            over = np.array(excesses)
            if hopeless or not (broken or np.any(over[descent.pressed] < -3 * spare)):
                break
            moved = np.where(descent.pressed | (over > 0), over + spare, 0).clip(
                -FARTHEST, FARTHEST
            )
            descent, task = self._through(
                candidate, task._replace(shifts=task.shifts + moved), stage
            )
            spare *= 3 if broken else 1
        return tried, task


def _nearest_real(taper: Complexes) -> Reals:
    return (taper * np.exp(-1j * np.angle(taper.sum()))).real


def lowest_weights(
    problem: Problem,
    places: Reals,
    axes: Indices,
    start: Complexes,
    bound: float,
    *,
    near: bool = False,
) -> Complexes:
    """For the goal or the least error, under the constraints, and at any scale.

    A `start` that is `near` them is only finished.
    """
    steering, points = problem.steering(places, axes), problem.geometry.relative(places)
    squares = problem.least_error
    optimiser = Optimiser(problem, np.ptp(points, axis=1), FINE, squares, bound)
    first = Candidate.of(points.T, axes, start / steering)
    return optimiser.descended(first, FINISH[2:] if near else ROUGH + FINISH).taper * steering
