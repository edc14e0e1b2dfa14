"""A beam pattern, sampled finely enough that its levels do not depend on `step`."""

from dataclasses import dataclass

import numpy as np

from .._types import Flags, Reals
from ..target import ANGLE_TOLERANCE, Target

# Samples in a degree, for each wavelength of the array's length. A lobe is about 57 / length
# degrees wide, so a peak is missed by under 0.01 dB.
DENSITY = 1.0
LEAST_LENGTH = 10.0  # wavelengths; short superdirective arrays have narrow lobes too
RIPPLE = 1e-9  # of the highest level: smaller differences are rounding, not lobes


def fine_angles(target: Target, length: float, density: float = DENSITY) -> Reals:
    """Sorted angles that hold every whole degree, the main lobe and the edge of every region."""
    per_degree = int(np.ceil(density * max(length, LEAST_LENGTH)))
    even = np.arange(-90 * per_degree, 90 * per_degree + 1) / per_degree
    edges = [
        target.main_angle,
        *(edge for span in target.stops + target.beams for edge in span[:2]),
    ]
    return np.unique(np.r_[even, edges])


def within(angles: Reals, span: tuple[float, ...]) -> Flags:
    return (angles >= span[0] - ANGLE_TOLERANCE) & (angles <= span[1] + ANGLE_TOLERANCE)


def held_down(angles: Reals, target: Target) -> Flags:
    """The angles at which no polarisation is wanted."""
    held = np.zeros(len(angles), dtype=bool)
    for stop in target.stops:
        held |= within(angles, stop[:2])
    for beam in target.beams:
        held &= ~within(angles, beam)
    return held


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

    def top(self, span: tuple[float, float]) -> int:
        """The peak of the lobe that holds the highest sample in `span`."""
        inside = np.flatnonzero(within(self.angles, span))
        start = int(inside[self.level[inside].argmax()])
        return max(start, self._run(start, -1, 1), self._run(start, 1, 1), key=self.level.item)

    def outside(self, beams: tuple[tuple[float, float], ...]) -> Flags:
        """The samples beyond the first minimum on each side of every beam."""
        beyond = np.ones(len(self.angles), dtype=bool)
        for beam in beams:
            first, last = np.flatnonzero(within(self.angles, beam))[[0, -1]].tolist()
            # A lobe may peak just outside the span that was asked for: climb, then descend.
            low = self._run(self._run(first, -1, 1), -1, -1)
            high = self._run(self._run(last, 1, 1), 1, -1)
            beyond[low : high + 1] = False
        return beyond

    def half_power_width(self, top: int) -> float:
        half = self.level[top] / np.sqrt(2)
        edges = []
        for direction in -1, 1:
            level, angles = self.level[top::direction], self.angles[top::direction]
            below = np.flatnonzero(level < half)
            pair = [below[0], below[0] - 1] if len(below) else [-1, -1]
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
