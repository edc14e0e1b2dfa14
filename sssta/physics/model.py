"""The one forward model: the field that each port gives, toward given directions.

In the paper's convention, a drive w at r adds w exp(-j 2 pi r_hat.r) times its element's field.
A band only changes that phase, and a ground plane adds an image. Other radiators, such as coupled
wires, make other kinds of `Antenna` with the same methods.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Indices, Reals
from .directions import Directions
from .elements import Element
from .sums import phasors, sums

AXES = ("x", "y", "z")
LIGHT_SPEED = 299_792_458.0  # metres a second
IMAGE = np.array([-1.0, -1.0, 1.0])  # of x, y and z dipoles in a perfect ground
CENTRE = np.ones(())  # a frequency is given as its ratio to the centre frequency


@dataclass(frozen=True)
class Radiator:
    """An element in its surroundings: free space, or `ground` wavelengths over a perfect plane."""

    element: Element
    ground: float | None = None
    point_sources: ClassVar[bool] = True  # each port drives one, so the compiled kernel serves

    @property
    def ideal(self) -> "Radiator":
        """Uncoupled point sources in its place."""
        return Radiator(self.element, self.ground)

    @property
    def polarised(self) -> bool:
        return self.element.polarised

    @property
    def whole(self) -> bool:
        return self.element.whole

    @property
    def detail(self) -> float:
        return self.element.detail + 2 * (self.ground or 0)

    def gain_scale(self) -> float:
        """The realised gain of a unit field from a unit drive, where that is known."""
        return np.nan

    def antenna(self, places: Reals, axes: Indices) -> "Antenna":
        """Elements at `places`: y alone, shape (N,), or x and y, shape (N, 2)."""
        return Antenna(self, *as_designed(places, axes))

    def field(
        self, toward: Directions, ratio: Reals, direct: Complexes, image: Complexes
    ) -> Complexes:
        """From the array factors of the sources, and of the sources turned upside down."""
        if self.ground is None:
            return self.element.field(toward, direct, ratio)
        up = phasors(ratio * self.ground * toward.n)
        signs = IMAGE.reshape(3, *[1] * toward.n.ndim)
        return self.element.field(toward, direct * up + signs * image * up.conj()) * (toward.n >= 0)

    def fields(self, toward: Directions, ratio: Reals = CENTRE, image: int = 1) -> Complexes:
        """The field of one element at the origin, for each orientation: shape (3, 3 or 1, K).

        Any image in the ground counts `image` times.
        """
        units = np.broadcast_to(np.eye(3, dtype=complex)[:, :, None], (3, 3, len(toward.v)))
        return np.array([self.field(toward, ratio, unit, image * unit) for unit in units])


@dataclass(frozen=True)
class Antenna:
    """N elements. As built, they are moved and turned, and their feeds have errors."""

    radiator: Radiator
    ports: Reals  # (2, N): x and y as designed, by which the beam is steered
    axes: Indices  # as designed
    sources: Reals  # (3, N): where they stand
    moments: Reals  # (3, N): which way they lie
    gains: Complexes  # (N,): of the feeds

    @cached_property
    def extents(self) -> Reals:
        """Along x, y and z, in wavelengths."""
        return np.ptp(self.sources, axis=1)

    def field(
        self, toward: Directions, drives: Complexes, ratio: Reals = CENTRE, rough: bool = False
    ) -> Complexes:
        """Shape (3 or 1, ...), for `received` or `strength`. A `rough` one is good to 1e-6.

        `drives` has shape (N,), or (K, N) for K directions. So may `ratio` have one for each.
        """
        currents = self._currents(drives * self.gains, ratio)

        def factors(height: int) -> Complexes:
            k: list[Reals] = [ratio * toward.u, ratio * toward.v, ratio * height * toward.n]
            return self._factors(k, currents, rough)

        direct = factors(1)
        return self.radiator.field(toward, ratio, direct, factors(-1) if self._upright else direct)

    @cached_property
    def _upright(self) -> bool:
        """Whether its image in the ground has other array factors than itself."""
        return self.radiator.ground is not None and bool(self.sources[2].any())

    def _currents(self, drives: Complexes, ratio: Reals) -> Complexes:
        return drives

    def _factors(self, k: list[Reals], currents: Complexes, rough: bool) -> Complexes:
        """The array factor of each orientation, at the wave vectors `k`."""
        if currents.ndim == 2:
            return self.moments @ (phasors(np.array(k).T @ self.sources, True) * currents).T
        return sums(k, self.sources, self.moments * currents, rough)

    def columns(self, toward: Directions, ratio: Reals = CENTRE) -> Complexes:
        """The field of each port alone, at one frequency: shape (3 or 1, K, N)."""
        k = ratio * np.column_stack(toward)
        direct = self._port_factors(k, ratio)
        image = self._port_factors(k * [1, 1, -1], ratio) if self._upright else direct
        upright = Directions(*(part[:, None] for part in toward))
        return self.radiator.field(upright, ratio, direct, image)

    def scattering(self, ratio: Reals = CENTRE) -> Complexes | None:
        """S, such that the ports reflect S times the drives; where that is known."""
        return None

    def _port_factors(self, k: Reals, ratio: Reals) -> Complexes:
        return (self.moments * self.gains)[:, None] * phasors(k @ self.sources)


def as_designed(places: Reals, axes: Indices) -> tuple[Reals, Indices, Reals, Reals, Complexes]:
    """An `Antenna`'s parts after its radiator, with no errors."""
    ports = places.T if places.ndim == 2 else np.array([np.zeros(len(places)), places])
    sources = np.r_[ports, np.zeros((1, len(axes)))]
    return ports, axes, sources, np.eye(3)[:, axes], np.ones(len(axes), dtype=complex)


def delays(waves: Reals, places: Reals, rough: bool = False) -> Complexes:
    """exp(-j 2 pi k.r) for the u and v of K `waves` and N `places` as in `ideal`: shape (K, N)."""
    return phasors(waves @ places.T if places.ndim == 2 else np.outer(waves[:, 1], places), rough)


def received(field: Complexes, polarisations: Complexes) -> Complexes:
    """The response to waves of these unit field vectors."""
    return field[0] if len(field) == 1 else (field * polarisations).sum(axis=0)


def strength(field: Complexes, toward: Directions) -> Reals:
    """The size of the response to the best polarisation: that of the field across the direction."""
    power = (field.real**2 + field.imag**2).sum(axis=0)
    if len(field) == 1:
        return np.broadcast_to(np.sqrt(power), np.broadcast_shapes(power.shape, toward.shape))
    along = field[0] * toward.u + field[1] * toward.v + field[2] * toward.n
    return np.sqrt(np.maximum(power - along.real**2 - along.imag**2, 0))


def decibels(amplitude: ArrayLike) -> Reals:
    """20 log10, with an exact null at -300 dB so that every figure stays finite."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-15))
