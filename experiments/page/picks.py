"""The best arrays of a scenario, by each count on which a user may choose."""

from typing import NamedTuple

from ..analysis.asked import asked, limited
from ..analysis.decision import Decision, decide
from ..analysis.goals import (
    BEST,
    aim,
    default_ranking,
    own_requirement,
    requirements,
    stated,
    usable,
)
from ..analysis.labels import sound_title
from ..study.store import Row

MOST_MASKS = 4  # among the picks; a sampled level would give one for each design


class Pick(NamedTuple):
    title: str
    row: Row | None


def picks(rows: list[Row]) -> list[Pick]:
    """The first is what `choose` names."""
    # Where every array breaks the spacing, those are shown, and marked, rather than nothing.
    loose = not any(map(usable, rows))
    others = asked(rows)
    # Under limits of that kind, an array that misses the mask is not the best by any count.
    every = [*others, *stated(rows)[:1]] if limited(rows[0]) else others
    best: dict[str, Decision] = {}
    for mask in stated(rows)[:MOST_MASKS]:
        kept = f"under {mask.value:g} dB" if mask.side == "max" else "within the limits"
        best[f"Fewest dipoles {kept}"] = decide(rows, "dipoles", [mask, *others], loose)
    for measure in dict.fromkeys([default_ranking(rows), aim(rows)]):
        best[BEST[measure]] = decide(rows, measure, every, loose)
    if not stated(rows):
        if requirements(rows):
            within = [row for row in rows if not own_requirement(row).excess(row)]
            best["Fewest dipoles within alpha"] = decide(within, "dipoles", every, loose)
        best["Lowest peak sidelobe"] = decide(rows, "peak_sidelobe_db", every, loose)
    found = [Pick(title, decision.best) for title, decision in best.items()]
    first = next(iter(best.values()))
    if first.sound:
        found.insert(1, Pick(f"The same, {sound_title(first.sound)}", first.sound))
    if first.nearest and not any(pick.row for pick in found):
        found.append(Pick("Nearest miss", first.nearest))
    return found
