"""Other pairs of polarisations as E_theta and E_phi, with e^{+j omega t}. Each has shape (2, K)."""

import numpy as np

from ..._types import Complexes, Reals


def from_circular(left: Complexes, right: Complexes) -> Complexes:
    """The linear parts a and b, of which left and right are (a ∓ jb) / √2."""
    return np.array([left + right, 1j * (left - right)]) / np.sqrt(2)


def from_ludwig(parts: Complexes, phi: Reals) -> Complexes:
    """From the x and y of Ludwig's third definition."""
    (x, y), cos, sin = parts, np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return np.array([x * cos + y * sin, y * cos - x * sin])


def from_magnetic(parts: Complexes) -> Complexes:
    """From H_theta and H_phi. Far away, E is along H x r_hat."""
    return np.array([parts[1], -parts[0]])
