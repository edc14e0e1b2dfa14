"""What makes an array a poor antenna, however good its figures in the cut are."""

import numpy as np

from ..physics.directions import sind
from ..target.cut import HALF_POWER
from .lobes import in_any
from .pattern import Pattern
from .peaks import Zone, peaks

OFF_PEAK = 10 ** (0.5 / 20)  # a peak this far above the beam is not where it was asked for
HIGHER = 10 ** (0.02 / 20)  # another lobe that passes the beam's own peak by more than sampling can
GRATING = 10 ** (-3 / 20)
SHORTFALL_DB = 6.0  # a taper and a mismatched polarisation together cost less


def mispointed(pattern: Pattern) -> bool:
    cut, lobes = pattern.target.cut, pattern.lobes
    if any(low < high for low, high in cut.beams) or len(cut.beams) > 1:
        inside = in_any(lobes.angles, cut.beams)
        return bool(lobes.level.max() > OFF_PEAK * lobes.level[inside].max())
    if pattern.target.spec.planar:
        front = peaks(pattern, Zone(masked=False, sphere=False, copolar=True, steered=False))
        if front.levels[0] > OFF_PEAK:
            return True
    rivals = ~in_any(lobes.angles, cut.held)
    rivals[own := lobes.beam(cut.beams[0], np.ones(len(rivals)))] = False
    elsewhere = lobes.level.max() > min(OFF_PEAK, HIGHER * lobes.level[own].max())
    return bool(elsewhere or np.any(lobes.level[rivals] > HALF_POWER))


def grating_lobe(pattern: Pattern) -> bool:
    """In any state: an array that is to scan must not hide one until it does."""
    off_cone = peaks(pattern, Zone(masked=True, sphere=True, copolar=False, steered=True))
    return bool(np.any(off_cone.levels > GRATING))


def low_gain(pattern: Pattern, directivity_dbi: float) -> bool:
    """Beside isotropic elements at half-wave spacing, which give their count.

    No more count than fit the array so, nor more than the wanted pattern's own directivity.
    """
    cut, ports = pattern.target.cut, pattern.antenna.ports
    due = min(ports.shape[1], np.prod(2 * np.ptp(ports, axis=1) + 1))
    spread = sum(
        np.trapezoid(abs(cut.values[inside]) ** 2, sind(cut.angles[inside]))
        for inside in (in_any(cut.angles, [beam]) for beam in cut.beams)
    )
    due = min(due / len(cut.beams), 2 / spread if spread else np.inf)
    return bool(directivity_dbi < 10 * np.log10(due) - SHORTFALL_DB)
