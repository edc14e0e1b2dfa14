"""Any radiator at fixed positions: its powers are those of a table of each port's field."""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..physics.model import Antenna
from ..problem import Problem, samples
from ..problem.samples import Ratio
from ..solvers.softmax import IMAGINARY, REAL, SQUARES, TINY, Terms
from .candidate import Candidate, Task
from .least_squares import Fit

MEMORY = 96  # pairs of steps: beside a table's products they cost little


class _Table(NamedTuple):
    rows: Complexes  # (R, N)
    power: Indices  # (R,): the one to which each row's squared response adds
    terms: Terms


class PortFields:
    """Without `ratios`, it lowers the squared error."""

    def __init__(self, problem: Problem, ratios: list[Ratio] | None) -> None:
        self.problem, self.ratios = problem, ratios
        self._known: tuple[bytes, list[Complexes]] = b"", []

    def real(self, candidate: Candidate) -> bool:
        return False

    def _parts(self, antenna: Antenna, ratios: list[Ratio]) -> list[Complexes]:
        pairs = (pair for ratio in ratios for pair in ratio.by_state())
        return [part.steered(self.problem.feed, antenna) for pair in pairs for part in pair]

    def _table(self, candidate: Candidate, peaks: list[Ratio]) -> _Table:
        problem, axes = self.problem, candidate.axes
        antenna = problem.radiator.antenna(
            places := problem.geometry.absolute(candidate.point), axes
        )
        if self._known[0] != (key := places.tobytes() + axes.tobytes()):
            gain = samples.beam_samples(problem).columns(antenna)
            if self.ratios is None:
                S = Fit(problem, places, axes).reduced()[0] / np.sqrt(problem.energy)
                self._known = key, [S[None], S[None, :0], gain]
            else:
                self._known = key, [*self._parts(antenna, self.ratios), gain]
        parts = [*self._parts(antenna, peaks), *self._known[1]]
        edges = np.cumsum([0, *(part.shape[1] for part in parts)])
        owners = (
            np.tile(at + np.arange(p.shape[1]), len(p)) for at, p in zip(edges, parts, strict=False)
        )
        rows = np.concatenate([part.reshape(-1, len(axes)) for part in parts])
        rows *= problem.steering(places, axes)
        return _Table(rows, np.concatenate(list(owners)), Terms(edges, np.inf))

    def descend(self, candidate: Candidate, task: Task) -> tuple[float, float]:
        from ..solvers.softmax.descent import Course, descend_on
        from ..solvers.softmax.merit import merit

        (rows, power, terms), stage = self._table(candidate, task.peaks), task.stage
        terms, by_power = terms._replace(bound=task.bound), np.empty(terms.edges[-1])
        sharpness = SQUARES if self.ratios is None else stage.sharpness

        def objective(point: Reals, gradient: Reals) -> float:
            taper = point[REAL] + 1j * point[IMAGINARY]
            fields, norm = rows @ taper, np.vdot(taper, taper).real + TINY
            powers = np.bincount(power, fields.real**2 + fields.imag**2, len(by_power)) + TINY
            value, by_norm = merit(terms, powers, norm, sharpness, float(stage.sharpness), by_power)
            slope = 2 * (((by_power[power] * fields).conj() @ rows).conj() + by_norm * taper)
            gradient[REAL], gradient[IMAGINARY] = slope.real, slope.imag
            return value

        course = Course(task.free, stage.iterations, stage.tolerance, MEMORY)
        value, spent = descend_on(objective, candidate.point, course)
        return value, 1e-6 * (1000 + spent * (30 + 0.02 * len(rows) + 0.003 * rows.size))
