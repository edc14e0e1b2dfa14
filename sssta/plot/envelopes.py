"""A pattern's extremes as a mask file sees them: over the scan and the band, and round a beam.

The mask moves with the beam, so each state is moved back to the design's own aim, and takes the
gain that suits it. What then lies beyond the horizon is counted at the horizon, as the mask does.
"""

import math

import numpy as np

from .._types import Reals
from ..limits.mask_file import MaskFile
from ..measures.pattern import Pattern
from ..physics.directions import over_disc, sind
from ..physics.model import decibels
from ..problem.coverage import ON_EDGE, State
from .levels import Slice, states_drawn

RINGS, SPOKES = 14, 5  # a panel's samples in a unit of u or v, for each wavelength
LEAST_SIZE = 4.0  # wavelengths
TURNS = 36  # round a line


def envelopes(cut: Slice, mask: MaskFile) -> tuple[Reals, Reals]:
    """The lowest and the highest level in dB, at the cut's angles; NaN where there is no limit."""
    pattern, coverage, (u, v, _) = cut.pattern, cut.pattern.problem.coverage, cut.toward
    if pattern.problem.geometry.planar:
        size, at = (
            max(pattern.length, LEAST_SIZE),
            np.hypot(u - coverage.beam.u, v - coverage.beam.v),
        )
        corners = abs(sind([bound.theta for bound in mask.bounds]))
        grid = np.union1d(np.linspace(0, 2, math.ceil(2 * RINGS * size)), [*corners, 1])
        turns = np.linspace(0, 2 * np.pi, math.ceil(2 * np.pi * SPOKES * size))
        offsets = np.array([np.outer(grid, np.cos(turns)), np.outer(grid, np.sin(turns))])
    else:
        beyond = np.linspace(1, 3, math.ceil(2 * RINGS * max(pattern.length, LEAST_SIZE)))[1:]
        at, grid = v, np.r_[-beyond[::-1], v, beyond]
        offsets = np.array([0 * grid, grid - coverage.beam.v])[:, :, None]
    each = np.array([_extremes(pattern, mask, offsets, it) for it in states_drawn(coverage)])
    lowest, highest = np.fmin.reduce(each[:, 0]), np.fmax.reduce(each[:, 1])
    for end in grid >= 1, grid <= -1:
        highest[end] = np.fmax.reduce(highest[end], initial=np.nan)
    low, high = (np.interp(at, grid, level) for level in (lowest, highest))
    return np.where(np.isfinite(cut.limits[0]), low, np.nan), high


def _extremes(pattern: Pattern, mask: MaskFile, offsets: Reals, state: State) -> Reals:
    """The least and the most in each row of `offsets` (2, R, T) from the aim, shape (2, R)."""
    problem, aim = pattern.problem, pattern.problem.coverage.aim(state)
    u, v = offsets + np.array(aim[:2])[:, :, None]
    seen = np.hypot(u, v) <= 1 + ON_EDGE
    u, v, zone = u[seen], v[seen], problem.zone
    front = top = pattern.level(over_disc(u, v), state, copolar=True, rough=True)
    if not zone.copolar:
        around = zone.region.toward(
            u[None], v[None], zone.region.turns(zone.sphere, TURNS)[:, None]
        )
        top = pattern.level(around, state, copolar=False, rough=True).max(axis=0)
    low, high = mask.limits(problem, u, v, aim)
    over, under = np.max(decibels(top) - high), np.max(low - decibels(front))
    levels = np.full((2, *seen.shape), np.nan)
    levels[:, seen] = decibels([front, top]) + (
        (under - over) / 2 if math.isfinite(under + over) else 0
    )
    return np.array([np.fmin.reduce(levels[0], axis=1), np.fmax.reduce(levels[1], axis=1)])
