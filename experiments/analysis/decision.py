"""The best design of a scenario within limits, or the reason why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isfinite

from ..settings.limits import Limit, loss
from ..study.store import Row
from .asked import grave
from .goals import default_ranking, usable


@dataclass(frozen=True)
class Decision:
    best: Row | None
    reason: str = ""  # where there is no best
    nearest: Row | None = None
    sound: Row | None = None  # where the best has a grave caution: the best that has none


def decide(
    rows: Sequence[Row], by: str, limits: Sequence[Limit] = (), ignore_spacing: bool = False
) -> Decision:
    """For the designs of one scenario. Ties go by its default ranking, and then to the fewer."""
    keys = by, default_ranking(rows) if rows else by, "dipoles", "error"

    def rank(row: Row) -> list[float]:
        return [loss(row, key) for key in keys]

    def meets(row: Row) -> bool:
        return not any(limit.excess(row) for limit in limits)

    arrays = [row for row in rows if usable(row, ignore_spacing)]
    if within := sorted(filter(meets, arrays), key=rank):
        sound = next((row for row in within if not grave(row)), None)
        return Decision(within[0], sound=sound if grave(within[0]) else None)
    close = [row for row in rows if usable(row, True)]
    if not close:
        return Decision(None, "No method found an array.")
    hint = ""
    if any(map(meets, close)):
        hint = " An array that breaks min_spacing would qualify: ignore_spacing=true shows it."
    reason = _binding(arrays, limits) if arrays else "No array keeps min_spacing."
    return Decision(None, reason + hint, _nearest(sorted(arrays or close, key=rank), limits))


def _binding(arrays: list[Row], limits: Sequence[Limit]) -> str:
    reasons = []
    for limit in limits:
        closest = min(arrays, key=lambda row: (limit.excess(row), limit.figure(row) is None))
        if limit.measure == "meets" and limit.excess(closest):
            judged = limit.figure(closest) is not None
            why = "no array keeps every limit that was asked" if judged else "no limit was asked"
            reasons.append(f"{limit} binds: {why}.")
        elif limit.excess(closest) == inf and limit.figure(closest) is None:
            reasons.append(f"{limit} binds: no array has that figure.")
        elif limit.excess(closest):
            reasons.append(f"{limit} binds: the best reached is {limit.figure(closest):.6g}.")
    # Those whose removal alone would let an array through; failing that, all that any breaks.
    broken = [[limit for limit in limits if limit.excess(row)] for row in arrays]
    alone = [limit for limit in limits if [limit] in broken]
    together = alone if len(alone) > 1 else [x for x in limits if any(x in b for b in broken)]
    return " ".join(reasons) or (
        f"{' and '.join(map(str, together))} bind: each can be met, but not all at once."
    )


def _nearest(arrays: list[Row], limits: Sequence[Limit]) -> Row:
    """Each excess counts beside the spread of its measure, so that units do not matter."""
    spreads = {}
    for limit in limits:
        figures = (it for it in map(limit.figure, arrays) if it is not None and isfinite(it))
        values = [limit.value, *figures]
        spreads[limit] = max(values) - min(values) or 1
    return min(arrays, key=lambda row: sum(x.excess(row) / spreads[x] for x in limits))
