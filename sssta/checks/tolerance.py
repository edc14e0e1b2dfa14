"""Errors of construction by Monte Carlo, and a failed dipole."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._types import Reals
from ..limits.built import SCORING, Trials, quantile
from ..measures.lobes import held_down
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.model import CENTRE, decibels, received
from ..physics.tolerances import Tolerances
from ..physics.wires.antenna import WiredAntenna
from .outcome import held_measure

FEWEST_TRIALS = 39  # the 95th percentile is then the second worst
QUICK_TRIALS = 1000  # which give it within 0.2 dB, 19 times in 20
ENDLESS = 1e300  # in place of an infinite VSWR, between which nothing can be interpolated


class Kept(NamedTuple):
    measure: str  # mask_level_db, worst_polarisation_db or mask_margin_db
    level: float  # NaN if the spec holds nothing down
    trials: int
    tolerances: Tolerances


def kept_by(pattern: Pattern, tolerances: Tolerances) -> Kept:
    """The level that 95% of built arrays keep."""
    problem, trials = pattern.problem, batch_of(pattern, tolerances, QUICK_TRIALS, SCORING)
    level = quantile(trials.figures, 0.95) * (1 if problem.goal.at_most else -1)
    return Kept(held_measure(problem), level, trials.count, tolerances)


def batch_of(pattern: Pattern, tolerances: Tolerances, count: int, seed: int) -> Trials:
    """Many built arrays at once, of which only the problem's own limits are known."""
    problem = replace(pattern.problem, feed=replace(pattern.problem.feed, tolerances=tolerances))
    return Trials(Score(replace(pattern, problem=problem)), count, seed)


def percentile(values: Reals, share: float) -> float:
    """Over the trials that have the figure.

    By Weibull's rule, under which a further trial falls below it with just that chance, however
    few the trials are. The usual rule would flatter a short run.
    """
    if not len(known := values[~np.isnan(values)]):
        return math.nan
    found = float(np.percentile(known.clip(max=ENDLESS), share, method="weibull"))
    return found if found <= known[known < math.inf].max(initial=-math.inf) else math.inf


def trials_in(pattern: Pattern, seconds: float) -> int:
    """About so many take that long. The work is counted and not timed, so that a run repeats."""
    return max(FEWEST_TRIALS, int(seconds / trial_seconds(pattern)))


def trial_seconds(pattern: Pattern) -> float:
    """To score one built array, with its problem's limits. Its wires are solved anew."""
    problem, antenna = pattern.problem, pattern.antenna
    milliseconds = _scoring_milliseconds(pattern) * (1 if problem.radiator.point_sources else 2.5)
    milliseconds *= 1 + 2 * len(problem.constraints)
    if isinstance(antenna, WiredAntenna):
        size = len(antenna.axes) * antenna.radiator.wire.segments
        solves = len(antenna.nodes) if problem.coverage.band else 1
        filling = size**2 * 1.5e-4 * (1 + bool(antenna.radiator.ground))
        milliseconds += solves * (0.5 + filling + size**3 * 1e-7)
    return milliseconds / 1000


def _scoring_milliseconds(pattern: Pattern) -> float:
    problem, count = pattern.problem, len(pattern.weights)
    coverage, detail = problem.coverage, problem.radiator.detail
    x, y = np.maximum(pattern.antenna.extents[:2] + 2 * detail, 4)
    sphere = problem.zone.sphere
    aims = len(coverage.listed) or 1 + 2 * math.ceil(coverage.reach * (1 + detail) / 7.5)
    if problem.in_one_cut:
        milliseconds = 0.4 + 0.008 * count * max(y, 10)
    elif problem.geometry.planar:
        states = (16 + 4 * aims if coverage.reach else 1) * (3 if coverage.band else 1)
        sampling = (1 + sphere) * (1 + bool(detail)) * (1 + x * y * (0.06 + 0.0004 * count))
        climbing = (6 + 0.2 * count) * (4 if coverage.steered else 1)
        milliseconds = climbing + 0.001 * count * x * y + states * sampling
    else:
        turns = 24 * (1 + round(2 * detail)) if sphere else 1
        states = aims * (5 if coverage.band else 1)
        milliseconds = 1 + 0.03 * count + states * (0.4 + turns * y * (2e-3 + 4e-4 * count))
    if problem.feed.needs_table and not coverage.listed:  # rounded anew at thousands of aims
        milliseconds += max(200, 0.1 * count * x * y * problem.geometry.planar)
    return float(milliseconds)


def built(
    pattern: Pattern, tolerances: Tolerances, count: int, seed: int, *, failure: bool = False
) -> Iterator[Pattern]:
    """With `failure`, one dipole is dead in each: in turn, or evenly picked if trials are few."""
    rng, size = np.random.default_rng(seed), len(pattern.weights)
    for trial in range(count):
        one = _built(pattern, tolerances, rng)
        dead = trial % size if count >= size else trial * size // count
        yield without(one, dead) if failure else one


def _built(pattern: Pattern, tolerances: Tolerances, rng: Generator) -> Pattern:
    """A feed's error goes with its element, so that it comes after the phase shifter's rounding."""
    antenna = pattern.antenna
    shifts, moments, gains = (part[0] for part in tolerances.drawn(antenna.moments, 1, rng))
    one = replace(antenna, sources=antenna.sources + shifts, moments=moments, gains=gains)
    return replace(pattern, antenna=one)


def without(pattern: Pattern, dead: int) -> Pattern:
    gains = pattern.antenna.gains * (np.arange(len(pattern.weights)) != dead)
    return replace(pattern, antenna=replace(pattern.antenna, gains=gains))


def departure(one: Pattern, ideal: Pattern) -> float:
    """The mean power of a built array's departure from the ideal, where the cut is held down."""
    held = held_down(ideal.angles, ideal.problem.cut)
    apart = (one.copolar * one.gain - ideal.copolar * ideal.gain)[held]
    return float(np.mean(abs(apart) ** 2)) if held.any() else math.nan


def expected_floor_db(pattern: Pattern, tolerances: Tolerances) -> float:
    """The mean `departure` to first order: independent errors add in power.

    Gain, phase and a shift scale what an element receives. A tilt lets in the field across it.
    """
    toward = pattern.toward.take(held_down(pattern.angles, pattern.problem.cut))
    if not len(toward.v):
        return math.nan
    radiator, wave = pattern.antenna.radiator, pattern.problem.coverage.wanted(toward)

    def powers(direct: Reals | float, image: Reals | float) -> Reals:
        units = np.eye(3, dtype=complex)[:, :, None] * np.ones(len(toward.v))
        fields = (radiator.field(toward, CENTRE, e * direct, e * image) for e in units)
        return np.array([np.mean(abs(received(field, wave)) ** 2) for field in fields])

    own, across = powers(1, 1), np.hypot(toward.u, toward.v)
    shifted = powers(across, across) + powers(toward.n, -toward.n)  # an image moves the other way
    each = own * ((np.log(10) / 20 * tolerances.gain) ** 2 + np.radians(tolerances.phase) ** 2)
    each += shifted * (2 * np.pi * tolerances.position) ** 2
    each += (own.sum() - own) * np.radians(tolerances.tilt) ** 2
    return float(decibels(np.sqrt(each @ pattern.antenna.moments @ abs(pattern.weights) ** 2)))
