"""The array under test, and the scorer's figures for what becomes of it."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..array import Array
from ..measures.cautions import mispointed
from ..measures.pattern import Pattern
from ..measures.peaks import peaks
from ..measures.scorer import Score
from ..physics.model import Radiator, decibels, received
from ..problem import Problem, gain_of
from ..scoring import pattern_of
from ..spec import Spec

ASTRAY = 10 ** (3 / 20)  # a peak this far above the response at theta_ml may be the real beam
IN_PHASE = 0.7  # of the sum of the elements' sizes; what they add up to in a beam is more


class Outcome(Score):
    """A receiver sets its own gain, so the error is taken with the main lobe scaled to 1."""

    @property
    def gain_db(self) -> float:
        """Of the main lobe before that scaling. That of `under_test` is 0 dB."""
        return float(decibels(self.pattern.gain))

    @cached_property
    def error(self) -> float:
        p, response = self.problem.rows.p, self.pattern.response
        # Not the pattern's gain, whose phase a response to codes has lost already.
        gain = self.pattern.gain if self.pattern.silent else gain_of(p, response)
        return float(np.linalg.norm(p - response / gain))

    @property
    def mainlobe(self) -> float:
        """To a hundredth of a degree, so that a squint shows."""
        lobes = self.pattern.lobes
        top = lobes.highest(near=self.pattern.problem.cut.main_angle)
        low, high = lobes.angles.take([top - 1, top + 1], mode="clip")
        angles = np.linspace(low, high, 41)
        return float(angles[self.pattern.in_cut(angles).argmax()])

    def figure(self, key: str) -> float:
        """A measure; or, by its setting, a limit's figure at its worst aim and frequency."""
        if hasattr(type(self), key):
            return float(getattr(self, key))
        asked = (self.reached(limit) for limit in self.problem.limits if limit.setting == key)
        return next(asked, math.nan)


def under_test(spec: Spec, array: Array) -> Pattern:
    """With the weights scaled to a main lobe of unit size. Their phases stay."""
    pattern = pattern_of(spec, array)
    return scaled(pattern, 1 / abs(pattern.gain))


def scaled(pattern: Pattern, factor: float) -> Pattern:
    """Its weights, and any table of codes with them."""
    problem = pattern.problem
    if (codes := problem.feed.codes) is not None:
        problem = replace(problem, feed=replace(problem.feed, codes=factor * codes))
    return replace(pattern, problem=problem, weights=factor * pattern.weights)


def with_radiator(pattern: Pattern, radiator: Radiator) -> Pattern:
    """The same places and drives, on other elements."""
    antenna = radiator.antenna(pattern.antenna.ports.T, pattern.antenna.axes)
    return replace(pattern, problem=replace(pattern.problem, radiator=radiator), antenna=antenna)


def without_table(problem: Problem) -> Problem:
    """Free to aim anywhere in its scan."""
    free = problem.covering(listed=())
    return replace(free, feed=replace(free.feed, codes=None))


def with_bits(pattern: Pattern, phase_bits: int | None) -> Pattern:
    feed = replace(pattern.problem.feed, phase_bits=phase_bits)
    return replace(pattern, problem=replace(pattern.problem, feed=feed))


def held_measure(problem: Problem) -> str:
    """The measure that the spec asks to hold: `Score.held_db` by name, or a mask file's margin."""
    if problem.goal.shaped:
        return "mask_margin_db"
    every = not (problem.zone.copolar or problem.zone.sphere)
    return "worst_polarisation_db" if every else "mask_level_db"


def narrowband(pattern: Pattern) -> Pattern:
    """To be scored at one frequency, though still over the scan."""
    return replace(pattern, problem=pattern.problem.covering(band=0.0))


def stray_beam(pattern: Pattern) -> tuple[float, float, float] | None:
    """theta, phi and the level in dB of the peak, if the phases make no beam where one is wanted.

    A beam that a grating lobe passes is still a beam: its elements add in phase.
    """
    problem = pattern.problem
    if problem.geometry.planar:
        levels, toward, _ = peaks(
            pattern, problem.anywhere(sphere=False, copolar=True, steered=False)
        )
        level, (u, v, n) = levels[0], (float(part[0]) for part in toward)
        theta, phi = np.degrees([np.arccos(n), np.arctan2(v, u)]).tolist()
    else:
        level, theta, phi = pattern.lobes.level.max(), Outcome(pattern).mainlobe, 90.0
    beam = problem.coverage.beam
    each = received(pattern.antenna.columns(beam)[:, 0], problem.coverage.wanted(beam))
    each = each * pattern.weights
    if level > ASTRAY and abs(each.sum()) < IN_PHASE * abs(each).sum() and mispointed(pattern):
        return theta, phi, float(decibels(level))
    return None
