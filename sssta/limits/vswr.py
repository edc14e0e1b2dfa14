"""A ceiling on the active VSWR of every element, however weak its drive."""

import math
from dataclasses import dataclass

from .._types import Reals
from ..measures.pattern import Pattern
from ..measures.ports import worst_reflection
from ..measures.scorer import Score
from ..problem import Problem, samples
from ..problem.coverage import State
from ..problem.limit import Limit
from ..problem.samples import Ports, Ratio


@dataclass(frozen=True)
class Vswr(Limit):
    setting, title, unit, of_ports = "max_vswr", "Active VSWR", "", True

    def reached(self, score: Score) -> float:
        return score.active_vswr

    @property
    def _reflection(self) -> float:
        return (self.value - 1) / (self.value + 1)

    def excess(self, score: Score) -> float:
        return 2 * math.log(max(score.worst_reflection, 1e-15) / self._reflection)

    def _ratio(self, state: State) -> Ratio:
        return Ratio(Ports(state, True, self._reflection**-2), Ports(state, False, 1.0))

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        return list(map(self._ratio, samples.search_states(problem)))

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        return (
            [self._ratio(worst_reflection(pattern)[1])] if pattern.problem.coverage.steered else []
        )
