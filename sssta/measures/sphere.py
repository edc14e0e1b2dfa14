"""The mean power over the sphere, by Gauss's rule, for any element and any surroundings."""

import math
from functools import cache

import numpy as np

from .._types import Reals
from ..physics.directions import on_cones
from ..physics.sums import BLOCK
from .pattern import Pattern

NODES = 16  # in each stretch of the rule
CYCLES = 4.0  # of the integrand, that one stretch takes to within 1e-6


@cache
def _half_turn(stretches: int) -> tuple[Reals, Reals]:
    """Nodes and weights from -90 to 90 degrees, in radians."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    at = (np.arange(stretches)[:, None] + (nodes + 1) / 2).ravel() / stretches
    return np.pi * (at - 0.5), np.tile(weights, stretches) * np.pi / 2 / stretches


def mean_power(pattern: Pattern) -> float:
    """Over the beam's, in both polarisations together.

    It runs over the cones about y, and round each. The horizon, where a ground plane or a patch's
    back makes a step, lies between two stretches.
    """
    x, y, z = pattern.antenna.extents
    across = math.hypot(x, z) + pattern.antenna.radiator.detail
    (cones, along), (turns, around) = (
        _half_turn(int(np.pi * size / CYCLES) + 1) for size in (math.hypot(y, across), across)
    )
    turns, around = np.degrees(np.r_[turns, turns + np.pi]), np.tile(around, 2)
    total = 0.0
    for some in np.array_split(np.arange(len(cones)), 1 + len(cones) * len(turns) // BLOCK):
        toward = on_cones(np.sin(cones[None, some]), turns[:, None])
        power = pattern.level(toward, copolar=False, rough=pattern.problem.geometry.planar) ** 2
        total += float(around @ power @ (along * np.cos(cones))[some])
    return total / (4 * np.pi)
