"""The beam as it really is, in one state: where it peaks, how wide it is, and its polarisation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Reals
from ..physics.directions import Directions, away_from
from ..physics.model import decibels, received
from ..problem.coverage import NOMINAL, State
from ..problem.cut import HALF_POWER
from .pattern import Pattern

STEP = 7.0  # degrees for an array one wavelength long: an eighth of a lobe
FINEST = 1e-4  # degrees, to which the peak is found
MOST_STEPS = 200
RISE = 1 + 1e-13  # a smaller one is rounding, on a top that is flat
RAYS = 24  # from a panel's peak; a line has the two in its cut
AIM_SPACING = 7.5  # degrees between the aims of a scan that are looked at


def states_of(pattern: Pattern) -> list[State]:
    """Enough for what changes slowly with the aim and the frequency, as the beam's shape does."""
    problem = pattern.problem
    if problem.geometry.planar:
        return problem.coverage.states(2 * AIM_SPACING, 3, 16)
    return problem.coverage.states(AIM_SPACING / (1 + problem.radiator.detail), 5)


@dataclass(frozen=True)
class Beam:
    """Offsets are degrees from the aim, across its cut and along it, with shape (2, ...)."""

    pattern: Pattern
    state: State = NOMINAL
    samples_in_ray = 33

    @cached_property
    def aim(self) -> Directions:
        return self.pattern.problem.coverage.aim(self.state)

    def toward(self, offsets: Reals) -> Directions:
        return away_from(self.aim, self.pattern.problem.coverage.phi, *offsets.reshape(2, -1))

    def _level(self, offsets: Reals) -> Reals:
        level = self.pattern.level(self.toward(offsets), self.state, copolar=True)
        return level.reshape(offsets.shape[1:])

    @cached_property
    def _step(self) -> float:
        return STEP / max(self.pattern.length, 1)

    @cached_property
    def peak(self) -> Reals:
        """Of the lobe that holds the aim. A line's is sought in its cut."""
        reach = np.array([0, -1, 1, -2, 2.0])
        across = reach if self.pattern.problem.geometry.planar else reach[:1]
        stencil, at, step = np.reshape(np.meshgrid(across, reach), (2, -1)), np.zeros(2), self._step
        for _ in range(MOST_STEPS):
            levels = self._level(at[:, None] + step * stencil)
            best = levels.argmax() if levels.max() > RISE * levels[0] else 0
            at = at + step * stencil[:, best]
            if abs(stencil[:, best]).max() < 2 and (step := step / 4) < FINEST:
                break
        return at

    @property
    def pointing_error(self) -> float:
        return round(float(np.hypot(*self.peak)), 4)

    @cached_property
    def _rays(self) -> tuple[Reals, Reals]:
        """Unit offsets (2, R) from the peak, and how far each runs to half power."""
        count = RAYS if self.pattern.problem.geometry.planar else 2
        turns = np.arange(count) * 2 * np.pi / count
        rays, half = np.array([np.sin(turns), np.cos(turns)]), HALF_POWER * self._level(self.peak)
        reach, lengths = 8 * self._step, np.full(count, 180.0)
        while (open_ := np.flatnonzero(lengths == 180)).size and reach < 360:
            at = np.linspace(0, min(reach, 180), 2 * self.samples_in_ray)
            levels = self._level(self.peak[:, None, None] + rays[:, open_, None] * at)
            for ray, level in zip(open_, levels, strict=True):
                if len(below := np.flatnonzero(level < half)):
                    pair = [below[0], below[0] - 1]
                    lengths[ray] = np.interp(half, level[pair], at[pair])
            reach *= 2
        return rays, lengths

    @property
    def width(self) -> float:
        """At half power. For a panel, the widest through its peak."""
        return float(self._rays[1].reshape(2, -1).sum(axis=0).max())

    @cached_property
    def within_half_power(self) -> Directions:
        """The aim, and samples from the peak out to the edge."""
        rays, lengths = self._rays
        offsets = (rays * lengths)[:, :, None] * np.linspace(0, 1, self.samples_in_ray)
        return self.toward(np.c_[[0, 0], self.peak[:, None] + offsets.reshape(2, -1)])

    @cached_property
    def crossed(self) -> Reals:
        """The orthogonal polarisation `within_half_power`, over the wanted one toward the aim."""
        toward, pattern = self.within_half_power, self.pattern
        wave = pattern.problem.coverage.unwanted(toward)
        return abs(received(pattern.field_at(toward, self.state), wave)) / self._on_aim[0]

    @cached_property
    def _on_aim(self) -> tuple[float, complex, complex]:
        """The size of the wanted response; and the field's two parts across the aim."""
        coverage, field = self.pattern.problem.coverage, self.pattern.field_at(self.aim, self.state)
        wanted, other = coverage.wanted(self.aim), coverage.unwanted(self.aim)
        parts = (complex(received(field, wave)[0]) for wave in (wanted, other))
        return max(abs(first := next(parts)), 1e-100), first, next(parts)

    @property
    def axial_ratio_db(self) -> float:
        """Toward the aim: 0 for a circle, and infinite for a line."""
        coverage, (_, first, second) = self.pattern.problem.coverage, self._on_aim
        field = (
            first * coverage.wanted(self.aim).conj() + second * coverage.unwanted(self.aim).conj()
        )
        power, square = float(np.sum(abs(field) ** 2)), float(abs(np.sum(field**2)))
        if power - square < 1e-12 * power:
            return math.inf
        return 10 * math.log10((power + square) / (power - square))


def cross_polar_db(beams: list[Beam]) -> float:
    return float(decibels(max(beam.crossed.max() for beam in beams)))
