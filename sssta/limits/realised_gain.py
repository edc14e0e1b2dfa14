"""A floor on the realised gain, at every aim and frequency."""

from dataclasses import dataclass

from .._types import Reals
from ..measures.pattern import Pattern
from ..measures.ports import least_gain
from ..measures.scorer import Score
from ..problem import Problem, samples
from ..problem.coverage import State
from ..problem.limit import Limit
from ..problem.samples import Ports, Ratio


@dataclass(frozen=True)
class RealisedGain(Limit):
    setting, title, unit = "min_realised_gain_dbi", "Realised gain", " dBi"
    at_most, of_ports = False, True

    def reached(self, score: Score) -> float:
        return least_gain(score.pattern)[0]

    def _ratio(self, problem: Problem, state: State) -> Ratio:
        available = Ports(state, False, 10 ** (self.value / 10) / problem.radiator.gain_scale())
        return Ratio(available, samples.on_aim(problem, state), summed=True)

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        return [self._ratio(problem, state) for state in samples.search_states(problem)]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        problem = pattern.problem
        return [self._ratio(problem, least_gain(pattern)[1])] if problem.coverage.steered else []
