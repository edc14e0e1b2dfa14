"""The polarised array model: how a dipole on the y axis responds to a plane wave.

A signed angle stands for theta = |angle| with phi = +90 degrees (zero included) or -90.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._types import Complexes, Indices, Reals

AXES = ("x", "y", "z")
LIGHT_SPEED = 299_792_458.0  # metres a second
_BLOCK = 2**20  # steering entries made at a time, to bound the memory of a fine pattern

# The responses of N dipoles at L angles, to a gamma and an eta: shape (L, N).
Columns = Callable[[Reals, ArrayLike, ArrayLike], Complexes]


def sind(degrees: ArrayLike) -> Reals:
    return np.sin(np.radians(np.asarray(degrees, dtype=float)))


def cosd(degrees: ArrayLike) -> Reals:
    """Exactly zero at 90 degrees, so that a dipole that cannot receive has a zero column."""
    return sind(90 - np.abs(np.asarray(degrees, dtype=float)))


def side(angles: Reals) -> Reals:
    """sin(phi). It is also the sign between the paper's basis and one continuous through 0."""
    return np.where(angles < 0, -1.0, 1.0)


def polarisation(angles: Reals, gamma: ArrayLike, eta: ArrayLike) -> Complexes:
    """The unit field vector s_p at each of L angles, shape (L, 3).

    s_p = sin(gamma) e^{j eta} theta_hat + cos(gamma) phi_hat, with phi = +-90 degrees.
    """
    along_theta = sind(gamma) * np.exp(1j * np.radians(np.asarray(eta, dtype=float)))
    field = np.empty((len(angles), 3), dtype=complex)
    field[:, 0] = -cosd(gamma)
    field[:, 1] = along_theta * cosd(angles)
    field[:, 2] = -along_theta * sind(angles)
    return field * side(angles)[:, None]


def delays(angles: Reals, positions: Reals) -> Complexes:
    """exp(-j 2 pi d sin(angle)), shape (L, N)."""
    return np.exp(-2j * np.pi * np.outer(sind(angles), positions))


def steering(positions: Reals, axes: Indices) -> Columns:
    """The columns of ideal dipoles."""
    return lambda angles, gamma, eta: (
        polarisation(angles, gamma, eta)[:, axes] * delays(angles, positions)
    )


def axis_sums(angles: Reals, positions: Reals, axes: Indices, weights: Complexes) -> Complexes:
    """The array factor of the x, the y and the z dipoles, shape (L, 3)."""
    by_axis = weights[:, None] * np.eye(3)[axes]
    blocks = np.array_split(angles, 1 + len(angles) * len(positions) // _BLOCK)
    return np.concatenate([delays(block, positions) @ by_axis for block in blocks])


def received(angles: Reals, sums: Complexes, gamma: ArrayLike, eta: ArrayLike) -> Complexes:
    """The response to one polarisation, from `axis_sums`."""
    return np.einsum("lf,lf->l", polarisation(angles, gamma, eta), sums)


def envelope(angles: Reals, sums: Complexes) -> Reals:
    """The response to the worst polarisation at each angle: the norm of two orthogonal ones."""
    return np.hypot(abs(received(angles, sums, 0, 0)), abs(received(angles, sums, 90, 0)))


def decibels(amplitude: ArrayLike) -> Reals:
    """20 log10, with an exact null at -300 dB so that every figure stays finite."""
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-15))
