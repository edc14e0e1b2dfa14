"""What the ports see, while all of them are driven."""

import math

import numpy as np

from .._types import Reals
from ..physics.model import decibels
from ..problem.coverage import State, stacked
from .pattern import Pattern

AIM_SPACING = (
    10.0  # degrees, over the array's length in wavelengths; a line's are five times closer
)
RATIOS = 9
SILENT = 1e-30  # a port that is neither driven nor reached reflects nothing


def across_coverage(pattern: Pattern) -> list[State]:
    """For each frequency, all the aims. They lie so close that a worst between them is no worse."""
    coverage, closer = pattern.problem.coverage, 1 if pattern.problem.geometry.planar else 5
    aims = coverage.aims(AIM_SPACING / closer / max(pattern.length, 4), 0, 0)
    return [stacked(aims, [ratio]) for ratio in coverage.ratios(RATIOS)]


def reflections(pattern: Pattern, states: State) -> Reals:
    """The size of each port's active reflection, shape (K, N), in K states of one frequency."""
    scattering = pattern.antenna.scattering(pattern.tuned(states).ratio[0])
    if scattering is None:
        return np.full((len(states.ratio), 1), np.nan)
    drives = np.atleast_2d(pattern.drives(states)) * pattern.antenna.gains
    sizes = abs(drives @ scattering.T) / np.maximum(abs(drives), SILENT)
    sizes = np.where(pattern.antenna.gains == 0, 0, sizes)  # a failed element has no source to harm
    return np.broadcast_to(sizes, (len(states.ratio), len(scattering)))


def vswr_of(reflection: Reals | float) -> Reals:
    """Infinite where a port takes in power."""
    with np.errstate(divide="ignore"):
        return (1 + np.asarray(reflection)) / np.maximum(1 - np.asarray(reflection), 0)


def worst_reflection(pattern: Pattern) -> tuple[float, State]:
    found = (
        (reflections(pattern, states).max(axis=1), states) for states in across_coverage(pattern)
    )
    sizes, states = max(found, key=lambda each: each[0].max())
    return float(sizes.max()), states.take(sizes.argmax())


def realised_gain_dbi(pattern: Pattern, states: State) -> Reals:
    """Toward the aim and in the wanted polarisation, over the power that the sources have."""
    aim, scale = pattern.problem.coverage.aim(states), pattern.antenna.radiator.gain_scale()
    field = pattern.level(aim, states, copolar=True) * pattern.beam_gain(states)
    available = np.linalg.norm(pattern.weights * pattern.antenna.gains)
    return decibels(field / available) + 10 * math.log10(scale)


def least_gain(pattern: Pattern) -> tuple[float, State]:
    found = ((realised_gain_dbi(pattern, states), states) for states in across_coverage(pattern))
    gains, states = min(found, key=lambda each: each[0].min())
    return float(gains.min()), states.take(gains.argmin())
