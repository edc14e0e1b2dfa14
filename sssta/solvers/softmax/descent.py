"""BFGS, compiled: with the kernel, or a step at a time for any other powers.

A few pairs of steps stand for the curvature, unless the whole inverse is kept. A deep null is
thousands of times stiffer than the mask, and needs that.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._types import Indices, Reals
from ...runtime.compiled import compiled
from . import IMAGINARY, REAL, TINY, Course, Enclosure, Sampling, Terms, X, Y
from .kernel import pull_back, radiate
from .merit import STIFFNESS, crowding, merit

MEMORY = 24  # pairs of steps; a sharp maximum needs more than is usual
PER_WAVELENGTH = 4.0  # a weight moves this far for as much effect as a node one wavelength
FIRST_STEP, LONGEST_STEP = 0.1, 1.0  # of any one variable
BOLD = 100.0  # the first step is across the stiffest way, and BFGS mends a long guess sooner
TRIALS = 25  # in one line search
WINDOW = 10  # iterations over which progress is judged
_VALUE, _CHECKED, _LENGTH, _FALL = range(4)  # a walk's numbers
_KEPT, _ITERATION, _ATTEMPT, _SPENT = range(4)  # and its counts


class Walk(NamedTuple):
    point: Reals  # the best so far
    trial: Reals  # to be evaluated next
    steps: Reals
    changes: Reals  # of the slope, over each step
    bends: Reals  # the products of those two
    slope: Reals
    way: Reals
    numbers: Reals
    counts: Indices


@compiled
def _dot(a: Reals, b: Reals) -> float:
    """Four sums at a time, which the compiler may not arrange itself. The length is a multiple."""
    s0 = s1 = s2 = s3 = 0.0
    for i in range(0, len(a), 4):
        s0, s1 = s0 + a[i] * b[i], s1 + a[i + 1] * b[i + 1]
        s2, s3 = s2 + a[i + 2] * b[i + 2], s3 + a[i + 3] * b[i + 3]
    return s0 + s1 + s2 + s3


@compiled
def _add(to: Reals, times: float, vector: Reals) -> None:
    for i in range(len(to)):
        to[i] += times * vector[i]


@compiled
def penalised(
    sampling: Sampling,
    terms: Terms,
    enclosure: Enclosure,
    point: Reals,
    order: Indices,
    groups: Indices,
    sharpness: int,
    stiff: float,
    gradient: Reals,
) -> float:
    """The objective of point sources, with all its penalties. `order` sorts the nodes by group."""
    ordered, slopes, norm = np.empty_like(point), np.zeros_like(point), TINY
    for n in range(len(order)):
        for row in range(4):
            ordered[row, n] = point[row, order[n]]
        norm += ordered[REAL, n] ** 2 + ordered[IMAGINARY, n] ** 2
    powers, kept = radiate(sampling, ordered, groups)
    by_power = np.empty(len(powers))
    value, by_norm = merit(terms, powers, norm, sharpness, stiff, by_power)
    pull_back(sampling, groups, kept, by_power, slopes)
    for n in range(len(order)):
        for row in range(4):
            own = 2 * by_norm * ordered[row, n] if row >= REAL else 0.0
            gradient[row, order[n]] = slopes[row, n] + own
    return value + confined(enclosure, point, stiff, gradient)


@compiled
def confined(enclosure: Enclosure, point: Reals, stiff: float, gradient: Reals) -> float:
    if not enclosure.spacing:
        return 0.0
    return crowding(enclosure, point, STIFFNESS * stiff * enclosure.firmness, gradient)


@compiled
def _by_pairs(walk: Walk) -> None:
    """Set the way to the quasi-Newton step, by the two loops over the pairs that are kept."""
    way, steps, changes, bends = walk.way, walk.steps, walk.changes, walk.bends
    kept, memory = walk.counts[_KEPT], len(bends)
    shares, oldest = np.empty(memory), max(kept - memory, 0)
    way[:] = 0
    _add(way, -1.0, walk.slope)
    for pair in range(kept - 1, oldest - 1, -1):
        m = pair % memory
        shares[m] = _dot(steps[m], way) / bends[m]
        _add(way, -shares[m], changes[m])
    if kept:
        m = (kept - 1) % memory
        _add(way, bends[m] / _dot(changes[m], changes[m]) - 1, way)
    for pair in range(oldest, kept):
        m = pair % memory
        _add(way, shares[m] - _dot(changes[m], way) / bends[m], steps[m])


@compiled
def _learn(inverse: Reals, step: Reals, change: Reals, bend: float) -> None:
    """The update of Broyden, Fletcher, Goldfarb and Shanno."""
    size, moved = len(step), np.empty(len(step))
    if inverse[0, 0] == 0:
        for i in range(size):
            inverse[i, i] = BOLD * bend / _dot(change, change)
    for i in range(size):
        moved[i] = _dot(inverse[i], change) / bend
    own = (1 + _dot(moved, change)) / bend
    for i in range(size):
        _add(inverse[i], own * step[i] - moved[i], step)
        _add(inverse[i], -step[i], moved)


@compiled
def _turn(walk: Walk, inverse: Reals) -> None:
    way, kept, largest = walk.way, walk.counts[_KEPT] > 0, 1e-100
    if len(inverse) and inverse[0, 0]:
        for i in range(len(way)):
            way[i], kept = -_dot(inverse[i], walk.slope), True
    else:
        _by_pairs(walk)
    for i in range(len(way)):
        largest = max(largest, abs(way[i]))
    walk.numbers[_FALL] = _dot(walk.slope, way)
    walk.numbers[_LENGTH] = min(1.0, LONGEST_STEP / largest) if kept else FIRST_STEP / largest


@compiled
def _accept(walk: Walk, course: Course, gradient: Reals) -> None:
    """Move to the trial, and learn the curvature on the way there."""
    count, slope, counts = walk.point.shape[1], np.zeros(len(walk.slope)), walk.counts
    length, fall = walk.numbers[_LENGTH], walk.numbers[_FALL]
    for index, row in enumerate(course.free):
        for n in range(count):
            walk.point[row, n] = walk.trial[row, n]
            slope[index * count + n] = gradient[row, n] / (PER_WAVELENGTH if row in (X, Y) else 1.0)
    bend, m = length * (_dot(slope, walk.way) - fall), counts[_KEPT] % len(walk.bends)
    if bend > -1e-6 * length * fall:
        for i in range(len(slope)):
            walk.steps[m, i], walk.changes[m, i] = length * walk.way[i], slope[i] - walk.slope[i]
        walk.bends[m] = bend
        counts[_KEPT] += 1
        if len(course.inverse):
            _learn(course.inverse, walk.steps[m], walk.changes[m], bend)
    else:  # it curves downward here, of which the pairs can say nothing
        counts[_KEPT] = 0
    for i in range(len(slope)):
        walk.slope[i] = slope[i]


@compiled
def _begun(point: Reals, course: Course) -> Walk:
    size = (len(course.free) * point.shape[1] + 3) // 4 * 4
    steps, changes = np.zeros((MEMORY, size)), np.zeros((MEMORY, size))
    vectors = np.empty(MEMORY), np.zeros(size), np.zeros(size)
    numbers = np.array([np.inf, np.inf, 0.0, 0.0])
    return Walk(point, point.copy(), steps, changes, *vectors, numbers, np.zeros(4, np.int64))


@compiled
def _advance(walk: Walk, course: Course, new: float, gradient: Reals) -> bool:
    """Take in the value and the gradient at the trial. Returns whether there is another."""
    numbers, counts = walk.numbers, walk.counts
    value, length, fall = numbers[_VALUE], numbers[_LENGTH], numbers[_FALL]
    counts[_SPENT] += 1
    for n in range(walk.trial.shape[1] if course.unit else 0):  # only the slope round the circle
        x, y = walk.trial[REAL, n], walk.trial[IMAGINARY, n]
        turn = x * gradient[IMAGINARY, n] - y * gradient[REAL, n]
        gradient[REAL, n], gradient[IMAGINARY, n] = -y * turn, x * turn
    if new <= value + 1e-4 * length * fall:
        _accept(walk, course, gradient)
        numbers[_VALUE] = new
        if counts[_ITERATION] % WINDOW == 0:
            if numbers[_CHECKED] - new < course.tolerance:
                return False
            numbers[_CHECKED] = new
        if counts[_ITERATION] == course.iterations:
            return False
        counts[_ITERATION], counts[_ATTEMPT] = counts[_ITERATION] + 1, 0
        _turn(walk, course.inverse)
    else:
        counts[_ATTEMPT] += 1
        if counts[_ATTEMPT] == TRIALS:
            return False
        # To the minimum of the parabola through what is known, within reason.
        numbers[_LENGTH] *= max(0.1, min(0.5, -fall * length / (2 * (new - value - fall * length))))
    count = walk.point.shape[1]
    for index, row in enumerate(course.free):
        scale = numbers[_LENGTH] / PER_WAVELENGTH if row in (X, Y) else numbers[_LENGTH]
        for n in range(count):
            walk.trial[row, n] = walk.point[row, n] + scale * walk.way[index * count + n]
    for n in range(count if course.unit else 0):
        size = np.hypot(walk.trial[REAL, n], walk.trial[IMAGINARY, n])
        walk.trial[REAL, n] /= size
        walk.trial[IMAGINARY, n] /= size
    return True


@compiled
def descend(
    sampling: Sampling,
    terms: Terms,
    enclosure: Enclosure,
    point: Reals,
    order: Indices,
    groups: Indices,
    sharpness: int,
    stiff: float,
    course: Course,
) -> tuple[float, int]:
    """Improve `point` in place. Returns the value, and the evaluations spent."""
    walk, gradient = _begun(point, course), np.empty_like(point)
    while True:
        new = penalised(
            sampling, terms, enclosure, walk.trial, order, groups, sharpness, stiff, gradient
        )
        if not _advance(walk, course, new, gradient):
            return walk.numbers[_VALUE], walk.counts[_SPENT]


def descend_on(
    objective: Callable[[Reals, Reals], float], point: Reals, course: Course
) -> tuple[float, int]:
    """The same, for an `objective` that takes a point, and a gradient to fill."""
    walk, gradient = _begun(point, course), np.zeros_like(point)
    while _advance(walk, course, objective(walk.trial, gradient), gradient):
        pass
    return float(walk.numbers[_VALUE]), int(walk.counts[_SPENT])
