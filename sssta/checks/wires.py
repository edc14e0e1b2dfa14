"""The dipoles as straight wires for NEC-2, and as a deck of its cards.

Every port is a voltage source behind 50 ohms. NEC's e^{+j omega t} convention is the conjugate of
the model's, so a source's voltage is the conjugate of its weight.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._types import Complexes, Reals
from ..array import Array, axes_of
from ..errors import InputError
from ..physics.model import LIGHT_SPEED

PORT_OHMS = 50.0
LONGEST_SEGMENT = 0.05  # wavelengths
SLENDER = 8  # radii in a segment, at least, for NEC's thin-wire kernel to hold within 1%
FEWEST_SEGMENTS = 3
JOINED = 1e-3  # of a segment: NEC joins wire ends that are this close


@dataclass(frozen=True)
class Wires:
    """Lengths are in wavelengths."""

    array: Array
    length: float
    radius: float

    def __post_init__(self) -> None:
        thickest = self.length / FEWEST_SEGMENTS / SLENDER
        if self.radius > thickest:
            raise InputError(
                f"radius={self.radius:g} is too thick for NEC's thin wires: "
                f"at length={self.length:g} it must be at most {thickest:.2g} wavelengths."
            )
        at, along = self.array.positions, self.array.orientations
        reach = np.where(along == "y", self.length / 2, self.radius)
        gaps = np.diff(at) - reach[:-1] - reach[1:]
        if len(touching := np.flatnonzero(gaps <= JOINED * self.length)):
            first, second = (
                f"{n + 1} ({along[n]} at {at[n]:.4g})" for n in touching[0] + np.r_[0, 1]
            )
            more = f", and so would {len(touching) - 1} more pairs" if len(touching) > 1 else ""
            raise InputError(
                f"dipoles {first} and {second} would touch with length={self.length:g} and "
                f"radius={self.radius:g}{more}. Use smaller wires, or a wider min_spacing."
            )

    @property
    def segments(self) -> int:
        """Odd, so that the port is at the centre."""
        fine = math.ceil(self.length / LONGEST_SEGMENT) | 1
        slender = (int(self.length / (SLENDER * self.radius)) - 1) | 1
        return max(FEWEST_SEGMENTS, min(fine, slender))

    @property
    def port(self) -> int:
        return self.segments // 2 + 1

    def ends(self) -> Reals:
        """x, y and z of each wire's two ends, shape (N, 6)."""
        centres = np.outer(self.array.positions, [0, 1, 0])
        half = np.eye(3)[axes_of(self.array)] * self.length / 2
        return np.hstack([centres - half, centres + half])


def deck(wires: Wires, weights: Complexes, frequency: float | None) -> str:
    """Cards for the pattern in the y-z plane. Without a frequency in hertz, a wavelength is 1 m."""
    hertz = frequency or LIGHT_SPEED
    tags = range(1, len(weights) + 1)
    cards = [
        "CM Dipoles along y, written by sssta. GW is in wavelengths; GS scales to metres",
        "CM Theta runs from -90 to 90 at phi = 90: it is sssta's signed angle",
        "CE",
        *(
            _card("GW", tag, wires.segments, *ends, wires.radius)
            for tag, ends in zip(tags, wires.ends(), strict=True)
        ),
        _card("GS", 0, 0, LIGHT_SPEED / hertz),
        "GE 0",
        *(_card("LD", 4, tag, wires.port, wires.port, PORT_OHMS, 0) for tag in tags),
        _card("FR", 0, 1, 0, 0, hertz / 1e6, 0),
        # NEC takes a source of zero volts for one of 1 V.
        *(
            _card("EX", 0, tag, wires.port, 0, volts.real, volts.imag)
            for tag, volts in zip(tags, weights.conj() / abs(weights).max(), strict=True)
            if abs(volts) > 1e-12
        ),
        "RP 0 721 1 1000 -90 90 0.25 0",
        "EN",
    ]
    return "\n".join(cards) + "\n"


def _card(name: str, *fields: float) -> str:
    return " ".join([name, *(f"{field:z.8g}" for field in fields)])
