"""A mask file: a least and a greatest level at each angle, under the one gain that suits best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._types import Reals
from ..measures.scorer import Score
from ..physics.directions import in_cut
from ..physics.model import decibels
from ..problem import Problem, samples
from ..problem.coverage import NOMINAL
from ..problem.cut import ANGLE_TOLERANCE
from ..problem.limit import Goal
from ..problem.samples import Ratio
from ..reference import Bound


@dataclass(frozen=True)
class MaskFile(Goal):
    bounds: tuple[Bound, ...]
    setting = "reference"
    at_most = False
    fineness = 3  # since the scorer adds no peaks
    decibels = 5.0  # the room is shared between the two sides

    def reached(self, score: Score) -> float:
        low, high = limits_at(self.bounds, score.pattern.angles)
        level = decibels(score.pattern.lobes.level)
        margin = -float(np.max(level - high) + np.max(low - level)) / 2
        return margin if math.isfinite(margin) else math.nan

    def ratios(self, problem: Problem, steps: Reals) -> list[Ratio]:
        reach = math.ceil(2 / steps[1])
        v = np.arange(-reach, reach) * steps[1] + problem.coverage.beam.v
        corners = [bound.theta for bound in self.bounds]
        angles = np.unique(np.r_[np.degrees(np.arcsin(v[abs(v) < 1])), corners])
        each = samples.at(problem, in_cut(angles), NOMINAL, copolar=True)
        low, high = limits_at(self.bounds, angles)
        floors = np.where(np.isfinite(low), 10 ** (-low.clip(-300) / 10), 0)
        return [Ratio(each.scaled(10 ** (-high / 10)), each.scaled(floors))]


def limits_at(limits: Sequence[Bound], angles: Reals) -> tuple[Reals, Reals]:
    """The least and the greatest level in dB at sorted `angles`: infinite where there is none."""
    low, high = np.full(len(angles), -np.inf), np.full(len(angles), np.inf)
    for start, end in [*pairwise(limits), *zip(limits, limits, strict=True)]:
        reach = start.theta - ANGLE_TOLERANCE, end.theta + ANGLE_TOLERANCE
        some = slice(*np.searchsorted(angles, reach))
        for levels, tighter, a, b in zip(
            (low, high), (np.maximum, np.minimum), start[1:], end[1:], strict=True
        ):
            if a is not None and b is not None and (start is end or start.theta < end.theta):
                between = np.interp(angles[some], [start.theta, end.theta], [a, b])
                levels[some] = tighter(levels[some], between)
    return low, high
