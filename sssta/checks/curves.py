"""A pattern as curves, for setting one array beside another."""

import numpy as np

from .._types import Reals
from ..measures.pattern import Pattern
from ..physics.directions import in_cut, on_cones, sind
from ..physics.model import decibels
from ..problem import Problem

TURNS = 36  # samples round a cone
STRIDE = 3  # of the fine angles; a line between them misses a peak by 0.03 dB


def cut_db(pattern: Pattern, ideal: Pattern) -> Reals:
    """In the cut of `ideal` and at its angles, wherever this one's beam has been steered."""
    angles, phi = ideal.angles, ideal.problem.coverage.phi
    if phi == pattern.problem.coverage.phi and np.array_equal(angles, pattern.angles):
        return decibels(pattern.lobes.level)
    return decibels(pattern.level(in_cut(angles, phi), copolar=True))


def second_view(problem: Problem) -> str:
    """What `second_db` shows. Empty where the cut is all that the spec asks about."""
    if problem.geometry.planar:
        return "across the beam"
    return "highest round the cone" if problem.zone.sphere else ""


def second_db(pattern: Pattern, ideal: Pattern) -> Reals:
    """A panel's other cut, or a line's highest level on each cone, in any polarisation."""
    angles = ideal.angles
    some = np.r_[angles[:-1:STRIDE], angles[-1]]
    if pattern.problem.geometry.planar:
        toward = ideal.problem.coverage.turned(some, 0 * some)
        level = pattern.level(toward, copolar=True, rough=True)
    else:
        toward = on_cones(sind(some)[None], np.linspace(-180, 180, TURNS, endpoint=False)[:, None])
        level = pattern.level(toward, copolar=False, rough=True).max(axis=0)
    return decibels(np.interp(angles, some, level))
