"""The induced EMF between two sinusoidal currents, in any positions, and its slopes.

For I = sin k(h - |s|), the field in `moments.py` has just three terms, from the wire's ends and its
centre. With K as it is there, the mutual impedance for unit amplitudes is

    j eta / (4 pi) * integral of I(u) (K(-h) + K(h) - 2 cos(kh) K(0)) du

along the other wire. The kernels give this integral, which they call the reaction.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_jacobi

from ..._types import Complexes, Indices, Reals
from ...runtime.compiled import compiled
from .wave import wave_at

# The further apart two wires are, the fewer points do. Each rule hands over smoothly to the next.
POINTS = (24, 6, 3, 2)
HANDOVERS = ((1.6, 2.0), (3.0, 4.0), (6.5, 7.5))  # distances between centres, in units of h
USUAL_PHASE = 2.0  # the kh up to which these points do; a longer wire takes more in proportion
# In place of the radius, half the widest gap between the near rule's points. A wire that passes
# through another then meets no spike at each point.
CORE = 1.5

Vector = tuple[float, float, float]


class Rules(NamedTuple):
    k: float
    half: float
    tap: float  # -2 cos(kh)
    core: float
    starts: Indices  # where each rule's points start, and where the last one's end
    points: Reals
    weights: Reals  # with I(u) in them


def rules_for(k: float, half: float) -> Rules:
    counts = [math.ceil(count * max(1, k * half / USUAL_PHASE)) for count in POINTS]
    points, weights = np.hstack([_rule(k * half, count) for count in counts]) * half
    tap, core = -2 * math.cos(k * half), CORE * half / counts[0]
    return Rules(k, half, tap, core, np.cumsum([0, *counts]), points, weights)


def _rule(phase: float, count: int) -> Reals:
    """Points and weights (2, count) for the weight function sin(phase (1 - |x|)) on [-1, 1].

    The points are Gauss's for 1 - x^2, which is much like it. The weights are exact for
    polynomials of degree below `count`.
    """
    points = roots_jacobi(count, 1, 1)[0]
    fine, shares = legendre.leggauss(count + 8)  # on each half, because of the kink at the centre
    fine, shares = np.r_[fine - 1, fine + 1] / 2, np.r_[shares, shares] / 2
    integrals = shares * np.sin(phase * (1 - abs(fine))) @ legendre.legvander(fine, count - 1)
    return np.array([points, np.linalg.solve(legendre.legvander(points, count - 1).T, integrals)])


@compiled
def reactions(
    rules: Rules, centres: Reals, directions: Reals, ground: bool, sloped: bool
) -> Complexes:
    """For T arrays of N wires, (T, N, 3). The result is (T, 1, N, N), or if `sloped` (T, 3, N, N).

    After the reactions come their slopes by x and y of the row's wire. On the diagonal there is
    only the reaction with a wire's own image.
    """
    trials, count, _ = centres.shape
    found = np.zeros((trials, 3 if sloped else 1, count, count), dtype=np.complex128)
    for trial in range(trials):
        c, d, out = centres[trial], directions[trial], found[trial]
        for image in range(2 if ground else 1):
            sign = 1.0 - 2 * image  # an image is the mirrored wire, with its current reversed
            for m in range(count):
                for n in range(m + image):
                    apart = c[m, 0] - c[n, 0], c[m, 1] - c[n, 1], c[m, 2] - sign * c[n, 2]
                    t, s = (d[m, 0], d[m, 1], d[m, 2]), (d[n, 0], d[n, 1], sign * d[n, 2])
                    value, by_x, by_y = _blended(rules, apart, t, s, sloped)
                    out[0, m, n] += sign * value
                    out[0, n, m] = out[0, m, n]
                    if sloped and m != n:
                        out[1, m, n] += sign * by_x
                        out[2, m, n] += sign * by_y
                        out[1, n, m], out[2, n, m] = -out[1, m, n], -out[2, m, n]
    return found


@compiled
def _blended(
    rules: Rules, apart: Vector, t: Vector, s: Vector, sloped: bool
) -> tuple[complex, complex, complex]:
    """The reaction and its slopes by the rule for this distance, or by a blend of two."""
    distance = math.sqrt(_dot(apart, apart))
    rule = 0
    while rule < len(HANDOVERS) and distance >= HANDOVERS[rule][1] * rules.half:
        rule += 1
    value, by_x, by_y = _reaction(rules, rule, apart, t, s, sloped)
    if rule == len(HANDOVERS) or distance <= HANDOVERS[rule][0] * rules.half:
        return value, by_x, by_y

    start, end = HANDOVERS[rule][0] * rules.half, HANDOVERS[rule][1] * rules.half
    x = (distance - start) / (end - start)
    share = x**3 * (10 - 15 * x + 6 * x**2)  # with two smooth derivatives
    rate = 30 * (x * (1 - x)) ** 2 / (end - start) / distance
    coarse, coarse_x, coarse_y = _reaction(rules, rule + 1, apart, t, s, sloped)
    return (
        value + share * (coarse - value),
        by_x + share * (coarse_x - by_x) + rate * apart[0] * (coarse - value),
        by_y + share * (coarse_y - by_y) + rate * apart[1] * (coarse - value),
    )


@compiled
def _reaction(
    rules: Rules, rule: int, apart: Vector, t: Vector, s: Vector, sloped: bool
) -> tuple[complex, complex, complex]:
    """On a wire along t, whose centre is `apart` from that of a wire along s.

    With L = alpha + beta zeta and D = (dG/dR) / R, the gradient of K = L G is
    L D (rho - zeta s) - beta G s + zeta G (t - alpha s - 2 beta rho) / (rho^2 + core^2).
    """
    k, alpha = rules.k, _dot(t, s)
    value, by_x, by_y = 0j, 0j, 0j
    for p in range(rules.starts[rule], rules.starts[rule + 1]):
        point = _moved(apart, rules.points[p], t)
        along = _dot(point, s)
        rho = _moved(point, -along, s)
        rho2 = _dot(rho, rho) + rules.core**2
        beta = _dot(t, rho) / rho2
        of_rho, of_s, of_t = 0j, 0j, 0j
        for end in range(-1, 2):
            zeta = end * rules.half - along
            distance = math.sqrt(rho2 + zeta**2)
            inverse, lean = 1 / distance, alpha + beta * zeta
            size = rules.weights[p] * (rules.tap if end == 0 else 1.0) * inverse
            green = size * wave_at(k * distance)
            value += lean * green
            if sloped:
                radial = -lean * inverse * complex(inverse, k) * green
                turning = zeta / rho2 * green
                of_rho += radial - 2 * beta * turning
                of_s -= zeta * radial + beta * green + alpha * turning
                of_t += turning
        if sloped:
            by_x += of_rho * rho[0] + of_s * s[0] + of_t * t[0]
            by_y += of_rho * rho[1] + of_s * s[1] + of_t * t[1]
    return value, by_x, by_y


@compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _moved(a: Vector, distance: float, b: Vector) -> Vector:
    return a[0] + distance * b[0], a[1] + distance * b[1], a[2] + distance * b[2]
