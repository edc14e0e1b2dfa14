"""Choose which columns get a weight of 1, so that no two of them stand too close.

Where the work allows, every choice is tried. Otherwise `swaps` walks in legs: first from the given
starts and from random ones that are denser in the middle, and then from the best finds so far.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from ..._types import Flags, Indices, Reals
from . import KEPT, Table, batch_rows, best_of, each_worst, scoring_seconds
from .moves import (
    Packed,
    alone,
    factors,
    grain_of,
    measure,
    move,
    packed,
    packing_seconds,
    peaks,
    sharpness_at,
    step_seconds,
    sums_of,
)
from .swaps import DEPTH, Sites, fill, flip, jostle, no_sites, walk

TOUCHING = 1e-9  # places are known to within this
LEG = 8  # steps, for each column
EXPLORING = 0.3  # the share of the work that goes to fresh starts
TAPERS = (1.0, 5.0)  # the log odds of a fresh start's sites fall by so much from middle to edge
JOSTLES = 200  # tries for each column, to make room in a crowded start
ATTEMPTS = 4  # after so many starts that do not fit, and none that does, there is no room
LEG_SECONDS = 1.5e-4  # the interpreter's work for each leg


def thin(
    table: Table,
    count: int,
    places: Reals,
    spacing: float,
    rng: np.random.Generator,
    seconds: float,
    starts: Sequence[Indices] = (),
) -> list[Indices]:
    """The few best choices of `count` columns, best first; none if no choice keeps the spacing.

    `places` is (N, 2). Columns at the same place exclude each other, whatever the spacing.
    `starts` may be of any count. The result is no worse than any that is a valid choice itself.
    """
    size, closest = len(places), max(spacing - TOUCHING, TOUCHING)
    if not 0 < count <= size:
        return []
    if math.comb(size, count) <= max(seconds / scoring_seconds(table), 1):
        found = best_of(table, _every_choice(places, closest, count, batch_rows(table)))
    else:
        order = rng.permutation(size)  # so that any run of columns is a fair sample of them
        begun = [np.argsort(order)[np.asarray(start, int)] for start in starts]
        left = max(seconds - packing_seconds(table), seconds / 2)
        found = _search(packed(table, order), count, places[order], closest, rng, left, begun)
        found = found[:, np.argsort(order)]
        found = found[np.argsort(each_worst(table, found), kind="stable")]
    return [np.flatnonzero(filled) for filled in found]


def _every_choice(places: Reals, closest: float, count: int, rows: int) -> Iterator[Reals]:
    """Those that keep the spacing, in batches of weights (at most `rows`, N)."""
    x, y = places.T
    conflicts = 1.0 * (np.hypot(x[:, None] - x, y[:, None] - y) < closest)
    choices = combinations(range(len(places)), count)
    while batch := list(islice(choices, rows)):
        weights = np.zeros((len(batch), len(places)))
        np.put_along_axis(weights, np.array(batch), 1.0, axis=1)
        yield weights[(weights @ conflicts * weights).sum(axis=1) == count]  # each with itself


def _search(
    table: Packed,
    count: int,
    places: Reals,
    closest: float,
    rng: np.random.Generator,
    seconds: float,
    starts: list[Indices],
) -> Flags:
    """The best of each leg, for the KEPT best legs (at most KEPT, N)."""
    finds: dict[bytes, tuple[float, Flags]] = {}
    size, work, legs = len(places), 0.0, 0
    while legs < len(starts) or (work < seconds if finds else legs < len(starts) + ATTEMPTS):
        sites, allowed = no_sites(places, closest), seconds - work
        if legs < len(starts):
            work += _resize(table, sites, starts[legs], count)
            allowed /= len(starts) - legs
        elif not finds or (work < EXPLORING * seconds and not starts):
            fill(sites, _middle_first(places, rng), count)
        else:
            _, filled = list(finds.values())[int(len(finds) * rng.random() ** 2)]
            fill(sites, np.flatnonzero(filled), count)
        if sites.filled.sum() < count:
            sites, work = _crammed(sites, count, rng), work + _cramming_seconds(size)
        legs, work = legs + 1, work + LEG_SECONDS + 0.4e-9 * count * (table.columns[0].size + size)
        if sites.filled.sum() == count:
            sums, best = sums_of(table, sites.filled), sites.filled.copy()
            dice = rng.random((LEG * size, 3))
            ratio, done = walk(table, sums, sites, grain_of(table, sums, 1.0), dice, allowed, best)
            finds[best.tobytes()], work = (ratio, best), work + done
            finds = dict(sorted(finds.items(), key=lambda find: find[1][0])[:KEPT])
    return np.array([filled for _, filled in finds.values()], bool).reshape(-1, size)


def _middle_first(places: Reals, rng: np.random.Generator) -> Indices:
    """A random order. Any first part of it has log odds that fall with the squared radius."""
    offsets = places - places.mean(axis=0)
    squares = ((offsets / (np.abs(offsets).max(axis=0) + TOUCHING)) ** 2).sum(axis=1)
    return np.argsort(rng.uniform(*TAPERS) * squares + rng.logistic(size=len(places)))


def _resize(table: Packed, sites: Sites, start: Indices, count: int) -> float:
    """Fill what fits of `start`, then add or drop the cheapest site by turns. Returns the work."""
    excess, work = fill(sites, start, len(start)) - count, 0.0
    sums, sign = sums_of(table, sites.filled), -1.0 if excess > 0 else 1.0
    for _ in range(abs(excess)):
        options = np.flatnonzero(sites.filled if excess > 0 else sites.blockers == 0)
        if not len(options):
            break
        top, steps = measure(table, sums), np.full(len(options), sign, complex)
        sharpness = sharpness_at(top, grain_of(table, sums, 1.0))
        high = peaks(table, sums, top, DEPTH / sharpness)
        each = factors(table, sums, high, options, steps, top, sharpness)
        site = options[alone(sums, high, each, top, sharpness)]
        move(table, sums, site, complex(flip(sites, site)))
        work += LEG_SECONDS / 3 + step_seconds(table, len(high), len(options), 0)
    return work


def _crammed(sites: Sites, count: int, rng: np.random.Generator) -> Sites:
    """Make room for the rest. Failing that, pack afresh from one side, which is tighter."""
    size, places = len(sites.x), np.column_stack([sites.x, sites.y])
    jostle(sites, rng.integers(size, size=JOSTLES * size), count - int(sites.filled.sum()))
    x, y = np.rint(places.T / TOUCHING)  # so that a row's sites tie
    for keys in rng.permutation([(x, y), (y, x), (x, x + y), (x, x - y)]):
        if sites.filled.sum() < count:
            sites = no_sites(places, sites.closest)
            excess = fill(sites, np.lexsort(keys), size) - count
            for site in rng.permutation(np.flatnonzero(sites.filled))[: max(excess, 0)]:
                flip(sites, site)
    return sites


def _cramming_seconds(size: int) -> float:
    return 2 * LEG_SECONDS + JOSTLES * size * 1e-9 * (10 + 0.1 * size)
