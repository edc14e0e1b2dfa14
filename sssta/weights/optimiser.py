"""Lower a soft maximum over the goal's samples, by the weights alone or by the positions too.

This serves whatever the cone program cannot: the sphere, a scan, a band, a panel, a mask file.
"""

import numpy as np

from .._types import Complexes, Indices, Reals
from ..measures.pattern import Pattern
from ..problem import Problem
from ..problem.rows import panel_steps
from ..problem.samples import Ratio
from ..solvers.softmax import IMAGINARY, REAL, Enclosure, X, Y
from .candidate import FIXED, Candidate, Model, Stage, Task
from .point_sources import PointSources
from .port_fields import PortFields

COARSE, FINE = 5, 10  # samples in a unit of u or v for each wavelength: searching, and finishing
LEAST_SIZE = 3.0  # wavelengths
INSIDE = 0.998  # of the bound on |w|^2, since a penalty gives a little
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
    ) -> None:
        self.problem, self.squares, self.bound = problem, squares, min(bound, problem.feed.bound)
        self.work = 0.0  # rough seconds so far, counted and not timed, so that a search repeats
        sizes = np.maximum(extents + problem.radiator.detail, LEAST_SIZE)
        self.steps = 1 / (density * sizes * problem.goal.fineness)
        if squares and problem.geometry.planar:
            self.steps = panel_steps(problem.geometry)
        ratios = None if squares else problem.goal.ratios(problem, self.steps)
        self.model: Model = (
            PointSources(problem, self.steps, ratios)
            if problem.radiator.point_sources
            else PortFields(problem, ratios)
        )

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

    def descended(
        self, candidate: Candidate, stages: tuple[Stage, ...], enclosure: Enclosure = FIXED
    ) -> Candidate:
        """Positions move if they have an `enclosure`."""
        free = [X] * (enclosure.half_width > 0) + [Y] * (enclosure is not FIXED)
        if self.problem.feed.equal:
            taper = None
        elif self.model.real(candidate):
            taper, free = _nearest_real(candidate.taper), [*free, REAL]
        else:
            taper, free = candidate.taper, [*free, REAL, IMAGINARY]
        candidate = Candidate.of(candidate.point[:2].T, candidate.axes, taper)
        rows, bound, peaks = np.array(free, np.int64), self._bound(candidate.axes), list[Ratio]()
        for stage in stages:
            if stage.exchange and not self.squares:
                peaks = peaks + self.problem.goal.peaks(self.pattern(candidate))
            firm = enclosure._replace(firmness=stage.firmness)
            task = Task(stage if free else stage._replace(iterations=0), firm, rows, bound, peaks)
            value, work = self.model.descend(candidate, task)
            self.work += work
        return Candidate(candidate.point, candidate.axes, value)


def _nearest_real(taper: Complexes) -> Reals:
    return (taper * np.exp(-1j * np.angle(taper.sum()))).real


def lowest_weights(
    problem: Problem, places: Reals, axes: Indices, start: Complexes, bound: float
) -> Complexes:
    """For the lowest mask level, or the widest margin, at any scale."""
    steering, points = problem.steering(places, axes), problem.geometry.relative(places)
    optimiser = Optimiser(problem, np.ptp(points, axis=1), FINE, bound=bound)
    first = Candidate.of(points.T, axes, start / steering)
    return optimiser.descended(first, ROUGH + FINISH).taper * steering
