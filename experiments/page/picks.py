"""The best arrays of a scenario, by each count on which a user may choose."""

from typing import NamedTuple

from ..analysis.decision import decide
from ..analysis.goals import (
    BEST,
    aim,
    default_ranking,
    own_requirement,
    requirements,
    stated,
    usable,
)
from ..study.store import Row

MOST_MASKS = 4  # among the picks; a sampled level would give one for each design


class Pick(NamedTuple):
    title: str
    row: Row | None


def picks(rows: list[Row]) -> list[Pick]:
    """The first is what `choose` names."""
    # Where every array breaks the spacing, those are shown, and marked, rather than nothing.
    loose = not any(map(usable, rows))
    best = {}
    for mask in stated(rows)[:MOST_MASKS]:
        kept = f"under {mask.value:g} dB" if mask.side == "max" else "within the limits"
        best[f"Fewest dipoles {kept}"] = decide(rows, "dipoles", [mask], loose)
    for measure in dict.fromkeys([default_ranking(rows), aim(rows)]):
        best[BEST[measure]] = decide(rows, measure, (), loose)
    if not stated(rows):
        if requirements(rows):
            within = [row for row in rows if not own_requirement(row).excess(row)]
            best["Fewest dipoles within alpha"] = decide(within, "dipoles", (), loose)
        best["Lowest peak sidelobe"] = decide(rows, "peak_sidelobe_db", (), loose)
    found = [Pick(title, decision.best) for title, decision in best.items()]
    if sound := next(iter(best.values())).sound:
        found.insert(1, Pick("The same, with no caution", sound))
    return found
