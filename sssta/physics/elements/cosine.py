"""The usual stand-in for a patch: a field of cos^q(theta) in front, and nothing behind."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._types import Complexes
from ..directions import Directions


@dataclass(frozen=True)
class Cosine:
    exponent: float
    orientations = "x"
    polarised = False
    whole = True

    @property
    def detail(self) -> float:
        return math.sqrt(self.exponent) / 2

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        return sums[:1] * np.where(toward.n < 0, 0, abs(toward.n) ** self.exponent)
