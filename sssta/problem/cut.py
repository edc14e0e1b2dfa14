"""What is wanted in the beam's own cut: the paper's pencil beam, or a pattern file."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Flags, Reals
from ..physics.directions import sind
from ..physics.sums import phasors
from ..reference import Reference

ANGLE_TOLERANCE = 1e-9  # degrees: a sample exactly `guard` away counts, whatever the rounding
STOP_LEVEL = 10 ** (-30 / 20) * (1 + 1e-9)  # a row at -30 dB or less marks sidelobes, not a beam
BEAM_LEVEL = 10 ** (-13 / 20) * (1 + 1e-9)  # and one at -13 dB or less is at most a beam's skirt
SIDELOBE_LEVEL = 10 ** (-9 / 20)  # the sidelobes of three or more equal elements stay under this
SMOOTH = 2.0  # the largest ratio of neighbouring values along a beam's skirt
HALF_POWER = 0.5**0.5
FILE_STEP = 1.0  # degrees between the samples of sidelobes that a file's own rows do not give

Span = tuple[float, float]


class Stop(NamedTuple):
    """A span of angles in which one polarisation is to be held down."""

    low: float
    high: float
    gamma: float
    eta: float


@dataclass(frozen=True)
class Cut:
    """L samples at signed angles."""

    angles: Reals
    gammas: Reals
    etas: Reals
    weights: Reals
    values: Complexes  # about the origin, in a basis that is continuous through broadside
    quiet: Flags  # the samples at whose angle no polarisation is wanted
    main: int  # the sample that stands for the main lobe
    beams: tuple[Span, ...]  # in which a response is wanted
    stops: tuple[Stop, ...]
    held: tuple[Span, ...]  # in which none is
    step: float  # degrees between the samples of the sidelobes
    corners: tuple[float, ...] = ()  # of a mask file
    shaped: bool = False  # by a file, and not one pencil beam
    free_phase: bool = False  # only the sizes of `values` count

    @property
    def tied(self) -> bool:
        """Whether a file gives phases, which tie the array to its place."""
        return self.shaped and not self.free_phase

    @property
    def main_angle(self) -> float:
        return float(self.angles[self.main])

    @property
    def main_polarisation(self) -> tuple[float, float]:
        return float(self.gammas[self.main]), float(self.etas[self.main])


def within(angles: Reals, span: tuple[float, ...]) -> Flags:
    return (angles >= span[0] - ANGLE_TOLERANCE) & (angles <= span[1] + ANGLE_TOLERANCE)


def every_step(step: float) -> Reals:
    grid = -90 + step * np.arange(int(180 / step + ANGLE_TOLERANCE) + 1)
    return np.round(grid, 10)  # so that the sample at 0 is not a tiny negative angle


def pencil(theta: float, guard: float, step: float, gamma: float, eta: float) -> Cut:
    grid = every_step(step)
    angles = np.r_[theta, grid[abs(grid - theta) >= guard - ANGLE_TOLERANCE]]
    values, ones = np.eye(1, len(angles), dtype=complex)[0], np.ones(len(angles))
    sides = (-90, theta - guard), (theta + guard, 90)
    held = tuple((low, high) for low, high in sides if low <= high)
    stops = tuple(Stop(*span, gamma, eta) for span in held)
    beams, quiet = ((theta, theta),), values == 0
    return Cut(angles, gamma * ones, eta * ones, ones, values, quiet, 0, beams, stops, held, step)


def own_pattern(
    reference: Reference, gamma: float, eta: float, centre: float, free_phase: bool
) -> Cut:
    """The file's phase is taken about y = `centre`.

    Its rows may have polarisations of their own.
    """
    table = np.array(reference.rows, dtype=float)  # None becomes NaN
    angles, sizes, phases, weights = table[:, :4].T
    gammas = np.nan_to_num(table[:, 4], nan=gamma)
    etas = np.nan_to_num(table[:, 5], nan=eta)
    values = sizes * np.exp(1j * np.radians(phases)) * phasors(sind(angles) * centre)
    wanted = sizes > 0 if reference.limits else _in_beams(angles, sizes)
    beam_angles = np.unique(angles[wanted])
    quiet = ~wanted & ~np.isin(angles, beam_angles)
    beams = _spans(beam_angles, angles[quiet])
    stops = []
    for wave in sorted(set(zip(gammas[~wanted], etas[~wanted], strict=True))):
        low = np.unique(angles[~wanted & (gammas == wave[0]) & (etas == wave[1])])
        stops += [Stop(*span, *wave) for span in _spans(low, beam_angles)]
    # The main lobe is the middle of the highest rows in the first beam that has any.
    highest = np.flatnonzero(sizes == sizes.max())
    end = next(high for _, high in beams if high >= angles[highest[0]])
    highest = highest[angles[highest] <= end]
    main = int(highest[np.argmin(abs(angles[highest] - angles[highest[[0, -1]]].mean()))])
    held = _spans(np.unique(angles[quiet]), beam_angles)
    corners = tuple(bound.theta for bound in reference.limits)
    samples = angles, gammas, etas, weights, values, quiet
    free_phase = free_phase or bool(corners)
    return Cut(*samples, main, beams, tuple(stops), held, FILE_STEP, corners, True, free_phase)


def _in_beams(angles: Reals, values: Reals) -> Flags:
    """The high rows, and their skirts. A level that is reached by a jump is one for sidelobes.

    So is a whole lobe, with skirts of its own, that peaks no higher than sidelobes do.
    """
    distinct, at = np.unique(angles, return_inverse=True)
    top = np.zeros(len(distinct))
    np.maximum.at(top, at, values)
    low, high = np.minimum(top[1:], top[:-1]), np.maximum(top[1:], top[:-1])
    lobe = np.cumsum(_valleys(top))
    beam = np.isin(lobe, lobe[top > SIDELOBE_LEVEL])
    beam |= ~np.isin(lobe, lobe[(top > STOP_LEVEL) & (top <= BEAM_LEVEL)])
    run = np.r_[0, np.cumsum((low <= STOP_LEVEL) | (high > SMOOTH * low) | (np.diff(lobe) > 0))]
    skirt = np.isin(run, run[beam & (top > BEAM_LEVEL)])
    wanted: Flags = (beam[at] & (values > BEAM_LEVEL)) | (skirt[at] & (values == top[at]))
    return wanted


def _valleys(levels: Reals) -> Flags:
    """The minima that lie under half the power of the peaks on both sides."""
    found, peak, lowest = np.zeros(len(levels), dtype=bool), 0.0, 0
    for index, level in enumerate(levels.tolist()):
        if levels[lowest] < HALF_POWER * min(peak, level):
            found[lowest], peak, lowest = True, level, index
        elif level >= peak:
            peak, lowest = level, index
        elif level < levels[lowest]:
            lowest = index
    return found


def _spans(angles: Reals, breaks: Reals) -> tuple[Span, ...]:
    """Join neighbouring sorted `angles` into spans, except across one of the sorted `breaks`."""
    between = np.searchsorted(breaks, angles[1:]) - np.searchsorted(breaks, angles[:-1], "right")
    runs = np.split(angles, np.flatnonzero(between > 0) + 1)
    return tuple((float(run[0]), float(run[-1])) for run in runs if len(run))
