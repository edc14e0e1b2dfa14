"""The best array of a search that was interrupted."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ..array import Array
from ..errors import NoSolution
from ..posing import problem_of
from ..runtime.threads import one_thread
from ..spec import Spec
from .gridless.search import Search
from .layout import Layout, finish

OUT_OF_REACH = -1e9  # dB: a goal for which a candidate is only placed and scored
MESSAGE = "unfinished: the search was interrupted"


def unfinished(spec: Spec, followed: Sequence[tuple[Search, int]]) -> Array | None:
    """From the last of the searches, with their counts, that has found anything."""
    with one_thread():
        for search, count in reversed(followed):
            alike = [it for it, _ in followed if it.problem is search.problem]
            if layout := _best(spec, search, count, alike):
                with suppress(NoSolution):  # an easier problem's wires may touch
                    return finish(problem_of(spec), replace(layout, message=MESSAGE))
    return None


def _best(spec: Spec, search: Search, count: int, alike: list[Search]) -> Layout | None:
    """The fewest elements that meet what is asked; failing that, the nearest."""
    goal = spec.max_mask_level_db
    if goal is None or search.squares:
        shaped = search.problem.goal.shaped and not (spec.max_dipoles or search.squares)
        goal = 0.0 if shaped else -math.inf
    found = [each for it in alike if it.squares == search.squares for each in it.results.values()]
    found += [search.scout.finish(each, OUT_OF_REACH) for each in search.pools[count][:1]]
    ranked = [
        ((each.broken, max(each.figure, goal), len(each.layout.axes), each.figure), each.layout)
        for each in found
        if each.layout
    ]
    return min(ranked, key=lambda each: each[0])[1] if ranked else None
