"""Tabu search over which sites are filled, compiled by Numba. A site is a column of the table."""

from typing import NamedTuple

import numpy as np

from ..._types import Flags, Indices, Reals
from ...runtime.compiled import compiled
from .moves import Packed, Singles, Sums, factors, measure, move, peaks, sharpness_at, step_seconds

WINDOW = 128  # a step looks at so many filled sites, and as many empty: more cost what they gain
TENURE = 2  # a site that has changed is barred for 1 to so many steps. Longer is worse, by trial
DEPTH = 3.0  # a term under e^-DEPTH of the highest is left out
SITE_SECONDS = 5e-9  # a step's work for each site


class Sites(NamedTuple):
    """Which are filled, and which of those stand in the way of each."""

    x: Reals  # (N,)
    y: Reals  # (N,)
    closest: float  # the least distance that is allowed
    filled: Flags  # (N,)
    blockers: Indices  # (N,): how many filled sites are too close, itself included
    blocker: Indices  # (N,): the sum of their indices, which names the blocker if there is one


def no_sites(places: Reals, closest: float) -> Sites:
    x, y = np.array(places.T, float, order="C")
    return Sites(x, y, closest, np.zeros(len(x), bool), *np.zeros((2, len(x)), np.int64))


@compiled
def flip(sites: Sites, site: int) -> float:
    """Fill it if it is empty, or else empty it. Returns the change in its weight."""
    sign = -1 if sites.filled[site] else 1
    sites.filled[site] = sign > 0
    x, y, blockers, blocker = sites.x, sites.y, sites.blockers, sites.blocker
    x0, y0, limit = x[site], y[site], sites.closest**2
    for n in range(len(x)):
        if (x[n] - x0) ** 2 + (y[n] - y0) ** 2 < limit:
            blockers[n] += sign
            blocker[n] += sign * site
    return float(sign)


@compiled
def fill(sites: Sites, order: Indices, count: int) -> int:
    """Fill up to `count` more sites in that order, passing over the blocked. Returns how many."""
    added = 0
    for site in order:
        if added < count and sites.blockers[site] == 0:
            flip(sites, site)
            added += 1
    return added


@compiled
def jostle(sites: Sites, tries: Indices, count: int) -> int:
    """As `fill`, but a site with one blocker takes its place, which may make room."""
    added = 0
    for site in tries:
        if added < count and not sites.filled[site] and sites.blockers[site] <= 1:
            if sites.blockers[site] == 1:
                flip(sites, sites.blocker[site])
            else:
                added += 1
            flip(sites, site)
    return added


@compiled
def _candidates(sites: Sites, free: Flags, first: int, slot: Indices) -> tuple[Indices, Indices]:
    """Free sites from `first` on: some to empty, and some that could then be filled.

    `slot` gets each site's position among the former, or else -1.
    """
    size, outs, ins = len(free), 0, 0
    leaving, entering = np.empty(WINDOW, np.int64), np.empty(WINDOW, np.int64)
    for n in range(size):
        slot[n] = -1
    for offset in range(first, first + size):
        n = offset if offset < size else offset - size
        usable = free[n] & sites.filled[n]
        leaving[outs], slot[n] = n, outs if usable else -1
        outs += usable
        if outs == WINDOW:
            break
    for offset in range(first, first + size):
        n = offset if offset < size else offset - size
        only = sites.blocker[n] if sites.blockers[n] == 1 else n
        entering[ins] = n
        ins += free[n] & (not sites.filled[n]) & ((sites.blockers[n] == 0) | (slot[only] >= 0))
        if ins == WINDOW:
            break
    return leaving[:outs], entering[:ins]


@compiled
def _cheapest(sites: Sites, costs: Singles, entering: Indices, slot: Indices) -> tuple[int, int]:
    """Where `costs` (entering, leaving) is least. A blocked site can only replace its blocker."""
    least, where = np.float32(np.inf), (-1, -1)
    for j in range(len(entering)):
        low, high = 0, costs.shape[1]
        if sites.blockers[entering[j]]:
            low = slot[sites.blocker[entering[j]]]
            high = low + 1
        for i in range(low, high):
            if costs[j, np.uint64(i)] < least:
                least, where = costs[j, i], (j, i)
    return where


@compiled
def walk(
    table: Packed, sums: Sums, sites: Sites, grain: float, dice: Reals, seconds: float, best: Flags
) -> tuple[float, float]:
    """Make the cheapest swap, uphill or not, for each row of `dice` (steps, 3) while work remains.

    The best choice on the way is left in `best`. Returns its highest ratio, and the work done.
    """
    size, least, work = len(best), np.inf, 0.0
    barred, slot = np.empty(size, np.int64), np.empty(size, np.int64)
    free, signs = np.empty(size, np.bool_), np.empty(2 * WINDOW, np.complex128)
    for i in range(2 * WINDOW):
        signs[i] = -1.0 if i < WINDOW else 1.0
    for n in range(size):
        barred[n] = -1
    for now in range(len(dice) + 1):
        top = measure(table, sums)
        if top < least:
            least = top
            for n in range(size):
                best[n] = sites.filled[n]
        if now == len(dice) or work >= seconds:
            break
        for n in range(size):
            free[n] = barred[n] < now
        leaving, entering = _candidates(sites, free, int(dice[now, 0] * size), slot)
        sharpness = sharpness_at(top, grain)
        high, outs, ins = peaks(table, sums, top, DEPTH / sharpness), len(leaving), len(entering)
        work += step_seconds(table, len(high), outs + ins, outs * ins) + SITE_SECONDS * size
        if outs == 0 or ins == 0:
            continue
        emptied = factors(table, sums, high, leaving, signs[:WINDOW], top, sharpness)
        added = factors(table, sums, high, entering, signs[WINDOW:], top, sharpness)
        j, i = _cheapest(sites, added.T @ emptied, entering, slot)
        if j >= 0:
            for site, die in (leaving[i], dice[now, 1]), (entering[j], dice[now, 2]):
                move(table, sums, site, complex(flip(sites, site)))
                barred[site] = now + 1 + int(die * TENURE)
    return least, work
