"""A null: a sector that stays put as the beam moves, held under its own level."""

from dataclasses import dataclass

import numpy as np

from .._types import Reals
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..problem import Problem, samples
from ..problem.limit import Limit
from ..problem.regions import Region, Zone, swept
from ..problem.samples import Ratio
from .mask import highest_peaks

FINER = 2  # than the mask's samples, since zeros crowd into a deep null
PEAKS = 24


@dataclass(frozen=True)
class Null(Limit):
    region: Region
    where: str  # in words
    setting, title = "nulls", "Null"

    def _zone(self, problem: Problem) -> Zone:
        return problem.zone._replace(region=self.region)

    def reached(self, score: Score) -> float:
        return score.highest_db(self._zone(score.problem))

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        u, v, states = swept(self.region, problem.coverage, steps / FINER, ratios=3)
        turns = samples.turns_of(problem, zone := self._zone(problem))
        toward = self.region.toward(u[:, None], v[:, None], turns[None]).flat()
        states = states.take(np.repeat(np.arange(len(v)), len(turns)))
        upper = samples.at(problem, toward, states, zone.copolar)
        return [Ratio(upper, samples.on_aim(problem, states)).under(self.value)]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        return [highest_peaks(pattern, self._zone(pattern.problem), PEAKS).under(self.value)]
