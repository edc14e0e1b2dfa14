"""The orthogonal polarisation within the half-power beam, over the wanted one toward the aim."""

from dataclasses import dataclass

import numpy as np

from .._types import Reals
from ..measures.beam import Beam, states_of
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.directions import Directions, away_from
from ..problem import Problem, samples
from ..problem.coverage import State
from ..problem.limit import Limit
from ..problem.samples import Ratio, Samples

# The half-power beam surely holds this share of the guard, or else of a radian over the aperture
# in wavelengths. The rest of it joins the samples once there is a pattern to tell.
INNER = 0.35
WORST_STATES = 6


@dataclass(frozen=True)
class CrossPolar(Limit):
    setting, title = "max_cross_polar_db", "Cross-polar level"

    def reached(self, score: Score) -> float:
        return score.cross_polar_db

    def _ratio(self, problem: Problem, toward: Directions, state: State) -> Ratio:
        upper = Samples(toward, state, problem.coverage.unwanted(toward), np.ones(len(toward.v)))
        return Ratio(upper, samples.on_aim(problem, state)).under(self.value)

    def ceilings(self, problem: Problem, steps: Reals) -> list[Ratio]:
        coverage, sides = problem.coverage, 8 if problem.geometry.planar else 2
        radius = np.degrees(INNER * min(problem.guards.min(), 0.5 / problem.geometry.half.max()))
        turns = np.arange(sides) * 2 * np.pi / sides
        offsets = np.r_[0, radius * np.sin(turns)], np.r_[0, radius * np.cos(turns)]
        return [
            self._ratio(problem, away_from(coverage.aim(state), coverage.phi, *offsets), state)
            for state in samples.search_states(problem)
        ]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        beams = [Beam(pattern, state) for state in states_of(pattern)]
        found = []
        for beam in sorted(beams, key=lambda each: -each.crossed.max())[:WORST_STATES]:
            rays = beam.crossed[1:].reshape(-1, beam.samples_in_ray)
            highest = 1 + rays.argmax(axis=1) + np.arange(len(rays)) * rays.shape[1]
            toward = beam.within_half_power.take(highest)
            found.append(self._ratio(pattern.problem, toward, beam.state))
        return found
