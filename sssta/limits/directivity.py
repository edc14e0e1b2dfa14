"""A floor on the directivity, at every aim and frequency."""

from dataclasses import dataclass

from .._types import Reals
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..measures.sphere import gauss_rule, least_directivity
from ..problem import Problem, samples
from ..problem.coverage import State
from ..problem.limit import Limit
from ..problem.samples import Ratio, Samples


@dataclass(frozen=True)
class Directivity(Limit):
    setting, title, unit, at_most = "min_directivity_dbi", "Directivity", " dBi", False

    def reached(self, score: Score) -> float:
        return least_directivity(score.pattern)[0]

    def _ratio(self, problem: Problem, extents: Reals, state: State) -> Ratio:
        """The mean power over the beam's."""
        toward, shares = gauss_rule(state.ratio * extents, problem.radiator.detail)
        mean = Samples(toward.flat(), state, None, shares.ravel())
        return Ratio(mean, samples.on_aim(problem, state), summed=True).under(-self.value)

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        states = problem.coverage.states(samples.AIM_SPACING, 2)
        return [self._ratio(problem, 2 * problem.geometry.half, state) for state in states]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        if not pattern.problem.coverage.steered:
            return []
        extents, state = pattern.antenna.extents, least_directivity(pattern)[1]
        return [self._ratio(pattern.problem, extents, state)]
