"""The array under test, and the scorer's figures for what becomes of it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..array import Array
from ..measures.cautions import mispointed
from ..measures.pattern import Pattern, pattern_of
from ..measures.peaks import Zone, peaks
from ..measures.scorer import Score
from ..physics.model import decibels, received
from ..spec import Spec
from ..target import Target, target_of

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
        pattern = self.pattern
        return float(np.linalg.norm(pattern.target.rows.p - pattern.response / pattern.gain))

    @property
    def mainlobe(self) -> float:
        """To a tenth of a degree or better, so that a squint shows."""
        lobes = self.pattern.lobes
        return float(lobes.angles[lobes.highest(near=self.pattern.target.cut.main_angle)])


def under_test(spec: Spec, array: Array) -> Pattern:
    """With the weights scaled to a main lobe of unit size. Their phases stay."""
    pattern = pattern_of(spec, array)
    return replace(pattern, weights=pattern.weights / abs(pattern.gain))


def with_bits(pattern: Pattern, phase_bits: int | None) -> Pattern:
    return replace(pattern, antenna=replace(pattern.antenna, phase_bits=phase_bits))


def held_measure(target: Target) -> str:
    """The measure that the spec asks to hold: `Score.held_db` by name, or a mask file's margin."""
    if target.limits:
        return "mask_margin_db"
    every = target.spec.sidelobes == "all_polarisations"
    return "worst_polarisation_db" if every else "mask_level_db"


def narrowband(pattern: Pattern) -> Pattern:
    """To be scored at one frequency, though still over the scan."""
    spec = pattern.target.spec
    target = target_of(replace(spec, bandwidth=0)) if spec.bandwidth else pattern.target
    return replace(pattern, target=target)


def stray_beam(pattern: Pattern) -> tuple[float, float, float] | None:
    """theta, phi and the level in dB of the peak, if the phases make no beam where one is wanted.

    A beam that a grating lobe passes is still a beam: its elements add in phase.
    """
    target = pattern.target
    if target.spec.planar:
        levels, toward, _ = peaks(pattern, Zone(False, False, True, False))
        level, (u, v, n) = levels[0], (float(part[0]) for part in toward)
        theta, phi = np.degrees([np.arccos(n), np.arctan2(v, u)]).tolist()
    else:
        level, theta, phi = pattern.lobes.level.max(), Outcome(pattern).mainlobe, 90.0
    beam = target.coverage.beam
    each = received(pattern.antenna.columns(beam)[:, 0], target.coverage.wanted(beam))
    each = each * pattern.weights
    if level > ASTRAY and abs(each.sum()) < IN_PHASE * abs(each).sum() and mispointed(pattern):
        return theta, phi, float(decibels(level))
    return None
