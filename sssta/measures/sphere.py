"""The mean power over the sphere, by Gauss's rule, for any element and any surroundings."""

import math
from functools import cache
from itertools import product

import numpy as np

from .._types import Reals
from ..physics.directions import Directions, on_cones
from ..physics.model import decibels
from ..physics.sums import BLOCK
from ..problem.coverage import NOMINAL, State
from .beam import AIM_SPACING, states_of
from .pattern import Pattern

HALVINGS = 3  # of the step between states, about the one of least directivity
NODES = 16  # in each stretch of the rule
CYCLES = 4.0  # of the integrand, that one stretch takes to within 1e-6


@cache
def _half_turn(stretches: int) -> tuple[Reals, Reals]:
    """Nodes and weights from -90 to 90 degrees, in radians."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    at = (np.arange(stretches)[:, None] + (nodes + 1) / 2).ravel() / stretches
    return np.pi * (at - 0.5), np.tile(weights, stretches) * np.pi / 2 / stretches


def gauss_rule(extents: Reals, detail: float) -> tuple[Directions, Reals]:
    """Directions (turns, cones) and their shares of the sphere, for an array of these extents.

    It runs over the cones about y, and round each. The horizon, where a ground plane or a patch's
    back makes a step, lies between two stretches.
    """
    x, y, *z = extents
    across = math.hypot(x, *z) + detail
    (cones, along), (turns, around) = (
        _half_turn(int(np.pi * size / CYCLES) + 1) for size in (math.hypot(y, across), across)
    )
    toward = on_cones(np.sin(cones[None]), np.degrees(np.r_[turns, turns + np.pi])[:, None])
    return toward, np.outer(np.tile(around, 2), along * np.cos(cones)) / (4 * np.pi)


def mean_power(pattern: Pattern, state: State = NOMINAL) -> float:
    """Over the beam's, in both polarisations together."""
    antenna, rough, total = pattern.antenna, pattern.problem.geometry.planar, 0.0
    toward, shares = gauss_rule(
        np.maximum(state.ratio, 1) * antenna.extents, antenna.radiator.detail
    )
    for some in np.array_split(np.arange(shares.shape[1]), 1 + shares.size // BLOCK):
        part = Directions(*(each[:, some] for each in toward))
        total += float(
            (pattern.level(part, state, copolar=False, rough=rough) ** 2 * shares[:, some]).sum()
        )
    return total


def directivity_dbi(pattern: Pattern, state: State = NOMINAL) -> float:
    """Toward the aim, in the wanted polarisation."""
    if not pattern.antenna.radiator.whole:
        return math.nan
    on_aim = pattern.level(pattern.problem.coverage.aim(state), state, copolar=True)[0]
    return float(decibels(on_aim) - decibels(math.sqrt(mean_power(pattern, state))))


def least_directivity(pattern: Pattern) -> tuple[float, State]:
    """Over the scan and the band. It dips where a grating lobe comes in, so it is followed down."""
    coverage = pattern.problem.coverage
    found = [(directivity_dbi(pattern, state), state) for state in states_of(pattern)]
    best = min(found, key=lambda each: each[0])
    reach = np.r_[np.minimum(coverage.span, AIM_SPACING), coverage.band / 2]
    for halvings, axis, sign in product(range(1, HALVINGS + 1), np.flatnonzero(reach), (1, -1)):
        moved = np.array(best[1]) + sign * np.eye(3)[axis] * reach / 2**halvings
        state = State(*map(np.array, coverage.allowed(State(*moved))))
        if not np.allclose(state, best[1]):
            best = min(best, (directivity_dbi(pattern, state), state), key=lambda each: each[0])
    return best
