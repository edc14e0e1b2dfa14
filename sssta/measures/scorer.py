"""The one scorer. No method scores itself."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Reals
from ..array import SPACING_TOLERANCE, Array, axes_of, keeps_spacing, sums_of
from ..errors import InputError
from ..physics.model import decibels, envelope, received
from ..runtime.threads import one_thread
from ..spec import Spec
from ..target import Target, target_of
from .lobes import Lobes, fine_angles, held_down, within


@dataclass(frozen=True, kw_only=True)
class Measures:
    """Defined in docs/measures.md. A figure that does not exist, such as the spacing of one
    dipole or the sidelobe of a pattern that has none, is NaN."""

    dipoles: int
    decrease_pct: float
    aperture: float
    mean_spacing: float
    smallest_spacing: float
    meets_spacing: bool
    error: float
    residual: float
    closest_sidelobe_db: float
    mainlobe: float
    peak_sidelobe_db: float
    mask_level_db: float
    worst_polarisation_db: float
    beamwidth: float
    white_noise_gain_db: float


def half_wave_count(aperture: float) -> int:
    return int(2 * aperture + SPACING_TOLERANCE) + 1


def evaluate(spec: Spec, array: Array) -> Measures:
    """Score `array`, with its weights as they stand, against what `spec` asks for."""
    with one_thread():
        return _evaluate(spec, target_of(spec), array)


def response(spec: Spec, array: Array, angles: ArrayLike) -> Complexes:
    """The complex response at signed `angles` in degrees, to the polarisation of `spec`."""
    at = np.asarray(angles, dtype=float)
    if not np.all(abs(at) <= 90):
        raise InputError("angles must be from -90 to 90 degrees.")
    flat = at.ravel()
    return received(flat, sums_of(array, flat), spec.gamma, spec.eta).reshape(at.shape)


def fitted(target: Target, array: Array) -> Complexes:
    """S w: the response on the target's rows."""
    return target.matrix(array.positions, axes_of(array)) @ array.weights


def residual_of(target: Target, response: Complexes) -> float:
    """The error after the best complex rescaling of `response`."""
    scale = np.vdot(response, target.p) / np.vdot(response, response)
    return float(np.linalg.norm(target.p - scale * response))


def _evaluate(spec: Spec, target: Target, array: Array) -> Measures:
    response = fitted(target, array)
    gain = abs(target.gain(response))
    if gain == 0:
        raise InputError("The array has no response in the main lobe, so it has no levels.")
    length = float(np.ptp(array.positions))
    gaps = np.diff(array.positions)

    angles = fine_angles(target, length)
    sums = sums_of(array, angles) / gain
    fine = Lobes(angles, abs(received(angles, sums, *target.main_polarisation)))
    whole = angles == np.round(angles)
    coarse = Lobes(angles[whole], fine.level[whole])
    highest = coarse.highest(near=target.main_angle)
    closest = coarse.nearest_peak(highest)
    main_beam = next(span for span in target.beams if span[0] <= target.main_angle <= span[1])
    return Measures(
        dipoles=len(array),
        decrease_pct=100 * (1 - len(array) / half_wave_count(spec.max_aperture)),
        aperture=length,
        mean_spacing=float(gaps.mean()) if len(gaps) else math.nan,
        smallest_spacing=float(gaps.min()) if len(gaps) else math.nan,
        meets_spacing=keeps_spacing(array.positions, spec.min_spacing),
        error=float(np.linalg.norm(target.p - response)),
        residual=residual_of(target, response),
        closest_sidelobe_db=(
            math.nan
            if closest is None
            else float(decibels(coarse.level[closest] / coarse.level[highest]))
        ),
        mainlobe=float(coarse.angles[highest]),
        peak_sidelobe_db=highest_db(fine.level[fine.outside(target.beams)]),
        mask_level_db=highest_db(masked(target, angles, sums)),
        worst_polarisation_db=highest_db(envelope(angles, sums)[held_down(angles, target)]),
        beamwidth=fine.half_power_width(fine.top(main_beam)),
        white_noise_gain_db=float(decibels(gain / np.linalg.norm(array.weights))),
    )


def masked(target: Target, angles: Reals, sums: Complexes) -> Reals:
    """The amplitudes in every span that is held down, each in its own polarisation."""
    levels = [np.empty(0)]
    for stop in target.stops:
        inside = within(angles, stop[:2])
        levels.append(abs(received(angles[inside], sums[inside], stop.gamma, stop.eta)))
    return np.concatenate(levels)


def highest_db(amplitudes: Reals) -> float:
    return float(decibels(amplitudes.max())) if len(amplitudes) else math.nan
