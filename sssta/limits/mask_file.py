"""A mask file: a least and a greatest level at each angle, under the one gain that suits best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from .._types import Reals
from ..measures.lobes import even_angles
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.directions import Directions, over_disc, sind
from ..physics.model import decibels
from ..problem import Problem, samples
from ..problem.coverage import ON_EDGE, State
from ..problem.cut import within
from ..problem.limit import Goal
from ..problem.regions import circle, wave_grid
from ..problem.samples import Ratio
from ..reference import Bound

PANEL_DENSITY = 20  # the scorer's samples in a unit of u or v, for each wavelength
AIMS = 6  # to each side of a line's scan at which it is scored, and half as many on a panel
WORST_STATES = 2  # that join a search's


@dataclass(frozen=True)
class MaskFile(Goal):
    """It moves with the beam in sines. On a panel its angles are from the beam, all round it."""

    bounds: tuple[Bound, ...]
    beam: float  # the v for which a line's is stated
    setting, title, at_most, shaped = "reference", "Mask margin", False, True
    decibels = 5.0  # the room is shared between the two sides

    def fineness(self, problem: Problem) -> float:
        return 1.5 if problem.geometry.planar else 3  # the scorer adds no peaks

    def limits(self, problem: Problem, u: Reals, v: Reals, aim: Directions) -> tuple[Reals, Reals]:
        """The least and the greatest level in dB, for the beam at `aim`."""
        if not problem.geometry.planar:  # those at 90 degrees stay at the horizon
            return limits_at(self.bounds, _angles(v - aim.v + self.beam))
        away = np.hypot(u - aim.u, v - aim.v)
        (low, high), mirrored = (limits_at(self.bounds, _angles(sign * away)) for sign in (1, -1))
        return np.maximum(low, mirrored[0]), np.minimum(high, mirrored[1])

    def _points(self, problem: Problem, state: State, u: Reals, v: Reals, step: float) -> Reals:
        """Those, the horizon and the mask's corners, as far as they are visible: shape (2, K)."""
        aim, corners = problem.coverage.aim(state), sind([bound.theta for bound in self.bounds])
        if problem.geometry.planar:
            centre, radii = np.array(aim[:2]), np.unique(abs(corners))
            rings = (centre + r * np.array(circle(step / max(r, step))) for r in radii)
            points = np.hstack([[u, v], circle(step), *rings])
        else:
            points = np.outer([0, 1], np.unique(np.r_[-1, v, 1, corners + aim.v - self.beam]))
        return points[:, np.hypot(*points) <= 1 + ON_EDGE]

    def extremes(self, pattern: Pattern, state: State) -> tuple[float, float]:
        """The most dB by which it passes the upper limit, and falls short of the lower."""
        problem, zone, aim = (
            pattern.problem,
            pattern.problem.zone,
            pattern.problem.coverage.aim(state),
        )
        turns, step = samples.turns_of(problem, zone), 1 / (PANEL_DENSITY * max(pattern.length, 4))
        parts: list[Any]
        if problem.geometry.planar:
            axis = np.linspace(-1, 1, 2 * round(1 / step) + 1)
            parts = [
                (axis[:, None], axis[None]),
                self._points(problem, state, axis[:0], axis[:0], step / 2),
            ]
        else:
            v = sind(even_angles(pattern.length))
            turns = zone.region.turns(zone.sphere, 3 * len(turns))
            parts = [self._points(problem, state, v, v, step)[:, None]]
        over = under = -math.inf
        for u, v in parts:
            low, high = self.limits(problem, u, v, aim)
            seen, rough = np.hypot(u, v) <= 1 + ON_EDGE, problem.geometry.planar
            front = decibels(pattern.level(over_disc(u, v), state, copolar=True, rough=rough))
            under = max(under, float(np.max(low - front, where=seen, initial=-np.inf)))
            for turn in turns if rough else [turns[:, None]]:
                toward = zone.region.toward(u, v, turn)
                level = (
                    front
                    if zone.copolar
                    else decibels(pattern.level(toward, state, copolar=False, rough=rough))
                )
                over = max(over, float(np.max(level - high, where=seen, initial=-np.inf)))
        return over, under

    def _margins(self, pattern: Pattern) -> list[tuple[float, State]]:
        """The least first. Each state takes the gain that suits it."""
        coverage, planar = pattern.problem.coverage, pattern.problem.geometry.planar
        spacing = max(coverage.reach / AIMS * (1 + planar), 1)
        states = coverage.states(spacing, 3 if planar else 5, 24)
        found = [(-sum(self.extremes(pattern, state)) / 2, state) for state in states]
        return sorted(found, key=lambda each: each[0])

    def reached(self, score: Score) -> float:
        margin = self._margins(score.pattern)[0][0]
        return margin if math.isfinite(margin) else math.nan

    def _ratio(self, problem: Problem, steps: Reals, state: State) -> Ratio:
        coverage, zone = problem.coverage, problem.zone
        grid = wave_grid(coverage, state, steps if problem.geometry.planar else np.r_[9, steps[1]])
        u, v = self._points(problem, state, *grid, steps.min())
        low, high = self.limits(problem, u, v, coverage.aim(state))
        turns = samples.turns_of(problem, zone)
        all_round = zone.region.toward(u[:, None], v[:, None], turns[None]).flat()
        upper = samples.at(problem, all_round, state, zone.copolar)
        lower = samples.at(problem, over_disc(u, v), state, copolar=True)
        floors = np.where(np.isfinite(low), 10 ** (-low.clip(-300) / 10), 0)
        return Ratio(upper.scaled(np.repeat(10 ** (-high / 10), len(turns))), lower.scaled(floors))

    def ratios(self, problem: Problem, steps: Reals) -> list[Ratio]:
        found = (self._ratio(problem, steps, state) for state in samples.search_states(problem))
        return [ratio for ratio in found if len(ratio.lower.scale)]

    def peaks(self, pattern: Pattern) -> list[Ratio]:
        if not (problem := pattern.problem).coverage.steered:
            return []
        steps = np.full(2, 1 / (10 * self.fineness(problem) * max(pattern.length, 3)))
        worst = self._margins(pattern)[:WORST_STATES]
        return [
            self._ratio(problem, steps, state) for margin, state in worst if math.isfinite(margin)
        ]


def _angles(sines: Reals) -> Reals:
    return np.degrees(np.arcsin(np.clip(sines, -1, 1)))


def limits_at(limits: Sequence[Bound], angles: Reals) -> tuple[Reals, Reals]:
    """The least and the greatest level in dB at `angles`: infinite where there is none."""
    low, high = np.full(angles.shape, -np.inf), np.full(angles.shape, np.inf)
    for start, end in [*pairwise(limits), *zip(limits, limits, strict=True)]:
        some = within(angles, (start.theta, end.theta))
        for levels, tighter, a, b in zip(
            (low, high), (np.maximum, np.minimum), start[1:], end[1:], strict=True
        ):
            if a is not None and b is not None and (start is end or start.theta < end.theta):
                between = np.interp(angles[some], [start.theta, end.theta], [a, b])
                levels[some] = tighter(levels[some], between)
    return low, high
