"""The mask about the beam: one level, for every direction beyond the guard."""

from dataclasses import dataclass

from .._types import Reals
from ..measures.pattern import Pattern
from ..measures.peaks import peaks
from ..measures.scorer import Score
from ..problem import Problem, samples
from ..problem.limit import Goal
from ..problem.regions import Zone
from ..problem.samples import Ratio

NEAR_PEAK = 10 ** (-1 / 20)  # peaks this close to the highest join the samples


@dataclass(frozen=True)
class Mask(Goal):
    setting, title = "max_mask_level_db", "Mask level"

    def reached(self, score: Score) -> float:
        return score.held_db

    def ratios(self, problem: Problem, steps: Reals) -> list[Ratio]:
        return [
            Ratio(samples.over(problem, problem.zone, state, steps), samples.on_aim(problem, state))
            for state in samples.search_states(problem)
        ]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        return [highest_peaks(pattern, pattern.problem.zone, 4 * len(pattern.weights) + 48)]


def highest_peaks(pattern: Pattern, zone: Zone, count: int) -> Ratio:
    """The scorer's own, against the beam of the state in which each occurs."""
    problem, (_, toward, states) = pattern.problem, peaks(pattern, zone, count, NEAR_PEAK)
    return Ratio(samples.at(problem, toward, states, zone.copolar), samples.on_aim(problem, states))
