"""Limited-memory BFGS on the kernel's objective, compiled with it."""

import numpy as np

from ..._types import Indices, Reals
from ...runtime.compiled import compiled
from . import Problem, Room, X, Y
from .kernel import STIFFNESS, crowding, objective

MEMORY = 24  # pairs of steps; a sharp maximum needs more than is usual
PER_WAVELENGTH = 4.0  # a weight moves this far for as much effect as a node one wavelength
FIRST_STEP, LONGEST_STEP = 0.1, 1.0  # of any one variable
TRIALS = 25  # in one line search
WINDOW = 10  # iterations over which progress is judged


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
    problem: Problem,
    room: Room,
    point: Reals,
    order: Indices,
    groups: Indices,
    sharpness: int,
    stiff: float,
    gradient: Reals,
) -> float:
    """The objective with all its penalties. `order` sorts the nodes by group."""
    ordered, slopes = np.empty_like(point), np.empty_like(point)
    for row in range(4):
        for n in range(len(order)):
            ordered[row, n] = point[row, order[n]]
    value = objective(problem, ordered, groups, sharpness, stiff, slopes)
    for row in range(4):
        for n in range(len(order)):
            gradient[row, order[n]] = slopes[row, n]
    stiffness = STIFFNESS * stiff * room.firmness
    return value + (crowding(room, point, stiffness, gradient) if room.spacing else 0.0)


@compiled
def _direction(slope: Reals, steps: Reals, changes: Reals, bends: Reals, kept: int) -> Reals:
    """The quasi-Newton step, by the two loops over the last of `kept` pairs."""
    way, shares, oldest = np.zeros(len(slope)), np.empty(MEMORY), max(kept - MEMORY, 0)
    _add(way, -1.0, slope)
    for pair in range(kept - 1, oldest - 1, -1):
        m = pair % MEMORY
        shares[m] = _dot(steps[m], way) / bends[m]
        _add(way, -shares[m], changes[m])
    if kept:
        m = (kept - 1) % MEMORY
        _add(way, bends[m] / _dot(changes[m], changes[m]) - 1, way)
    for pair in range(oldest, kept):
        m = pair % MEMORY
        _add(way, shares[m] - _dot(changes[m], way) / bends[m], steps[m])
    return way


@compiled
def descend(
    problem: Problem,
    room: Room,
    point: Reals,
    order: Indices,
    groups: Indices,
    free: Indices,
    sharpness: int,
    stiff: float,
    iterations: int,
    tolerance: float,
) -> tuple[float, int]:
    """Improve the rows `free` of `point` in place. Returns the value, and the evaluations spent.

    It stops early once `WINDOW` iterations gain less than `tolerance`.
    """
    count = point.shape[1]
    size = (len(free) * count + 3) // 4 * 4
    steps, changes, bends = np.zeros((MEMORY, size)), np.zeros((MEMORY, size)), np.empty(MEMORY)
    trial, gradient = point.copy(), np.empty_like(point)
    slope, new_slope, way = np.zeros(size), np.zeros(size), np.zeros(size)
    value, checked, kept, spent = np.inf, np.inf, 0, 0
    for iteration in range(iterations + 1):
        fall, largest = _dot(slope, way), 1e-100
        for i in range(size):
            largest = max(largest, abs(way[i]))
        length = min(1.0, LONGEST_STEP / largest) if kept else FIRST_STEP / largest
        for attempt in range(TRIALS):
            for index, row in enumerate(free):
                scale = length / PER_WAVELENGTH if row in (X, Y) else length
                for n in range(count):
                    trial[row, n] = point[row, n] + scale * way[index * count + n]
            new = penalised(problem, room, trial, order, groups, sharpness, stiff, gradient)
            spent += 1
            if new <= value + 1e-4 * length * fall:
                break
            if attempt == TRIALS - 1:
                return value, spent
            # To the minimum of the parabola through what is known, within reason.
            length *= max(0.1, min(0.5, -fall * length / (2 * (new - value - fall * length))))
        for index, row in enumerate(free):
            for n in range(count):
                point[row, n] = trial[row, n]
                new_slope[index * count + n] = gradient[row, n] / (
                    PER_WAVELENGTH if row in (X, Y) else 1.0
                )
        bend = length * (_dot(new_slope, way) - fall)
        if bend > -1e-6 * length * fall:
            m = kept % MEMORY
            for i in range(size):
                steps[m, i], changes[m, i] = length * way[i], new_slope[i] - slope[i]
            bends[m], kept = bend, kept + 1
        elif iteration:  # it curves downward here, of which the pairs can say nothing
            kept = 0
        value, slope, new_slope = new, new_slope, slope
        if iteration % WINDOW == 0:
            if checked - value < tolerance:
                break
            checked = value
        way = _direction(slope, steps, changes, bends, kept)
    return value, spent
