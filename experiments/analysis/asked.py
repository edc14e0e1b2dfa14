"""The limits that a scenario asks for besides its mask, as limits on the columns of a row.

`meets` alone will not do for a choice: it also answers for the design's own mask level and for the
spacing, of which `choose` may be asked another, or none.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sssta.measures.catalogue import GRAVE
from sssta.spec import LIMITS

from ..settings.limits import Limit
from ..study.store import Row

SETTINGS = (*LIMITS, "keep_out")
# A setting, and the column that holds its worst figure over any scan and band.
_WORST = {
    "max_pointing_error": "pointing_error",
    "max_cross_polar_db": "cross_polar_db",
    "max_vswr": "active_vswr",
}
# These columns are of the nominal beam alone.
_NOMINAL = {"min_directivity_dbi": "directivity_dbi", "min_realised_gain_dbi": "realised_gain_dbi"}


@dataclass(frozen=True)
class Asked(Limit):
    """The scorer has the last word: an array that it passed breaks none of these."""

    def excess(self, row: Mapping[str, Any]) -> float:
        return super().excess(row) if row.get("meets") is False else 0.0


MEETS = Asked("min", "meets", 1)


def limited(row: Row) -> bool:
    return any(row[key] is not None for key in SETTINGS)


def asked(rows: Sequence[Row]) -> list[Limit]:
    """For the designs of one scenario. Where the columns cannot tell, `meets` must."""
    first, limits = rows[0], list[Limit]()
    if first["nulls"]:
        limits.append(Asked("min", "null_margin_db", 0))
    for key, measure in (_WORST | _NOMINAL).items():
        if first[key] is not None:
            limits.append(Asked(key[:3], measure, first[key]))
    steered = first["scan"] or first["scan_x"] or first["bandwidth"]
    hidden = first["keep_out"] or (steered and any(first[key] is not None for key in _NOMINAL))
    if hidden or (first["min_yield"] and (limits or first["reference"])):
        limits.append(MEETS)
    failed = [row for row in rows if row.get("meets") is False and "white_noise_gain_db" in row]
    floor = Asked("min", "white_noise_gain_db", min(r["min_white_noise_gain_db"] for r in rows))
    return [*limits, floor] if any(map(floor.excess, failed)) else limits


def keeps(row: Row, limits: Sequence[Limit]) -> bool:
    return not any(limit.excess(row) for limit in limits)


def grave(row: Row) -> bool:
    """Whether it has a caution for which a sounder array is named beside it."""
    return any(word in GRAVE for word in row.get("cautions", "").split(";"))
