"""The one forward model: the field of given elements toward given directions.

In the paper's convention, a weight w at r adds w exp(-j 2 pi r_hat.r) times its element's field.
Scan and band only change that phase, and a ground plane adds an image.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Indices, Reals
from .directions import Directions
from .elements import Element
from .sums import BLOCK, phasors, sums

AXES = ("x", "y", "z")
LIGHT_SPEED = 299_792_458.0  # metres a second
IMAGE = np.array([-1.0, -1.0, 1.0])  # of x, y and z dipoles in a perfect ground


class Steer(NamedTuple):
    """How an array is used. Each part is one number, or one for each direction."""

    u: Reals  # how far phase shifters move the beam, at the centre frequency
    v: Reals
    ratio: Reals  # the frequency over the centre frequency; the phases stay


AS_DESIGNED = Steer(np.zeros(()), np.zeros(()), np.ones(()))


@dataclass(frozen=True)
class Radiator:
    """An element in its surroundings: free space, or `ground` wavelengths over a perfect plane."""

    element: Element
    ground: float | None = None

    @property
    def detail(self) -> float:
        return self.element.detail + 2 * (self.ground or 0)

    def field(
        self, toward: Directions, ratio: Reals, direct: Complexes, image: Complexes
    ) -> Complexes:
        """From the array factors of the sources, and of the sources turned upside down."""
        if self.ground is None:
            return self.element.field(toward, direct)
        up = phasors(ratio * self.ground * toward.n)
        signs = IMAGE.reshape(3, *[1] * toward.n.ndim)
        return self.element.field(toward, direct * up + signs * image * up.conj()) * (toward.n >= 0)

    def fields(self, toward: Directions, ratio: Reals = AS_DESIGNED.ratio) -> Complexes:
        """The field of one element at the origin, for each orientation: shape (3, 3 or 1, K)."""
        units = np.broadcast_to(np.eye(3, dtype=complex)[:, :, None], (3, 3, len(toward.v)))
        return np.array([self.field(toward, ratio, unit, unit) for unit in units])


@dataclass(frozen=True)
class Antenna:
    """N ports that drive M point sources. An ideal array has one source at each port.

    An array built with errors has its sources moved, turned and scaled; real wires have many to
    a port, and `feed` couples them all.
    """

    radiator: Radiator
    ports: Reals  # (2, N): x and y as designed, by which the beam is steered
    sources: Reals  # (3, M)
    moments: Complexes  # (3, M): how much of each orientation a source is
    feed: Complexes | None = None  # (N, M)
    phase_bits: int | None = None

    @cached_property
    def extents(self) -> Reals:
        """Along x, y and z, in wavelengths."""
        return np.ptp(self.sources, axis=1)

    def drives(self, weights: Complexes, steer: Steer = AS_DESIGNED) -> Complexes:
        """What each source gets, shape (..., M), for as many steerings as `steer` holds."""
        ramp = np.multiply.outer(steer.u, self.ports[0]) + np.multiply.outer(steer.v, self.ports[1])
        drives = weights * phasors(-ramp, ramp.ndim > 1) if ramp.any() else weights
        if self.phase_bits:
            step = 2 * np.pi / 2**self.phase_bits
            drives = abs(drives) * np.exp(1j * step * np.rint(np.angle(drives) / step))
        return drives if self.feed is None else drives @ self.feed

    def field(
        self,
        toward: Directions,
        weights: Complexes,
        steer: Steer = AS_DESIGNED,
        rough: bool = False,
    ) -> Complexes:
        """Shape (3 or 1, ...), for `received` or `strength`. A `rough` one is good to 1e-6."""

        def factors(height: int) -> Complexes:
            k = [steer.ratio * toward.u, steer.ratio * toward.v, steer.ratio * height * toward.n]
            if np.ndim(steer.v):
                return self._each_steered(np.array(k), weights, steer)
            return sums(k, self.sources, self.moments * self.drives(weights, steer), rough)

        direct = factors(1)
        flat = self.radiator.ground is None or not self.sources[2].any()
        return self.radiator.field(toward, steer.ratio, direct, direct if flat else factors(-1))

    def _each_steered(self, k: Reals, weights: Complexes, steer: Steer) -> Complexes:
        size, blocks = max(1, BLOCK // self.sources.shape[1]), []
        for start in range(0, k.shape[1], size):
            some = slice(start, start + size)
            drives = self.drives(weights, Steer(steer.u[some], steer.v[some], steer.ratio))
            blocks.append(self.moments @ (phasors(k[:, some].T @ self.sources, True) * drives).T)
        return np.concatenate(blocks, axis=1)

    def columns(self, toward: Directions) -> Complexes:
        """The field of each port alone, shape (3 or 1, K, N)."""
        k, moments = np.column_stack(toward), self.moments[:, None]
        both = [moments * phasors((k * [1, 1, height]) @ self.sources) for height in (1, -1)]
        upright = Directions(*(part[:, None] for part in toward))
        field = self.radiator.field(upright, AS_DESIGNED.ratio, *both)
        return field if self.feed is None else field @ self.feed.T

    def scaled(self, ratio: float, centre: float) -> "Antenna":
        """As it is at `ratio` times the frequency, with its phases taken about y = `centre`."""
        about, ground = np.array([[0], [centre], [0]]), self.radiator.ground
        radiator = replace(self.radiator, ground=ground and ratio * ground)
        return replace(self, radiator=radiator, sources=about + ratio * (self.sources - about))


def ideal(radiator: Radiator, places: Reals, axes: Indices) -> Antenna:
    """Elements at `places`: y alone, shape (N,), or x and y, shape (N, 2)."""
    ports = places.T if places.ndim == 2 else np.array([np.zeros(len(places)), places])
    return Antenna(radiator, ports, np.r_[ports, np.zeros((1, len(axes)))], np.eye(3)[:, axes])


def delays(waves: Reals, places: Reals) -> Complexes:
    """exp(-j 2 pi k.r) for the u and v of K `waves` and N `places` as in `ideal`: shape (K, N)."""
    return phasors(waves @ places.T if places.ndim == 2 else np.outer(waves[:, 1], places))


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
