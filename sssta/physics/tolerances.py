"""Errors of construction: how large they are, and draws of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .._types import Complexes, Reals

NEPERS = np.log(10) / 20  # in a decibel


class Errors(NamedTuple):
    """Of T built arrays of N elements."""

    shifts: Reals  # (T, 3, N), in wavelengths
    moments: Reals  # (T, 3, N): which way each element lies
    gains: Complexes  # (T, N): of the feeds, after any rounding by the phase shifters


@dataclass(frozen=True)
class Tolerances:
    """Standard deviations of independent Gaussian errors."""

    position: float = 0.005  # wavelengths, along each axis
    tilt: float = 1.0  # degrees, about each of the two axes across a dipole
    gain: float = 0.25  # dB
    phase: float = 2.0  # degrees

    def __bool__(self) -> bool:
        return any((self.position, self.tilt, self.gain, self.phase))

    @property
    def spread(self) -> float:
        """Of an element's field, as a share of it. A tilt adds the field across it instead."""
        parts = NEPERS * self.gain, np.radians(self.phase), 2 * np.pi * self.position
        return float(np.linalg.norm(parts))

    def drawn(self, along: Reals, count: int, rng: Generator) -> Errors:
        """For elements that were to lie `along` the axes, shape (3, N)."""
        shifts, leans, feeds = np.moveaxis(rng.normal(size=(count, 3, *along.shape)), 1, 0)
        lean = np.radians(self.tilt) * leans * (1 - along)
        angle = np.linalg.norm(lean, axis=1, keepdims=True)
        turned = along * np.cos(angle) + lean * np.sinc(angle / np.pi)
        gains = np.exp(NEPERS * self.gain * feeds[:, 0] + 1j * np.radians(self.phase) * feeds[:, 1])
        return Errors(self.position * shifts, turned, gains)

    def words(self, wavelength_mm: float | None = None) -> str:
        position = f"{self.position:g} wavelengths"
        if wavelength_mm:
            position = f"{self.position * wavelength_mm:.3g} mm"
        tilt = f"tilt {self.tilt:g} deg, " if self.tilt else ""
        return f"position {position}, {tilt}gain {self.gain:g} dB, phase {self.phase:g} deg"
