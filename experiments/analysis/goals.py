"""What the designs of a scenario were asked for, and so what to rank them by."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import itemgetter

from sssta.methods import settings_read
from sssta.spec import DEFAULTS, SCENARIO

from ..settings.limits import Limit
from ..study.store import Row

MARGIN = "mask_margin_db"
BUILT = "built_level_db"
SAME_DB = 0.05  # levels are good to no more than this
BEST = {
    "error": "Least error",
    "mask_level_db": "Lowest mask",
    "worst_polarisation_db": "Lowest mask",
    BUILT: "Lowest as built",
    MARGIN: "Widest margin",
}


def by_scenario(rows: Iterable[Row]) -> list[list[Row]]:
    groups: dict[object, list[Row]] = defaultdict(list)
    scenario_of = itemgetter(*SCENARIO)
    for row in rows:
        groups[scenario_of(row)].append(row)
    return list(groups.values())


def usable(row: Row, ignore_spacing: bool = False) -> bool:
    return row["status"] == "ok" and (ignore_spacing or row["meets_spacing"])


def held(row: Row) -> str:
    """The measure of the level that `sidelobes` asks to hold down."""
    return "worst_polarisation_db" if row["sidelobes"] == "all_polarisations" else "mask_level_db"


def level(row: Row) -> str:
    """The same, but as built where a yield is asked."""
    return BUILT if row["min_yield"] else held(row)


def aim(rows: Sequence[Row]) -> str:
    """The measure of how well an array serves the scenario of these designs.

    The error is taken at one beam position and frequency, and is a mean over the directions.
    It says little where a mask must hold in all of them.
    """
    if any(MARGIN in row for row in rows):
        return MARGIN
    first = rows[0]
    wide = first["sidelobes"] == "sphere" or first["scan"] or first["bandwidth"]
    wide = wide or first["scan_x"] or first["min_yield"]
    masked = (r["redesign"] != "least_squares" or r["max_mask_level_db"] is not None for r in rows)
    return level(first) if wide or any(masked) else "error"


def stated(rows: Sequence[Row]) -> list[Limit]:
    """The masks that the designs of one scenario were to keep: a file, or each level."""
    if any(MARGIN in row for row in rows):
        return [Limit("min", MARGIN, 0)]
    levels = {row["max_mask_level_db"] for row in rows} - {None}
    return [Limit("max", level(rows[0]), each) for each in sorted(levels, reverse=True)]


def requirements(rows: Sequence[Row]) -> list[Limit]:
    """Those masks; where there is none, each alpha that a design aimed at.

    Where none did, alpha still gives the counts a measure, but only if the error is what counts.
    """
    aimed = [row for row in rows if "alpha" in settings_read(row["method"], row)]
    aimed = aimed or (list(rows) if aim(rows) == "error" else [])
    alphas = sorted({row["alpha"] for row in aimed}, reverse=True)
    return stated(rows) or [Limit("max", "residual", alpha) for alpha in alphas]


def own_requirement(row: Row) -> Limit:
    return next(iter(stated([row])), Limit("max", "residual", row["alpha"]))


def default_ranking(rows: Sequence[Row]) -> str:
    """Without a stated mask. The paper's own scenarios go by the error, whatever the weights."""
    own = SCENARIO[SCENARIO.index("reference") + 1 :]
    papers = all(rows[0][key] == DEFAULTS[key] for key in own if key != "frequency")
    papers &= rows[0]["sidelobes"] != "sphere" and all(r["redesign"] != "uniform" for r in rows)
    return "error" if papers and not stated(rows) else aim(rows)
