"""Any radiator at fixed positions: its powers are those of a table of each port's field."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..physics.model import Antenna
from ..problem import Problem, samples
from ..solvers.softmax import IMAGINARY, REAL, SQUARES, TINY
from .candidate import Candidate, Ceiling, Demands, Descent, Task
from .least_squares import Fit, triangular
from .ledger import Ledger


class Fields(NamedTuple):
    """Each part is the responses to the weights, shape (P, K, N), as `Ledger` orders them."""

    goal: list[Complexes]
    held: list[Complexes]
    ceilings: list[Ceiling]

    @classmethod
    def of(cls, problem: Problem, antenna: Antenna, demands: Demands) -> "Fields":
        ratios = (each for ratio in demands.ratios for each in ratio.by_state())
        goal = [part.steered(problem.feed, antenna) for ratio in ratios for part in ratio[:2]]
        ceilings = [(n, each) for n, ratio in demands.ceilings for each in ratio.by_state()]
        held = []
        for _, ratio in ceilings:
            upper, lower = (part.steered(problem.feed, antenna) for part in ratio[:2])
            held += [triangular([*upper])[None] if ratio.summed else upper, lower]
        return cls(goal, held, ceilings)


class _Table(NamedTuple):
    rows: Complexes  # (R, N)
    power: Indices  # (R,): the one to which each row's squared response adds
    ledger: Ledger


class PortFields:
    """Where the `demands` have no ratios, it lowers the squared error."""

    def __init__(self, problem: Problem, demands: Demands) -> None:
        self.problem, self.demands, self.squares = problem, demands, not demands.ratios
        self._key, self._known = b"", Fields([], [], [])

    def real(self, candidate: Candidate) -> bool:
        return False

    def _fields(self, antenna: Antenna, places: Reals) -> Fields:
        problem, found = self.problem, Fields.of(self.problem, antenna, self.demands)
        gain, fit = (
            samples.beam_samples(problem).columns(antenna),
            Fit(problem, places, antenna.axes),
        )
        if self.squares:
            S, p = fit.reduced()
            found.goal.extend([S[None] / np.sqrt(problem.energy), S[None, :0]])
            if problem.cut.tied:
                gain = (p.conj() @ S / problem.energy)[None, None]
        return found._replace(goal=[*found.goal, gain])

    def _table(self, candidate: Candidate, peaks: Demands) -> _Table:
        problem, axes = self.problem, candidate.axes
        places = problem.geometry.absolute(candidate.point)
        antenna = problem.radiator.antenna(places, axes)
        if self._key != (key := places.tobytes() + axes.tobytes()):
            self._key, self._known = key, self._fields(antenna, places)
        more, known = Fields.of(problem, antenna, peaks), self._known
        parts = [*more.goal, *known.goal, *known.held, *more.held]
        starts = np.cumsum([0, *(sizes := [part.shape[1] for part in parts])])
        powers = [np.tile(np.arange(*starts[n : n + 2]), len(part)) for n, part in enumerate(parts)]
        rows = np.concatenate([part.reshape(-1, len(axes)) for part in parts])
        own = np.concatenate([np.sqrt((abs(part) ** 2).sum(axis=0).mean(axis=1)) for part in parts])
        ledger = Ledger.of(sizes, known.ceilings + more.ceilings, own)
        return _Table(rows * problem.steering(places, axes), np.concatenate(powers), ledger)

    def objective(
        self, candidate: Candidate, task: Task
    ) -> tuple[Callable[[Reals, Reals], float], _Table]:
        from ..solvers.softmax.merit import merit

        rows, power, ledger = table = self._table(candidate, task.peaks)
        terms, by_power = ledger.terms_for(task), np.empty(power.max() + 1)
        sharpness, stiff = SQUARES if self.squares else task.sharpness, float(task.stage.sharpness)

        def value_at(point: Reals, gradient: Reals) -> float:
            taper = point[REAL] + 1j * point[IMAGINARY]
            fields, norm = rows @ taper, np.vdot(taper, taper).real + TINY
            powers = np.bincount(power, fields.real**2 + fields.imag**2, len(by_power)) + TINY
            value, by_norm = merit(terms, powers, norm, sharpness, stiff, by_power)
            felt = np.flatnonzero(by_power[power])  # few are, under a sharp maximum
            pulls = (by_power[power[felt]] * fields[felt]).conj()
            slope = 2 * (
                (pulls @ (rows if len(felt) == len(rows) else rows[felt])).conj() + by_norm * taper
            )
            gradient[REAL], gradient[IMAGINARY] = slope.real, slope.imag
            return value

        return value_at, table

    def descend(self, candidate: Candidate, task: Task) -> Descent:
        from ..solvers.softmax.descent import descend_on

        value_at, (rows, _, ledger) = self.objective(candidate, task)
        value, spent = descend_on(value_at, candidate.point, task.course)
        work = 1e-6 * (
            1000 + 0.05 * rows.size + spent * (30 + 0.02 * len(rows) + 0.002 * rows.size)
        )
        return Descent(value, work, ledger.pressed(task))
