"""Pointing: the beam peaks within so many degrees of its aim, at the centre frequency.

It does if the level falls outward everywhere on a ring of that radius about the aim.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Reals
from ..measures.scorer import Score
from ..problem import Problem, samples
from ..problem.coverage import NOMINAL
from ..problem.limit import Limit
from ..problem.samples import Ratio

SIDES = 16  # of the polygon within a panel's ring
APART = 1 / 30  # of the guard: the slope is taken from the levels this far to either side
STEEPNESS = 15.0  # with it, a peak that is off by a tenth of the guard counts about as 4 dB does


@dataclass(frozen=True)
class Pointing(Limit):
    setting, title, unit = "max_pointing_error", "Pointing error", "°"
    at_every_aim = False

    def reached(self, score: Score) -> float:
        return score.pointing_error

    def excess(self, score: Score) -> float:
        return -self.margin(score) * 10 / _guard(score.problem)

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        sides = SIDES if problem.geometry.planar else 2
        turns, apart = np.arange(sides) * 2 * np.pi / sides, APART * _guard(problem)
        radius = self.value * (np.cos(np.pi / sides) if sides > 2 else 1)
        rings = (radius + sign * apart for sign in (1, -1))
        toward = (problem.coverage.turned(r * np.sin(turns), r * np.cos(turns)) for r in rings)
        outer, inner = (samples.at(problem, each, NOMINAL, copolar=True) for each in toward)
        return [Ratio(outer, inner, steepness=STEEPNESS)]


def _guard(problem: Problem) -> float:
    """In degrees, roughly."""
    return float(np.degrees(min(problem.guards.min(), 1) / max(problem.coverage.beam.n[0], 0.3)))
