"""What makes an array a poor antenna, however good its figures in the cut are."""

import math

import numpy as np

from ..physics.directions import Directions, sind
from ..problem.coverage import State
from ..problem.cut import HALF_POWER
from .lobes import in_any
from .pattern import Pattern
from .peaks import DENSITY, LEAST_SIZE, peaks

OFF_PEAK = 10 ** (0.5 / 20)  # a peak this far above the beam is not where it was asked for
HIGHER = 10 ** (0.02 / 20)  # another lobe that passes the beam's own peak by more than sampling can
GRATING = 10 ** (-3 / 20)
ASTRAY = 0.1  # of the beamwidth, by which a peak may be off
CROSSED_DB, HIGH_DB = -10.0, -3.0
SHORTFALL_DB = 6.0  # a taper and a mismatched polarisation together cost less


def mispointed(pattern: Pattern) -> bool:
    cut, lobes = pattern.problem.cut, pattern.lobes
    if any(low < high for low, high in cut.beams) or len(cut.beams) > 1:
        inside = in_any(lobes.angles, cut.beams)
        return bool(lobes.level.max() > OFF_PEAK * lobes.level[inside].max())
    if pattern.problem.geometry.planar:
        if pattern.problem.goal.shaped:  # its own limits say where it may peak
            return False
        front = peaks(pattern, pattern.problem.anywhere(sphere=False, copolar=True, steered=False))
        if front.levels[0] > OFF_PEAK:
            return True
    rivals = ~in_any(lobes.angles, cut.held)
    rivals[own := lobes.beam(cut.beams[0], np.ones(len(rivals)))] = False
    elsewhere = lobes.level.max() > min(OFF_PEAK, HIGHER * lobes.level[own].max())
    return bool(elsewhere or np.any(lobes.level[rivals] > HALF_POWER))


def grating_lobe(pattern: Pattern) -> bool:
    """In any state: an array that is to scan must not hide one until it does."""
    off_cone = peaks(pattern, pattern.problem.zone._replace(sphere=True, copolar=False))
    return any(
        not _on_skirt(pattern, off_cone.toward.take([n]), off_cone.states.take(n))
        for n in np.flatnonzero(off_cone.levels > GRATING).tolist()
    )


def _on_skirt(pattern: Pattern, toward: Directions, state: State) -> bool:
    """Whether that direction lies within a beam that is only wider than the guard.

    From the beam's cone to there, the level then stays within 3 dB of the beam's own.
    """
    coverage, (u, v, n) = pattern.problem.coverage, (float(part[0]) for part in toward)
    aim = coverage.aim(state)
    way = np.linspace(0, 1, 3 * DENSITY * math.ceil(max(pattern.length, LEAST_SIZE)))
    region = pattern.problem.zone.region
    turn = 180.0 * (n < 0) if region.planar else np.degrees(np.arctan2(u, n))
    path = region.toward(aim.u + way * (u - aim.u), aim.v + way * (v - aim.v), turn + 0 * way)
    levels, own = (pattern.level(at, state, copolar=False) for at in (path, aim))
    return bool(levels.min() > GRATING * (1 - 1e-3) and levels.max() < own[0] / GRATING)


def low_gain(pattern: Pattern, directivity_dbi: float) -> bool:
    """Beside isotropic elements at half-wave spacing, which give their count.

    No more count than fit the array so, nor more than the wanted pattern's own directivity.
    """
    cut, ports = pattern.problem.cut, pattern.antenna.ports
    due = min(ports.shape[1], np.prod(2 * np.ptp(ports, axis=1) + 1))
    spread = sum(
        np.trapezoid(abs(cut.values[inside]) ** 2, sind(cut.angles[inside]))
        for inside in (in_any(cut.angles, [beam]) for beam in cut.beams)
    )
    due = min(due / len(cut.beams), 2 / spread if spread else np.inf)
    return bool(directivity_dbi < 10 * np.log10(due) - SHORTFALL_DB)
