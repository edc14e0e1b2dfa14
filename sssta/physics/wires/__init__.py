"""Dipoles as straight wires, each fed at its centre by a voltage source behind 50 ohms.

Everything here is in the hardware's e^{+j omega t} convention, the conjugate of the model's.
Lengths are in wavelengths of the centre frequency, and `ratio` is the frequency over that one.
`moments` is the full solution and `quick` a fast form of it. Both load Numba.
"""

import math
from dataclasses import dataclass

PORT_OHMS = 50.0
FREE_SPACE_OHMS = 376.7303
LONGEST_SEGMENT = 0.05  # wavelengths
SLENDER = 8  # radii in a segment, at least, for the thin-wire kernel to hold within 1%
FEWEST_SEGMENTS = 3
USUAL_SEGMENTS = 11  # the gain of a lone wire is then 0.01 dB low; with 3, it is 0.16 dB low


@dataclass(frozen=True)
class Wire:
    """By default, a resonant half-wave dipole."""

    length: float = 0.47
    radius: float = 0.001

    @property
    def segments(self) -> int:
        """Odd, so that the port is at the centre."""
        fine = max(USUAL_SEGMENTS, math.ceil(self.length / LONGEST_SEGMENT) | 1)
        slender = (int(self.length / (SLENDER * self.radius)) - 1) | 1
        return max(FEWEST_SEGMENTS, min(fine, slender))

    @property
    def port(self) -> int:
        """The segment that is fed, counted from 1 as on NEC's cards."""
        return self.segments // 2 + 1
