"""Tabu search over weights that change by fixed factors, compiled by Numba.

A weight has two codes, one for its phase and one for its amplitude. A nudge adds 1 or -1 to a code,
and so multiplies the weight by exp(unit) or exp(-unit).
"""

from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...runtime.compiled import compiled
from .moves import Packed, Sums, alone, factors, measure, move, peaks, sharpness_at, step_seconds

PHASE, GAIN = range(2)
WINDOW = 64  # a step looks at so many nudges: more cost what they gain
TENURE = 6  # a code that has changed is barred for 1 to so many steps
DEPTH = 6.0  # a term under e^-DEPTH of the highest is left out: a coarse step lifts low peaks far


class Dials(NamedTuple):
    w: Complexes  # (N,)
    units: Complexes  # (2,): j times the step in radians; minus the step in nepers
    codes: Indices  # (2, N)
    low: Indices  # (2, N): the least that each code may be
    high: Indices  # (2, N): and the most


@compiled
def _candidates(dials: Dials, barred: Indices, now: int, first: int) -> tuple[Indices, Indices]:
    """The nudges that are allowed, from the column `first` on: their columns, and their ways.

    A way is 2 kind + (1 if the code falls).
    """
    size, count = len(dials.w), 0
    columns, ways = np.empty(WINDOW + 4, np.int64), np.empty(WINDOW + 4, np.int64)
    for offset in range(first, first + size):
        n = offset if offset < size else offset - size
        for way in range(4):
            kind, columns[count], ways[count] = way // 2, n, way
            end = dials.low[kind, n] if way % 2 else dials.high[kind, n]
            count += (barred[kind, n] < now) & (dials.codes[kind, n] != end)
        if count >= WINDOW:
            break
    return columns[:count], ways[:count]


@compiled
def walk(
    table: Packed,
    sums: Sums,
    dials: Dials,
    grain: float,
    dice: Reals,
    seconds: float,
    best: Indices,
) -> tuple[float, float]:
    """Make the cheapest nudge, uphill or not, for each row of `dice` (steps, 2) while work remains.

    The best codes on the way are left in `best`. Returns their highest ratio, and the work done.
    """
    size, least, work = len(dials.w), np.inf, 0.0
    barred, changes = np.empty((2, size), np.int64), np.empty(4, np.complex128)
    steps = np.empty(WINDOW + 4, np.complex128)
    for n in range(size):
        barred[PHASE, n] = barred[GAIN, n] = -1
    for way in range(4):
        changes[way] = np.exp(dials.units[way // 2] * (1 - 2 * (way % 2))) - 1
    for now in range(len(dice) + 1):
        top = measure(table, sums)
        if top < least:
            least = top
            for n in range(size):
                best[PHASE, n], best[GAIN, n] = dials.codes[PHASE, n], dials.codes[GAIN, n]
        if now == len(dice) or work >= seconds:
            break
        columns, ways = _candidates(dials, barred, now, int(dice[now, 0] * size))
        sharpness = sharpness_at(top, grain)
        high = peaks(table, sums, top, DEPTH / sharpness)
        work += step_seconds(table, len(high), len(columns), len(columns))
        if len(columns) == 0:
            continue
        for i in range(len(columns)):
            steps[i] = dials.w[columns[i]] * changes[ways[i]]
        each = factors(table, sums, high, columns, steps, top, sharpness)
        i = alone(sums, high, each, top, sharpness)
        n, kind = columns[i], ways[i] // 2
        move(table, sums, n, steps[i])
        dials.w[n] += steps[i]
        dials.codes[kind, n] += 1 - 2 * (ways[i] % 2)
        barred[kind, n] = now + 1 + int(dice[now, 1] * TENURE)
    return least, work
