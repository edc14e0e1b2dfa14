"""Directions on the sphere, and the polarisation of a wave that arrives from them.

A line lies along y, a panel in the x-y plane, and z is broadside. In a cut at the azimuth phi, a
signed angle stands for theta = |angle|, at phi (zero included) or at phi + 180 degrees.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Flags, Indices, Reals


class Directions(NamedTuple):
    """Unit vectors. The three parts have as many axes, and broadcast against one another."""

    u: Reals  # sin(theta) cos(phi)
    v: Reals  # sin(theta) sin(phi)
    n: Reals  # cos(theta)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(*self).shape

    def flat(self) -> "Directions":
        return Directions(*(part.ravel() for part in np.broadcast_arrays(*self)))

    def take(self, chosen: Indices | Flags | list[int]) -> "Directions":
        return Directions(*(part[chosen] for part in self))


def sind(degrees: ArrayLike) -> Reals:
    return np.sin(np.radians(np.asarray(degrees, dtype=float)))


def cosd(degrees: ArrayLike) -> Reals:
    """Exactly zero at 90 degrees, so that a dipole that cannot receive has a zero column."""
    return sind(90 - np.abs(np.asarray(degrees, dtype=float)))


def joined(*parts: Directions) -> Directions:
    return Directions(*map(np.concatenate, zip(*(part.flat() for part in parts), strict=True)))


def in_cut(angles: Reals, phi: float = 90.0) -> Directions:
    """Signed angles in a plane through z. Beyond 90 degrees they lie behind the array."""
    sine = sind(angles)
    return Directions(sine * cosd(phi), sine * sind(phi), cosd(angles))


def on_cones(v: Reals, turns: Reals) -> Directions:
    """On the cones about y, `turns` degrees from the y-z plane's front half, toward x."""
    radius = np.sqrt(np.maximum(1 - v**2, 0))
    return Directions(radius * sind(turns), v, radius * cosd(turns))


def over_disc(u: Reals, v: Reals, behind: ArrayLike = False) -> Directions:
    """In front of the x-y plane or behind it. Outside the unit disc they mean nothing."""
    return Directions(u, v, np.where(behind, -1, 1) * np.sqrt(np.maximum(1 - u**2 - v**2, 0)))


def side(angles: Reals) -> Reals:
    """The sign between the paper's basis, which turns over at broadside, and `basis`."""
    return np.where(angles < 0, -1.0, 1.0)


def basis(toward: Directions, phi: float = 90.0) -> tuple[Reals, Reals]:
    """Two unit vectors across each direction, each of shape (3, ...).

    They are theta_hat and phi_hat at the azimuth `phi`, and elsewhere what those become when they
    are carried there from broadside without turning: Ludwig's third definition.
    """
    u, v, n = np.broadcast_arrays(*toward)
    cosine, sine = cosd(phi), sind(phi)
    along, across = u * cosine + v * sine, v * cosine - u * sine
    # 1 + n, without its cancellation behind the array.
    lift = np.maximum(np.where(n < 0, (u**2 + v**2) / (1 + abs(n)), 1 + n), 1e-300)
    shear, bend = along * across / lift, across**2 / lift

    def turned(first: Reals, second: Reals, up: Reals) -> Reals:
        return np.array([first * cosine - second * sine, first * sine + second * cosine, up])

    return turned(n + bend, -shear, -along), turned(-shear, 1 - bend, -across)


def away_from(centre: Directions, phi: float, across: Reals, along: Reals) -> Directions:
    """On great circles, by these degrees across the cut at `phi` and along it."""
    return turned_in((np.array(centre), *basis(centre, phi)), across, along)


def turned_in(frame: tuple[Reals, ...], across: Reals, along: Reals) -> Directions:
    """The same, from a direction and its `basis`."""
    angle, (centre, theta_hat, phi_hat) = np.radians(np.hypot(across, along)), frame
    step = np.radians(along * theta_hat + across * phi_hat) * np.sinc(angle / np.pi)
    return Directions(*(centre * np.cos(angle) + step))


def polarisation(
    toward: Directions, gamma: ArrayLike, eta: ArrayLike, phi: float = 90.0
) -> Complexes:
    """The unit field vector sin(gamma) e^{j eta} theta_hat + cos(gamma) phi_hat, shape (3, ...)."""
    theta_hat, phi_hat = basis(toward, phi)
    along_theta = sind(gamma) * np.exp(1j * np.radians(np.asarray(eta, dtype=float)))
    return along_theta * theta_hat + cosd(gamma) * phi_hat


def orthogonal(gammas: ArrayLike, etas: ArrayLike) -> tuple[Reals, Reals]:
    """The polarisations at right angles to the given ones."""
    return 90 - np.asarray(gammas, dtype=float), np.asarray(etas, dtype=float) + 180
