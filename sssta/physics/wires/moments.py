"""The full solution: a thin-wire moment method for straight wires that never meet.

It follows the theory of NEC-2 (Burke and Poggio, 1981, part I). The current of `basis.py` flows on
each wire's axis, and its field along every segment is matched at that segment's centre, one radius
off the axis. A source or a load is a field of its voltage over the length of its segment.

Take a wire along the unit vector s, and a point at rho from its axis. Let zeta be the distance
along s from that point to the current, R^2 = rho^2 + a^2 + zeta^2, and G = exp(-jkR) / R. Two
integrations by parts give the field along a unit vector t as

    E = eta / (4 pi j k) * ([I K' - I' K] between the wire's ends + integral of (I'' + k^2 I) K),
    K = (alpha + beta zeta) G,    alpha = t.s,    beta = t.rho / (rho^2 + a^2),

and I'' + k^2 I is just k^2 A_j on segment j. A perfect ground adds each wire's image.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from ..._types import Complexes, Reals
from ...runtime.compiled import compiled
from . import FREE_SPACE_OHMS, PORT_OHMS, Wire
from .basis import basis_of
from .wave import wave_at

# The values and slopes of G at a segment's ends give its integral within 1e-4, if the segment is
NEAR = 5.0  # this many of its lengths away,
SHORT = 0.5  # and no more than this many radians long.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)  # for the smooth part of G otherwise
MIRROR = np.array([1.0, 1.0, -1.0])  # in the ground


@dataclass(frozen=True, eq=False)
class Solution:
    """Row n is for 1 V at port n, with every other port on its load. There are M segments.

    The far field is the sum of moment * exp(+j 2 pi ratio r_hat.source), each along its wire. The
    images in a ground are not among the sources.
    """

    admittance: Complexes  # (N, N): the ports' currents, so that S = 1 - 2 PORT_OHMS Y
    sources: Reals  # (M, 3): the segments' centres, wire by wire
    moments: Complexes  # (N, M): in amperes times wavelengths


def solve(wire: Wire, centres: Reals, directions: Reals, ground: bool, ratio: float) -> Solution:
    """For wires at `centres` (N, 3), along the unit vectors `directions` (N, 3)."""
    centres, directions = (np.array(part, dtype=float, order="C") for part in (centres, directions))
    if centres.shape != directions.shape or centres.shape[1:] != (3,):  # kernels do not check
        raise ValueError("each wire needs a centre and a direction, of three numbers each")
    basis, count, size = basis_of(wire, ratio), len(centres), len(centres) * wire.segments
    k, step = 2 * np.pi * float(ratio), wire.length / wire.segments
    sources = (centres[:, None] + basis.offsets[:, None] * directions[:, None]).reshape(size, 3)
    shapes = np.vstack([k**2 * basis.constants, basis.ends])

    fields = np.zeros((size, size), dtype=complex)
    sizes = k, step, float(wire.radius)
    _add_fields(fields, sources, directions, centres, directions, shapes, *sizes)
    if ground:  # an image is the mirrored wire, with its current reversed
        images = centres * MIRROR, directions * MIRROR
        _add_fields(fields, sources, directions, *images, -shapes, *sizes)
    fields *= -step * FREE_SPACE_OHMS / (4j * np.pi * k)  # to the voltage that each segment drops
    ports = np.arange(count) * wire.segments + wire.port - 1
    fields[ports, ports] += PORT_OHMS

    volts = np.zeros((count, size), dtype=complex)
    volts[np.arange(count), ports] = 1
    factors = lu_factor(fields.T, overwrite_a=True, check_finite=False)  # in place
    currents = lu_solve(factors, volts.T, overwrite_b=True, check_finite=False).T
    moments = currents.reshape(-1, wire.segments) @ basis.moments.T
    return Solution(currents[:, ports], sources, moments.reshape(count, size))


@compiled
def _add_fields(
    fields: Complexes,
    points: Reals,
    tangents: Reals,
    centres: Reals,
    directions: Reals,
    shapes: Reals,
    k: float,
    step: float,
    radius: float,
) -> None:
    """Add E, without its constant factor, to `fields` (each shape of each wire, each point).

    `tangents` (N, 3) are those of the wires that hold `points` (M, 3). The rows of `shapes`
    (S + 4, S) are what `_terms` multiply.
    """
    segments = shapes.shape[1]
    terms = np.empty(segments + 4, dtype=np.complex128)
    for n in range(len(centres)):
        for i in range(len(points)):
            along, alpha = 0.0, 0.0
            for axis in range(3):
                along += (points[i, axis] - centres[n, axis]) * directions[n, axis]
                alpha += tangents[i // segments, axis] * directions[n, axis]
            rho2, outward = radius**2, 0.0
            for axis in range(3):
                rho = points[i, axis] - centres[n, axis] - along * directions[n, axis]
                rho2 += rho**2
                outward += rho * tangents[i // segments, axis]
            _terms(terms, k, step, -along - segments * step / 2, rho2, alpha, outward / rho2)
            for shape in range(segments):
                real, imag = 0.0, 0.0
                for row in range(segments + 4):
                    real += shapes[row, shape] * terms[row].real
                    imag += shapes[row, shape] * terms[row].imag
                fields[n * segments + shape, i] += complex(real, imag)


@compiled
def _terms(
    terms: Complexes, k: float, step: float, first: float, rho2: float, alpha: float, beta: float
) -> None:
    """Fill in the integral of K over each segment, and then the factors of I and I' at each end.

    The wire starts at zeta = `first`. The integral of zeta G is j exp(-jkR) / k.
    """
    segments = len(terms) - 4
    wave, green, slope = _green(k, first, rho2)
    terms[-4] = -(alpha + beta * first) * slope - beta * green
    terms[-3] = (alpha + beta * first) * green
    for j in range(segments):
        middle = first + (j + 0.5) * step
        next_wave, next_green, next_slope = _green(k, first + (j + 1) * step, rho2)
        if middle**2 + rho2 < (NEAR * step) ** 2 or k * step > SHORT:
            integral = _near_integral(k, middle, step, rho2)
        else:
            integral = step / 2 * (green + next_green) + step**2 / 12 * (slope - next_slope)
        terms[j] = alpha * integral + 1j * (beta / k) * (next_wave - wave)
        wave, green, slope = next_wave, next_green, next_slope
    last = first + segments * step
    terms[-2] = (alpha + beta * last) * slope + beta * green
    terms[-1] = -(alpha + beta * last) * green


@compiled
def _green(k: float, zeta: float, rho2: float) -> tuple[complex, complex, complex]:
    """exp(-jkR), G and dG/dzeta."""
    distance = math.sqrt(rho2 + zeta**2)
    inverse = 1 / distance
    wave = wave_at(k * distance)
    green = wave * inverse
    return wave, green, -zeta * inverse * complex(inverse, k) * green


@compiled
def _near_integral(k: float, middle: float, step: float, rho2: float) -> complex:
    """Of G over a segment: 1/R - k^2 R / 2 in closed form, and the smooth rest by Gauss's rule."""
    low, high, rho = middle - step / 2, middle + step / 2, math.sqrt(rho2)
    of_inverse = math.asinh(high / rho) - math.asinh(low / rho)
    rims = high * math.sqrt(rho2 + high**2) - low * math.sqrt(rho2 + low**2)
    total = complex(of_inverse - k**2 / 4 * (rims + rho2 * of_inverse))
    for p in range(len(NODES)):
        distance = math.sqrt(rho2 + (middle + NODES[p] * step / 2) ** 2)
        phase = k * distance
        rest = wave_at(phase) - 1 + phase**2 / 2
        total += WEIGHTS[p] * step / (2 * distance) * rest
    return total
