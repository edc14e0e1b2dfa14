"""The current along one wire, as NEC-2's theory expands it.

On segment j, at a distance x from its centre, I = A_j + B_j sin kx + C_j cos kx. The current and
the charge are continuous from one segment to the next, and with a condition at each end of the
wire that leaves one unknown to a segment. Here it is the current at the segment's centre.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import j0, j1

from ..._types import Reals
from ...runtime.threads import remembered
from . import Wire

POINTS = 6  # Gauss points that integrate a segment's far field to rounding
WEAKEST_FIT = 1e-7  # of the largest singular value: weaker currents hardly radiate


@dataclass(frozen=True, eq=False)
class Basis:
    """Each last axis is over the S shapes that are 1 A at one segment's centre and 0 at others'."""

    offsets: Reals  # (S,): of the segments' centres from the wire's
    constants: Reals  # (S, S): A on each segment
    ends: Reals  # (4, S): I and dI/ds at the first end, and then at the last
    moments: Reals  # (S, S): of point elements at `offsets` with the same far field


@remembered(64)
def basis_of(wire: Wire, ratio: float) -> Basis:
    k, count = 2 * np.pi * ratio, wire.segments
    step = wire.length / count
    offsets = (np.arange(count) - count // 2) * step
    terms = _terms(k, step, count, wire.radius)
    first, last = _value_and_slope(k, -step / 2), _value_and_slope(k, step / 2)
    ends = np.vstack([first @ terms[0], last @ terms[-1]])
    return Basis(offsets, terms[:, 0].copy(), ends, _point_moments(k, step, offsets, terms))


def _value_and_slope(k: float, x: float) -> Reals:
    """The rows that give I and dI/ds from (A, B, C): shape (2, 3)."""
    sine, cosine = np.sin(k * x), np.cos(k * x)
    return np.array([[1, sine, cosine], [0, k * cosine, -k * sine]])


def _terms(k: float, step: float, count: int, radius: float) -> Reals:
    """A, B and C on each segment, for each shape: (S, 3, S).

    Current flows onto the flat cap of a free end, so there I = -J1(ka) / (k J0(ka)) dI/dn, with n
    pointing out of the wire.
    """
    first, centre, last = (_value_and_slope(k, x) for x in (-step / 2, 0, step / 2))
    cap = j1(k * radius) / (k * j0(k * radius))
    each = np.eye(count)
    conditions = np.vstack(
        [
            np.kron(each, centre[0]),
            np.kron(each[:-1], last) - np.kron(each[1:], first),
            np.kron(each[0], first[0] - cap * first[1]),
            np.kron(each[-1], last[0] + cap * last[1]),
        ]
    )
    return np.linalg.solve(conditions, np.eye(3 * count, count)).reshape(count, 3, count)


def _point_moments(k: float, step: float, offsets: Reals, terms: Reals) -> Reals:
    """The m for which sum_j m_j exp(j k c s_j) = integral of I(s) exp(j k c s) ds, at any cosine c.

    They are the midpoint rule's, with the least correction that fits the field over the sphere.
    """
    nodes, weights = np.polynomial.legendre.leggauss(POINTS)
    nodes, weights = nodes * step / 2, weights * step / 2
    currents = np.array([_value_and_slope(k, x)[0] for x in nodes]) @ terms  # (S, POINTS, S)
    angles = np.linspace(0, np.pi, 4 * len(offsets) + 1)[:, None]
    points = np.sin(angles) * np.exp(1j * k * np.cos(angles) * offsets)
    within = weights * np.exp(1j * k * np.cos(angles) * nodes)
    missing = np.einsum("aj,ap,jpb->ab", points, within, currents, optimize=True) - step * points
    rows, wanted = (np.vstack([part.real, part.imag]) for part in (points, missing))
    return step * np.eye(len(offsets)) + np.linalg.lstsq(rows, wanted, rcond=WEAKEST_FIT)[0]
