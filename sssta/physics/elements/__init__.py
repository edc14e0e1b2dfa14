"""The kinds of element. Each is one file, and one line in `ELEMENTS`."""

from collections.abc import Callable
from typing import Protocol

from numpy.typing import ArrayLike

from ..._types import Complexes
from ..directions import Directions
from .cosine import Cosine
from .dipole import Dipole
from .isotropic import Isotropic


class Element(Protocol):
    @property
    def orientations(self) -> str:
        """Those that it can take: `xyz`, or the one that is written `x`."""

    @property
    def polarised(self) -> bool:
        """If not, it matches any polarisation."""

    @property
    def whole(self) -> bool:
        """Whether all that it radiates is known. If not, an array of it has no directivity."""

    @property
    def detail(self) -> float:
        """The length in wavelengths of an array whose pattern varies as fast as this one."""

    def field(self, toward: Directions, sums: Complexes, ratio: ArrayLike = 1.0) -> Complexes:
        """The field of elements whose array factors, one for each orientation, are `sums` (3, ...).

        Shape (3, ...), along x, y and z, of which only the part across the direction counts; or
        shape (1, ...) if the element is not polarised. `ratio` is the frequency over the centre
        frequency: one number, or one for each direction.
        """


# From the setting `element_exponent`. An element from a file is a `FarField`.
ELEMENTS: dict[str, Callable[[float], Element]] = {
    "dipole": lambda _: Dipole(),
    "isotropic": lambda _: Isotropic(),
    "cosine": Cosine,
}
