"""The lobes of a cut, sampled finely enough that its levels do not depend on `step`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from .._types import Flags, Reals
from ..problem.cut import HALF_POWER, Cut, Span, within

# Samples in a degree, for each wavelength of the array's length. A lobe is about 57 / length
# degrees wide, so a peak is missed by under 0.01 dB.
DENSITY = 1.0
LEAST_LENGTH = 10.0  # wavelengths; short superdirective arrays have narrow lobes too
RIPPLE = 1e-9  # of the highest level: smaller differences are rounding, not lobes


def even_angles(length: float, reach: int = 90) -> Reals:
    per_degree = int(np.ceil(DENSITY * max(length, LEAST_LENGTH)))
    return np.arange(-reach * per_degree, reach * per_degree + 1) / per_degree


def fine_angles(cut: Cut, length: float) -> Reals:
    """Sorted angles that hold every whole degree, the main lobe and the edge of every region."""
    edges = [edge for span in cut.stops + cut.beams for edge in span[:2]]
    return np.unique(np.concatenate([even_angles(length), [cut.main_angle], edges, cut.corners]))


def in_any(angles: Reals, spans: Iterable[tuple[float, ...]]) -> Flags:
    inside = np.zeros(len(angles), dtype=bool)
    for span in spans:
        inside |= within(angles, span)
    return inside


def held_down(angles: Reals, cut: Cut) -> Flags:
    """The angles at which no polarisation is wanted."""
    return in_any(angles, cut.stops) & ~in_any(angles, cut.beams)


def deep_minima(level: Reals, depth: Reals | float = 1.0) -> Flags:
    """Along the last axis: where the level turns up again, under half the power reached so far.

    `depth` lowers that bar, where a beam is meant to be weaker.
    """
    highest = np.maximum.accumulate(level, axis=-1)
    slope = np.diff(level, axis=-1, append=0)
    # Rounding makes a flat stretch ripple: the slope that counts is the last one that is real.
    real = abs(slope) > RIPPLE * highest[..., -1:]
    last = np.maximum.accumulate(real * np.arange(level.shape[-1]), axis=-1)
    fell = np.roll(np.take_along_axis(slope, last, axis=-1) < 0, 1, axis=-1)
    fell[..., 0] = False
    return fell & real & (slope > 0) & (level < HALF_POWER * depth * highest)


@dataclass(frozen=True)
class Lobes:
    """The amplitude `level` at sorted `angles`."""

    angles: Reals
    level: Reals

    def _run(self, start: int, direction: int, slope: int) -> int:
        """How far the level keeps rising (slope 1) or falling (-1), flat stretches included."""
        turns = np.flatnonzero(
            slope * np.diff(self.level[start::direction]) < -RIPPLE * self.level.max()
        )
        if len(turns):
            return start + direction * int(turns[0])
        return len(self.level) - 1 if direction > 0 else 0

    def _highest_in(self, span: Span) -> int:
        inside = np.flatnonzero(within(self.angles, span))
        return int(inside[self.level[inside].argmax()])

    def top(self, span: Span) -> int:
        """The peak of the lobe that holds the highest sample in `span`."""
        start = self._highest_in(span)
        return max(start, self._run(start, -1, 1), self._run(start, 1, 1), key=self.level.item)

    def beam(self, span: Span, wanted: Reals) -> slice:
        """The samples of the beam that `span` asks for, at the levels `wanted`.

        On each side it ends at the minimum under half power that is nearest to the span's edge,
        which for a pencil beam is the first. Within the span, that is half of the wanted power.
        """
        start, inside = self._highest_in(span), within(self.angles, span)
        depth, ends = np.where(inside, wanted / wanted[inside].max(), 1), []
        for direction, edge in zip((-1, 1), span, strict=True):
            way = slice(start, None, direction)
            index = np.arange(len(self.level))[way]
            found = np.r_[index[deep_minima(self.level[way], depth[way])], index[-1]]
            ends.append(int(found[abs(self.angles[found] - edge).argmin()]))
        return slice(ends[0], ends[1] + 1)

    def half_power_width(self, top: int, beyond: Callable[[Reals], Reals]) -> float:
        """`beyond` gives the level at any angles, for a beam that reaches over the horizon."""
        width = self._width(top)
        if np.isnan(width):
            angles = self.angles[top] + even_angles(len(self.angles) / 181, 360)
            width = Lobes(angles, beyond(angles))._width(len(angles) // 2)
        return float(np.fmin(width, 360))

    def _width(self, top: int) -> float:
        half, edges = HALF_POWER * self.level[top], []
        for direction in -1, 1:
            level, angles = self.level[top::direction], self.angles[top::direction]
            if not len(below := np.flatnonzero(level < half)):
                return np.nan
            pair = [below[0], below[0] - 1]
            edges.append(np.interp(half, level[pair], angles[pair]))
        return float(edges[1] - edges[0])

    def highest(self, near: float) -> int:
        """The highest sample, and of equally high ones the nearest to the angle `near`."""
        tied = np.flatnonzero(self.level >= (1 - RIPPLE) * self.level.max())
        return int(tied[abs(self.angles[tied] - near).argmin()])

    def nearest_peak(self, index: int) -> int | None:
        """The local peak nearest to `index`, other than its own; of two as near, the higher."""
        peaks = []
        for direction in -1, 1:
            valley = self._run(index, direction, -1)
            if (peak := self._run(valley, direction, 1)) != valley:
                peaks.append(peak)
        return min(peaks, key=lambda peak: (abs(peak - index), -self.level[peak]), default=None)
