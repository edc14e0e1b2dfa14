"""Errors of construction by Monte Carlo, a failed dipole, and a change of frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from .._types import Complexes, Reals
from ..measures.lobes import held_down
from ..physics.model import Columns, cosd, decibels, delays, polarisation, steering
from .outcome import Bench, Outcome

CURVES = 1000  # trials whose whole patterns are kept, for the percentiles of the pattern


@dataclass(frozen=True)
class Tolerances:
    """Standard deviations of independent Gaussian errors."""

    position: float  # wavelengths, along each axis
    tilt: float  # degrees, about each of the two axes across the dipole
    gain: float  # dB
    phase: float  # degrees


@dataclass(frozen=True)
class Trials:
    figures: dict[str, Reals]  # error, peak_sidelobe_db and gain_db of each trial
    high_db: Reals  # the pattern's 95th percentile, on the bench's angles
    floor_db: float  # mean power of the departure from the ideal pattern, where it is held down


def monte_carlo(
    bench: Bench, tolerances: Tolerances, count: int, seed: int, *, failure: bool = False
) -> Trials:
    """With `failure`, one dipole is dead in each trial, and each takes its turn."""
    rng, held = np.random.default_rng(seed), held_down(bench.angles, bench.target)
    figures, curves, floors = [], [], []
    for trial in range(count):
        columns, weights = _built(bench, tolerances, rng)
        if failure:
            weights[trial % len(weights)] = 0
        outcome = bench.score(columns, weights)
        figures.append((outcome.error, outcome.peak_sidelobe_db, outcome.gain_db))
        floors.append(np.sum(abs(outcome.response - bench.ideal.response)[held] ** 2))
        if trial < CURVES:
            curves.append(outcome.level_db.astype(np.float32))
    named = zip(("error", "peak_sidelobe_db", "gain_db"), np.transpose(figures), strict=True)
    floor = decibels(np.sqrt(np.mean(floors) / held.sum())) if held.any() else np.nan
    return Trials(dict(named), np.percentile(curves, 95, axis=0), float(floor))


def _built(bench: Bench, tolerances: Tolerances, rng: Generator) -> tuple[Columns, Complexes]:
    """One array as it might be built. A shift along x changes nothing in the y-z plane."""
    count, along = len(bench.weights), np.eye(3)[bench.axes]
    y, z = tolerances.position * rng.normal(size=(2, count))
    lean = np.radians(tolerances.tilt) * rng.normal(size=(count, 3)) * (1 - along)
    angle = np.linalg.norm(lean, axis=1, keepdims=True)
    directions = along * np.cos(angle) + lean * np.sinc(angle / np.pi)
    gain, phase = rng.normal(size=(2, count))
    feed = 10 ** (tolerances.gain * gain / 20) * np.exp(1j * np.radians(tolerances.phase) * phase)

    def columns(angles: Reals, gamma: ArrayLike, eta: ArrayLike) -> Complexes:
        height = np.exp(-2j * np.pi * np.outer(cosd(angles), z))
        delay = delays(angles, bench.array.positions + y) * height
        return polarisation(angles, gamma, eta) @ directions.T * delay

    return columns, bench.weights * feed


def expected_floor_db(bench: Bench, tolerances: Tolerances) -> float:
    """`Trials.floor_db` to first order: independent errors add in power.

    Gain, phase and position scale what a dipole receives. A tilt lets in the field across it.
    """
    angles = bench.angles[held_down(bench.angles, bench.target)]
    if not len(angles):
        return np.nan
    along = np.mean(abs(polarisation(angles, *bench.target.main_polarisation)) ** 2, axis=0)
    scaling = (np.log(10) / 20 * tolerances.gain) ** 2 + np.radians(tolerances.phase) ** 2
    scaling += (2 * np.pi * tolerances.position) ** 2
    each = scaling * along + np.radians(tolerances.tilt) ** 2 * (1 - along)
    return float(decibels(np.sqrt(abs(bench.weights) ** 2 @ each[bench.axes])))


def failures(bench: Bench) -> list[Outcome]:
    """The otherwise perfect array with each dipole dead in turn."""
    columns = steering(bench.array.positions, bench.axes)
    return [bench.score(columns, bench.weights * (1 - dead)) for dead in np.eye(len(bench.axes))]


def at_frequency(bench: Bench, ratio: float) -> Outcome:
    """At `ratio` times the design frequency, with phase shifters that keep their phases."""
    centre = bench.spec.max_aperture / 2  # a pattern file's phase is taken about it
    positions = centre + ratio * (bench.array.positions - centre)
    return bench.score(steering(positions, bench.axes), bench.weights)
