"""A short dipole along x, y or z. Its broadside field is the model's unit."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._types import Complexes
from ..directions import Directions


@dataclass(frozen=True)
class Dipole:
    orientations = "xyz"
    polarised = True
    whole = True
    detail = 0.0

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        return sums
