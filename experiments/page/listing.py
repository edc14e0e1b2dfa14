"""Which designs a report lists, and which of them matter most."""

from collections.abc import Collection, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from sssta.spec import SCENARIO

from ..analysis.goals import aim, usable
from ..settings.limits import loss
from ..study.store import Row
from .picks import Pick, picks

MOST_LISTED = 10_000  # designs; with more, the page's charts and menus grow slow


class Scenario(NamedTuple):
    rows: list[Row]  # those that are listed
    aim: str
    picks: list[Pick]  # among all its designs


class Listing(NamedTuple):
    rows: list[Row]  # in the study's order
    extra: set[str]  # the ids of those that lie off the thinned grid
    scenarios: list[Scenario]
    all_scenarios: int
    ranked: list[str]  # the ids of the listed arrays, those first that a user is likeliest to open


def listing(rows: Sequence[Row], swept: Sequence[str], named: Collection[str]) -> Listing:
    """All of a small study. Of a large one, a coarser grid, with the best of its scenarios."""
    scenario_of = itemgetter(SCENARIO[0], *(key for key in swept if key in SCENARIO))
    groups: dict[object, list[Row]] = {}
    for row in rows:
        groups.setdefault(scenario_of(row), []).append(row)
    grid, asked = thinned(rows, swept), [row for row in rows if row["id"] in named]
    shown = {key: groups[key] for key in map(scenario_of, chain(grid, asked))}
    aims = {key: aim(group) for key, group in shown.items()}
    best = {key: picks(group) for key, group in shown.items()}
    picked = [[pick.row for pick in each if pick.row] for each in best.values()]
    fronts = (_front(group, aims[key]) for key, group in shown.items())
    order = chain(asked, (each[0] for each in picked if each), *picked, *fronts, grid)
    ids = {row["id"]: row["status"] == "ok" for row in order}
    return Listing(
        rows=[row for row in rows if row["id"] in ids],
        extra=ids.keys() - {row["id"] for row in grid},
        scenarios=[
            Scenario([row for row in group if row["id"] in ids], aims[key], best[key])
            for key, group in shown.items()
        ],
        all_scenarios=len(groups),
        ranked=[id for id, solved in ids.items() if solved],
    )


def thinned(rows: Sequence[Row], swept: Sequence[str]) -> Sequence[Row]:
    """Every other value of the setting that has the most, until few enough designs are left.

    Unlike a random sample, that leaves a grid, on which like can be compared with like.
    """
    while len(rows) > MOST_LISTED:
        values = {key: set(map(itemgetter(key), rows)) for key in swept}
        key = max(values, key=lambda key: len(values[key]), default=None)
        if key is None or len(values[key]) < 2:
            break
        kept = set(sorted(values[key], key=lambda value: (value is None, value))[::2])
        rows = [row for row in rows if row[key] in kept]
    return rows


def _front(rows: Sequence[Row], measure: str) -> list[Row]:
    """The arrays that none beats on both the count and `measure`."""
    front: list[Row] = []
    for row in sorted(filter(usable, rows), key=lambda row: (row["dipoles"], loss(row, measure))):
        if not front or loss(row, measure) < loss(front[-1], measure):
            front.append(row)
    return front
