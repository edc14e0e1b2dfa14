"""The best design of a scenario within limits, or the reason why there is none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from sssta.spec import SCENARIO

from ..settings.limits import Limit
from ..study.store import Row
from .scoreboard import usable


@dataclass(frozen=True)
class Decision:
    best: Row | None
    reason: str = ""  # where there is no best
    nearest: Row | None = None


def by_scenario(rows: Iterable[Row]) -> list[list[Row]]:
    groups: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in SCENARIO)].append(row)
    return list(groups.values())


def rank(row: Row, by: str) -> tuple[float, ...]:
    """Lower is better. Ties go to the lower error, and then to the fewer dipoles."""
    return row.get(by, inf), row["error"], row["dipoles"]


def decide(
    rows: Sequence[Row], by: str, limits: Sequence[Limit] = (), ignore_spacing: bool = False
) -> Decision:
    def meets(row: Row) -> bool:
        return not any(limit.excess(row) for limit in limits)

    arrays = [row for row in rows if usable(row, ignore_spacing)]
    if within := list(filter(meets, arrays)):
        return Decision(min(within, key=lambda row: rank(row, by)))
    close = [row for row in rows if usable(row, True)]
    if not close:
        return Decision(None, "No method found an array.")
    hint = ""
    if any(map(meets, close)):
        hint = " An array that breaks min_spacing would qualify: ignore_spacing=true shows it."
    reason = _binding(arrays, limits) if arrays else "No array keeps min_spacing."
    return Decision(None, reason + hint, _nearest(arrays or close, limits, by))


def _binding(arrays: list[Row], limits: Sequence[Limit]) -> str:
    reasons = []
    for limit in limits:
        closest = min(arrays, key=limit.excess)
        if limit.excess(closest) == inf:
            reasons.append(f"{limit} binds: no array has that figure.")
        elif limit.excess(closest):
            reasons.append(f"{limit} binds: the best reached is {closest[limit.measure]:.6g}.")
    # Those whose removal alone would let an array through; failing that, all that any breaks.
    broken = [[limit for limit in limits if limit.excess(row)] for row in arrays]
    alone = [limit for limit in limits if [limit] in broken]
    together = alone if len(alone) > 1 else [x for x in limits if any(x in b for b in broken)]
    return " ".join(reasons) or (
        f"{' and '.join(map(str, together))} bind: each can be met, but not all at once."
    )


def _nearest(arrays: list[Row], limits: Sequence[Limit], by: str) -> Row:
    """Each excess counts beside the spread of its measure, so that units do not matter."""
    spreads = {}
    for limit in limits:
        values = [limit.value, *(row[limit.measure] for row in arrays if limit.measure in row)]
        spreads[limit] = max(values) - min(values) or 1
    return min(arrays, key=lambda r: (sum(x.excess(r) / spreads[x] for x in limits), rank(r, by)))
