"""Which counts to search, without climbing from one dipole: quick looks, then a full search."""

import math

import numpy as np

from ...problem import Problem
from ...weights.optimiser import HOPELESS
from .scout import BELOW_FLOOR, Result
from .search import QUICK, Search

WORTH_A_DIPOLE = 0.01  # dB
STALLED = 0.1  # dB: where two larger counts in a row gain less, no more are tried
MATCHED_DB = -60.0  # of the wanted pattern: another count could only fit the rounding in its file
OUT_OF_REACH = 3.0  # dB: a full search gains less on a quick look
STRIDE, FARTHEST, FEW = (
    1.3,
    4,
    8,
)  # of the looks beyond a stall, up to so many times the first guess
CROWDED = 0.7  # of the count that fits: beyond it, fewer dipoles may do better


def first_guess(problem: Problem, level_db: float) -> int:
    """The length that Dolph's taper needs for the guard, over the gap that the scan allows."""
    geometry, coverage = problem.geometry, problem.coverage
    if not problem.pencil:
        return 36 if geometry.planar else 8
    farthest = math.sin(math.radians(min(abs(coverage.theta) + coverage.reach, 90)))
    count = 0.7 if geometry.planar else 1.0
    for width, extent in zip(problem.guards, 2 * geometry.half, strict=True):
        length = math.acosh(10 ** (-level_db / 20)) / (np.pi * max(width, 1e-6))
        gap = max(geometry.spacing, 1 / (1 + farthest + width) / (1 + coverage.band))
        count *= min(length, extent) / gap + 1
    return round(count)


def _best(search: Search) -> int:
    """The count of the best array so far. A larger one must be worth its dipoles."""
    lowest = min(found[:2] for found in search.results.values())
    enough = lowest[0], lowest[1] + WORTH_A_DIPOLE
    return min(count for count, found in search.results.items() if found[:2] <= enough)


def lowest(search: Search, least: int, most: int, capacity: int) -> Result:
    """The best array of `least` to `most` dipoles, of which `capacity` fit."""
    found = search.run(most)
    if search.squares and found[:2] < (0, MATCHED_DB + 10 * math.log10(search.problem.energy)):
        return found
    # Unless amplitudes are equal or positions tied, a spare dipole can always stand idle.
    if most > CROWDED * capacity or search.problem.feed.equal or not search.scout.moving:
        step, best = max(1, most // 8), most
        while step and best > least:
            if (count := max(best - step, least)) not in search.results:
                search.run(count, QUICK)
            step, best = (step, count) if _best(search) == count else (step // 2, best)
        if best < most:
            search.run(best)
    return search.results[_best(search)]


def fewest(search: Search, least: int, most: int, guess: int, goal: float) -> Result:
    """The array of fewest dipoles whose figure is at most `goal`; failing that, the best."""

    def meeting() -> list[int]:
        return sorted(
            n for n, found in search.results.items() if found[:2] <= (0, goal) and not found.rough
        )

    count = min(max(guess, least), most)
    search.run(count, QUICK, goal)
    step, stalls = max(1, count // 8), 0
    while not meeting() and count < most and stalls < 2:
        before = search.results[_best(search)]
        found = search.run(count := min(count + step, most), QUICK, goal)
        stalled = _stalled(before, found)
        step, stalls = 2 * step, stalls + 1 if stalled else 0
    # The level does not fall steadily with the count: a lattice's shape changes, and a crowded
    # aperture does worse again. So the steps may have stopped short, or passed what serves.
    farthest = min(most, FARTHEST * max(guess, FEW))
    while not meeting() and (count := math.ceil(STRIDE * max(search.results))) < STRIDE * farthest:
        search.run(min(count, farthest), QUICK, goal)
    while not meeting() and (between := _beside_best(search, least)):
        search.run(between, QUICK, goal)
    searched: set[int] = set()
    while (
        not meeting()
        and _best(search) not in searched
        and (not searched or search.results[_best(search)].rough)
    ):
        searched.add(count := _best(search))
        search.run(count)
    step = max(1, min(meeting(), default=0) // 8)
    while met := meeting():
        failed = max((n for n in search.results if n < met[0]), default=0)
        if met[0] > max(failed + 1, least):
            search.run((met[0] + failed) // 2 if failed else max(met[0] - step, least), QUICK, goal)
            step *= 2
        elif unsearched := {max(met[0] - 1, least), met[0]} - searched:
            searched.add(count := min(unsearched))
            if search.results[count][:2] <= (HOPELESS, goal + OUT_OF_REACH):
                search.run(count)
        else:
            return search.results[met[0]]
    return search.results[_best(search)]


def _stalled(before: Result, found: Result) -> bool:
    if before.broken:  # each further element surely helps toward the floor
        return before.broken < BELOW_FLOOR and found.broken > before.broken - STALLED / 4.3
    return bool(found.broken) or found.figure > before.figure - STALLED


def _beside_best(search: Search, least: int) -> int:
    """An untried count halfway from the best to a tried neighbour, or 0 once they are close."""
    best = _best(search)
    below = max((n for n in search.results if n < best), default=max(least - 1, best * 3 // 4 - 1))
    above = min((n for n in search.results if n > best), default=best)
    far = max(below, above, key=lambda count: abs(count - best))
    return (best + far) // 2 if abs(far - best) > max(1, best // 16) else 0
