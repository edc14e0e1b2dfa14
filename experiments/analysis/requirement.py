"""Meeting one requirement: its design, and what that breaks."""

import math
from dataclasses import dataclass, replace

from sssta import Array, job
from sssta.spec import DEFAULTS

from ..settings.limits import Limit
from ..settings.request import Request, guarded, with_guard
from ..study.store import Result, Row, array_from
from .goals import SAME_DB, held

GUARDS = 3  # that are tried after the first, for a beam of another width than was asked
SPARE = 0.995  # of the width that is asked, at which the next guard aims
STRIDE = 1.3  # the most that a guard grows at a time
ROOM, ROOM_IF_MISSED = 1.15, 1.03  # a beam that may grow by less keeps its guard
POINTING = 1 / 20  # of the beamwidth, within which a second design holds a mispointed beam


@dataclass(frozen=True)
class Attempt:
    request: Request  # with the guard that it came to
    result: Result
    # Where a beam was mispointed, the design that was not kept: that one, or the second try.
    passed_over: "Attempt | None" = None

    @property
    def array(self) -> Array:
        return array_from(self.result["dipoles"])

    @property
    def row(self) -> Row:
        design = self.request.design
        return DEFAULTS | design.settings | self.result["figures"] | {"id": design.id}

    @property
    def broken(self) -> list[Limit]:
        """Of the limits that its row shows. The scorer's `meets` answers for the others."""
        row = self.row
        return [limit for limit in limits_asked(self.request, row) if limit.excess(row)]

    @property
    def met(self) -> bool:
        return self.result["status"] == "ok" and not self.broken and self.row.get("meets", True)


def limits_asked(request: Request, row: Row) -> list[Limit]:
    level, guard_is_ours = row["max_mask_level_db"], request.settings["beamwidth"]
    asked = [
        ("max", held(row), level),
        ("max", "peak_sidelobe_db", level if guard_is_ours and _hides_lobe(row) else None),
        ("min", "mask_margin_db", 0 if "mask_margin_db" in row else None),
        ("max", "beamwidth", request.settings["beamwidth"]),
        ("max", "dipoles", row["max_dipoles"]),
        ("min", "dipoles", row["min_dipoles"]),
        ("min", "smallest_spacing", row["min_spacing"] if "smallest_spacing" in row else None),
        ("min", "white_noise_gain_db", row["min_white_noise_gain_db"]),
    ]
    return [Limit(side, measure, value) for side, measure, value in asked if value is not None]


def _hides_lobe(row: Row) -> bool:
    """Whether a sidelobe within the guard passes the mask's level, and any that is asked."""
    level = max(row.get(held(row), math.inf), row["max_mask_level_db"] or -math.inf)
    return bool(row.get("peak_sidelobe_db", -math.inf) > level + SAME_DB)


def attempt(request: Request) -> Attempt:
    """A design that would do, but is mispointed, is tried again with its peak held to its aim."""
    first = sized(request)
    row = first.row
    free = row["max_pointing_error"] is None and not row["reference"]
    if not (free and first.met and "mispointed" in row["cautions"]):
        return first
    allowed = min(max(float(f"{POINTING * row['beamwidth']:.2g}"), 0.001), 45)
    if not row["pointing_error"] > allowed:  # its fault is another lobe, or a split beam
        return first
    second = _run(first.request.but(max_pointing_error=allowed))
    if [limit.measure for limit in second.broken] == ["beamwidth"] and second.row.get(
        "meets", True
    ):
        # Each such design is dear, so only the one guard is tried that should cure the width.
        share = SPARE * request.settings["beamwidth"] / second.row["beamwidth"]
        second = _run(guarded(second.request, share * second.request.settings["guard"]))
    return replace(second, passed_over=first) if second.met else replace(first, passed_over=second)


def sized(request: Request) -> Attempt:
    """Where a beamwidth stands for the guard, a few guards are tried, and the best is kept."""
    tried = [_run(request)]
    if not request.settings["beamwidth"] or tried[0].result["status"] != "ok":
        return tried[0]
    if request.settings["max_mask_level_db"] is None:  # the guard was only a guess at the level
        tried.append(_run(with_guard(request, tried[0].row.get(held(tried[0].row), 0))))
    low, high = 0.0, math.inf  # guards that were too narrow, and too wide
    for _ in range(GUARDS):
        if tried[-1].result["status"] != "ok" or not (share := _wanted_share(tried[-1])):
            break
        guard = tried[-1].request.settings["guard"]
        low, high = (guard, high) if share > 1 else (low, guard)
        guard = guard * share if low < guard * share < high else (low + high) / 2
        tried.append(_run(guarded(request, guard)))
    return min((each for each in tried if each.result["status"] == "ok"), key=_rank)


def _wanted_share(tried: Attempt) -> float | None:
    """What to multiply the guard by, unless no other guard promises more."""
    row = tried.row
    share = SPARE * tried.request.settings["beamwidth"] / row["beamwidth"]
    too_wide, missed = share < SPARE, held(row) in (each.measure for each in tried.broken)
    if _hides_lobe(row):
        return min(max(share, 1 / STRIDE), 1 / math.sqrt(STRIDE))
    if too_wide:
        return None if missed else share
    return min(share, STRIDE) if share > (ROOM_IF_MISSED if missed else ROOM) else None


def _rank(tried: Attempt) -> tuple[float, ...]:
    """Among misses, one that keeps the beam's width comes first."""
    row = tried.row
    too_wide = row["beamwidth"] > tried.request.settings["beamwidth"]
    fewest = tried.met and row["max_mask_level_db"] is not None
    level = row.get(held(row), 0)
    return not tried.met, too_wide, _hides_lobe(row), row["dipoles"] if fewest else 0, level


def _run(request: Request) -> Attempt:
    settings = dict(request.design.settings)
    method = settings.pop("method")
    job.prepare(method, settings)
    return Attempt(request, job.run(method, settings))
