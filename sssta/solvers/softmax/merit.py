"""The objective as a function of the rows' powers, and the penalty on the positions."""

import numpy as np

from ..._types import Indices, Reals
from ...runtime.compiled import compiled
from . import OVER, SHIFT, SQUARES, STEEPNESS, TINY, WEIGHT, Enclosure, Terms, X, Y

FAINT = 25.0  # a term under e^-FAINT of the largest is left out
STIFFNESS = 20.0  # of the penalties on positions, for each unit of sharpness
BOUND_STIFFNESS = 4.0  # and of the one on the weights
CROWD = 300  # nodes, beyond which it pays to sort them by x, and to try only those that are near


@compiled
def _raised(terms: Reals, sharpness: int) -> float:
    """Raise terms of at most 1 to that power of two, in place. Returns their sum."""
    least, total = np.exp(-FAINT / sharpness), 0.0
    for r in range(len(terms)):
        terms[r] = terms[r] if terms[r] > least else 0.0
    while sharpness > 1:
        for r in range(len(terms)):
            terms[r] *= terms[r]
        sharpness //= 2
    for r in range(len(terms)):
        total += terms[r]
    return total


@compiled
def _soft_maximum(edges: Indices, powers: Reals, sharpness: int, by_power: Reals) -> float:
    states, worst, total = len(edges) // 2 - 1, TINY, 0.0
    floors, totals = np.full(states, np.inf), np.empty((states, 2))
    for s in range(states):
        highest = 0.0
        for r in range(edges[2 * s], edges[2 * s + 1]):
            highest = max(highest, powers[r])
        for r in range(edges[2 * s + 1], edges[2 * s + 2]):
            floors[s] = min(floors[s], powers[r])
        worst = max(worst, highest / floors[s])
    for s in range(states):
        low, middle, high = edges[2 * s], edges[2 * s + 1], edges[2 * s + 2]
        upper, terms, scale = powers[low:middle], by_power[low:middle], 1 / (floors[s] * worst)
        for r in range(len(upper)):
            terms[r] = upper[r] * scale
        for r in range(middle, high):
            by_power[r] = floors[s] / powers[r]
        totals[s, 0] = _raised(terms, sharpness) + TINY
        totals[s, 1] = _raised(by_power[middle:high], sharpness)
        total += totals[s, 0] * totals[s, 1]
    for part in range(2 * states):
        scale = (-totals[part // 2, 0] if part % 2 else totals[part // 2, 1]) / total
        own, terms = powers[edges[part] : edges[part + 1]], by_power[edges[part] :]
        for r in range(len(own)):
            terms[r] *= scale / own[r]
    return np.log(worst) + np.log(total) / sharpness


@compiled
def _in_hole(hole: Reals, x: float, y: float) -> tuple[float, float, float]:
    """How deep a node stands in it, and the shortest way out."""
    dx, dy = x - min(max(x, hole[0]), hole[1]), y - min(max(y, hole[2]), hole[3])
    if dx or dy:
        away = np.sqrt(dx * dx + dy * dy)
        return hole[4] - away, dx / away, dy / away
    depth, way_x, way_y = x - hole[0], -1.0, 0.0
    for side, to_x, to_y in (
        (hole[1] - x, 1.0, 0.0),
        (y - hole[2], 0.0, -1.0),
        (hole[3] - y, 0.0, 1.0),
    ):
        if side < depth:
            depth, way_x, way_y = side, to_x, to_y
    return depth + hole[4], way_x, way_y


@compiled
def crowding(enclosure: Enclosure, point: Reals, stiffness: float, gradient: Reals) -> float:
    """The penalty on nodes that stand too close, outside or in a hole. Its slopes are added."""
    x, y, total = point[X], point[Y], 0.0
    swept = enclosure.half_width > 0 and len(y) > CROWD
    order, first = np.argsort(x) if swept else np.arange(len(y)), 0
    for place, n in enumerate(order):
        while swept and first < place and x[n] - x[order[first]] >= enclosure.spacing:
            first += 1
        for other in range(first if enclosure.half_width else max(n - 1, 0), place):
            m = order[other]
            dx, dy = x[n] - x[m], y[n] - y[m]
            if enclosure.half_width == 0:
                short, dx, dy = enclosure.spacing - dy, 0.0, 1.0
            elif dx * dx + dy * dy < enclosure.spacing**2:
                gap = np.sqrt(dx * dx + dy * dy) + 1e-12
                short, dx, dy = enclosure.spacing - gap, (dx + 1e-12) / gap, dy / gap
            else:
                continue
            if short > 0:
                total += short**2
                push = 2 * stiffness * short
                gradient[X, n], gradient[X, m] = (
                    gradient[X, n] - push * dx,
                    gradient[X, m] + push * dx,
                )
                gradient[Y, n], gradient[Y, m] = (
                    gradient[Y, n] - push * dy,
                    gradient[Y, m] + push * dy,
                )
        for h in range(len(enclosure.holes)):
            depth, dx, dy = _in_hole(enclosure.holes[h], x[n], y[n])
            if depth > 0:
                total += depth**2
                gradient[X, n] -= 2 * stiffness * depth * dx
                gradient[Y, n] -= 2 * stiffness * depth * dy
        if enclosure.ellipse:
            a, b = x[n] / enclosure.half_width, y[n] / enclosure.half_length
            radius, scale = np.sqrt(a * a + b * b), min(enclosure.half_width, enclosure.half_length)
            if radius > 1:
                total += (scale * (radius - 1)) ** 2
                push = 2 * stiffness * scale**2 * (radius - 1) / radius
                gradient[X, n] += push * a / enclosure.half_width
                gradient[Y, n] += push * b / enclosure.half_length
        else:
            for axis, half in (X, enclosure.half_width), (Y, enclosure.half_length):
                over = max(abs(point[axis, n]) - half, 0.0)
                total += over**2
                gradient[axis, n] += 2 * stiffness * over * np.sign(point[axis, n])
    return stiffness * total


@compiled
def _over_ceilings(terms: Terms, powers: Reals, stiffness: float, by_power: Reals) -> float:
    value = 0.0
    for c in range(len(terms.spans)):
        first, end, other = terms.spans[c]
        ceiling, total = terms.ceilings[c], 0.0
        for r in range(first, end):
            total += powers[r]
        if ceiling[SHIFT] < 0.5 and total < 0.5 * powers[other]:  # far under it: spare the log
            ceiling[OVER] = -1
            continue
        ceiling[OVER] = over = ceiling[STEEPNESS] * np.log(total / powers[other]) + ceiling[SHIFT]
        if over > 0:
            value += stiffness * ceiling[WEIGHT] * over**2
            push = 2 * stiffness * ceiling[WEIGHT] * over * ceiling[STEEPNESS]
            for r in range(first, end):
                by_power[r] += push / total
            by_power[other] -= push / powers[other]
    return value


@compiled
def merit(
    terms: Terms, powers: Reals, norm: float, sharpness: int, stiff: float, by_power: Reals
) -> tuple[float, float]:
    """The value and its slope by `norm`, which is |w|^2. Those by the powers go in `by_power`."""
    if not len(terms.floors):
        return _nominal(terms, powers, norm, sharpness, stiff, by_power)
    lifted, size = np.empty(len(powers)), np.sqrt(norm)
    for r in range(len(powers)):
        grown = (np.sqrt(powers[r]) + abs(terms.floors[r]) * size) ** 2
        lifted[r] = grown if terms.floors[r] >= 0 else powers[r] ** 2 / grown
    value, by_norm = _nominal(terms, lifted, norm, sharpness, stiff, by_power)
    for r in range(len(powers)):
        if by_power[r] and terms.floors[r]:
            own, floor, by_log = (
                np.sqrt(powers[r]),
                abs(terms.floors[r]) * size,
                by_power[r] * lifted[r],
            )
            by_own, by_size = (
                by_log / (own * (own + floor)),
                by_log * floor / ((own + floor) * norm),
            )
            by_power[r] = by_own if terms.floors[r] > 0 else 2 * by_log / powers[r] - by_own
            by_norm += by_size * np.sign(terms.floors[r])
    return value, by_norm


@compiled
def _nominal(
    terms: Terms, powers: Reals, norm: float, sharpness: int, stiff: float, by_power: Reals
) -> tuple[float, float]:
    edges, gain, by_gain = terms.edges, 0.0, 0.0
    by_power[:] = 0
    for r in range(edges[-2], edges[-1]):
        gain += np.sqrt(powers[r])
    if sharpness == SQUARES:
        total = 0.0
        for r in range(edges[1]):
            total += powers[r]
        squared = max(total / gain**2 - 1, 0.0) + 1e-10
        value, by_gain = np.log(squared), -2 * total / gain**3 / squared
        for r in range(edges[1]):
            by_power[r] = 1 / gain**2 / squared
    else:
        value = _soft_maximum(edges, powers, sharpness, by_power)
    excess = max(np.log(norm / gain**2 / terms.bound), 0.0)
    push = 2 * BOUND_STIFFNESS * stiff * excess
    for r in range(edges[-2], edges[-1]):
        by_power[r] = (by_gain - 2 * push / gain) / (2 * np.sqrt(powers[r]))
    value += _over_ceilings(terms, powers, BOUND_STIFFNESS * stiff, by_power)
    return value + BOUND_STIFFNESS * stiff * excess**2, push / norm
