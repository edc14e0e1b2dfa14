"""An element that receives alike from every direction, in any polarisation."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._types import Complexes
from ..directions import Directions


@dataclass(frozen=True)
class Isotropic:
    orientations = "x"
    polarised = False
    whole = True
    detail = 0.0

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        return sums[:1]
