"""A pattern as curves, for setting one array beside another."""

import numpy as np

from .._types import Reals
from ..measures.pattern import Pattern
from ..physics.directions import on_cones, sind
from ..physics.model import decibels
from ..problem import Problem

TURNS = 36  # samples round a cone
STRIDE = 3  # of the fine angles; a line between them misses a peak by 0.03 dB


def cut_db(pattern: Pattern, angles: Reals) -> Reals:
    """In the beam's cut and polarisation."""
    own = np.array_equal(angles, pattern.angles)
    return decibels(pattern.lobes.level if own else pattern.in_cut(angles))


def second_view(problem: Problem) -> str:
    """What `second_db` shows. Empty where the cut is all that the spec asks about."""
    if problem.geometry.planar:
        return "across the beam"
    return "highest round the cone" if problem.zone.sphere else ""


def second_db(pattern: Pattern, angles: Reals) -> Reals:
    """A panel's other cut, or a line's highest level on each cone, in any polarisation."""
    some = np.r_[angles[:-1:STRIDE], angles[-1]]
    if pattern.problem.geometry.planar:
        toward = pattern.problem.coverage.turned(some, 0 * some)
        level = pattern.level(toward, copolar=True, rough=True)
    else:
        toward = on_cones(sind(some)[None], np.linspace(-180, 180, TURNS, endpoint=False)[:, None])
        level = pattern.level(toward, copolar=False, rough=True).max(axis=0)
    return decibels(np.interp(angles, some, level))
