"""The one current that stands for a wire's, fitted to the far fields of the full solution.

Its shape is sin k(h - |s|), where h is a little over half the wire's length.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ..._types import Complexes, Reals
from . import Wire
from .moments import solve

STRETCH = (0.9, 1.3)  # the bounds of h, in half lengths; fits lie between 1 and 1.1
ANGLES = np.linspace(0, np.pi / 2, 33)  # from the axis, at which far fields are compared
NEIGHBOUR = 2.0  # wire lengths to a wire whose field induces a typical current


@dataclass(frozen=True)
class Mode:
    """A wire also scatters with its port open, so a neighbour's field makes it radiate more, or
    less, than the current that this induces at the port would if it were fed there.
    """

    half: float  # h
    ohms: complex  # of a lone wire, with its load
    amplitude: complex  # of the sinusoid, for each ampere that is fed to the port
    scattering: complex  # the amplitude for each ampere that is induced there, over `amplitude`


def spectrum(k: float, half: float, cosine: Reals | float) -> Reals:
    """The integral of sin k(h - |s|) exp(j k c s) ds, for a cosine c from the wire's axis.

    That is 2 (cos khc - cos kh) / (k (1 - c^2)), in a form that holds on the axis too.
    """
    turns = k * half / (2 * np.pi)
    return k * half**2 * np.sinc(turns * (1 + cosine)) * np.sinc(turns * (1 - cosine))


def fit_mode(wire: Wire, ratio: float) -> Mode:
    """From a lone wire that is fed, and from one that stands beside another."""
    k, along = 2 * np.pi * ratio, np.array([[1.0, 0, 0], [1.0, 0, 0]])
    centres = np.array([[0, 0, 0], [0, NEIGHBOUR * wire.length, 0]])
    lone = solve(wire, centres[:1], along[:1], False, ratio)
    pair = solve(wire, centres, along, False, ratio)
    fed = lone.moments[0] / lone.admittance[0, 0]
    induced = pair.moments[1, : wire.segments] / pair.admittance[1, 0]

    offsets = lone.sources[:, 0]
    best = minimize_scalar(
        lambda half: _projected(k, half, offsets, fed)[1],
        bounds=np.multiply(STRETCH, wire.length / 2),
        method="bounded",
    )
    half = float(best.x)
    amplitude, scattered = (_projected(k, half, offsets, part)[0] for part in (fed, induced))
    return Mode(half, 1 / complex(lone.admittance[0, 0]), amplitude, scattered / amplitude)


def _projected(k: float, half: float, offsets: Reals, moments: Complexes) -> tuple[complex, float]:
    """The amplitude whose far field is nearest to that of point elements, and what is left."""
    field = np.sin(ANGLES) * (np.exp(1j * k * np.outer(np.cos(ANGLES), offsets)) @ moments)
    shape = np.sin(ANGLES) * spectrum(k, half, np.cos(ANGLES))
    amplitude = complex(shape @ field / (shape @ shape))
    return amplitude, float(np.linalg.norm(field - amplitude * shape))
