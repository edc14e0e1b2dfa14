"""Meeting one requirement: its design, what that breaks, and what would have to give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from sssta import InputError, job
from sssta.kinds import Physical
from sssta.methods import settings_read
from sssta.physics.model import LIGHT_SPEED
from sssta.spec import DEFAULTS, KINDS

from ..settings.limits import Limit
from ..settings.request import Request, guarded, with_guard
from ..study.store import Result, Row
from .goals import SAME_DB, held

GUARDS = 3  # that are tried after the first, for a beam of another width than was asked
SPARE = 0.995  # of the width that is asked, at which the next guard aims
STRIDE = 1.3  # the most that a guard grows at a time
ROOM, ROOM_IF_MISSED = 1.15, 1.03  # a beam that may grow by less keeps its guard
HALVINGS = 4  # of the range in which a setting gives
QUICK = 1  # the effort of a trial
# How far each may give at most, as a multiple of itself.
_REACH = {
    "max_dipoles": 3.0,
    "max_aperture": 3.0,
    "max_width": 3.0,
    "min_spacing": 0.4,
    "guard": 3.0,
    "guard_x": 3.0,
    "beamwidth": 3.0,
    "scan": 0.0,
    "bandwidth": 0.0,
}
FLOOR_REACH_DB = 15.0


@dataclass(frozen=True)
class Attempt:
    request: Request  # with the guard that it came to
    result: Result

    @property
    def row(self) -> Row:
        design = self.request.design
        return DEFAULTS | design.settings | self.result["figures"] | {"id": design.id}

    @property
    def broken(self) -> list[Limit]:
        row = self.row
        return [limit for limit in limits_asked(self.request, row) if limit.excess(row)]

    @property
    def met(self) -> bool:
        return self.result["status"] == "ok" and not self.broken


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
    return not tried.met, too_wide, _hides_lobe(row), fewest * row["dipoles"], level


def _run(request: Request) -> Attempt:
    settings = dict(request.design.settings)
    method = settings.pop("method")
    job.prepare(method, settings)
    return Attempt(request, job.run(method, settings))


class Remedy(NamedTuple):
    key: str
    value: Any  # with which the requirement is met; or else the farthest that was tried
    dipoles: int | None  # none, where it does not help


def remedies(miss: Attempt) -> Iterator[Remedy]:
    """Each setting that could give, alone. A value that helps was confirmed by a full design."""
    request, row = miss.request, miss.row
    level, read = row.get(held(row)), settings_read(row["method"], row)
    if [limit.measure for limit in miss.broken] == [held(row)] and level and level < -1:
        levels = [math.ceil(10 * level + more) / 10 for more in (0, 2, 5)]
        yield _confirmed(request, "max_mask_level_db", levels)
    now = row | {"beamwidth": request.settings["beamwidth"]}
    now["guard"] = None if now["beamwidth"] else now["guard"]
    for key, reach in _REACH.items():
        if now[key] and (key in read or key == "beamwidth"):
            yield _giving(request, key, now[key], now[key] * reach)
    floor = row["min_white_noise_gain_db"]
    if row.get("white_noise_gain_db", math.inf) < floor + 0.1:
        yield _giving(request, "min_white_noise_gain_db", floor, floor - FLOOR_REACH_DB)


def _giving(request: Request, key: str, near: float, far: float) -> Remedy:
    """Halve the range from `near`, which fails, to `far`."""
    kind = KINDS.get(key)
    highest = 60 if key in ("guard", "guard_x", "beamwidth") else getattr(kind, "high", math.inf)
    far = min(max(far, getattr(kind, "low", 0)), max(highest, near))
    quick, values = request.but(effort=QUICK), [_typed(request, key, far)]
    if not _meeting(quick, key, values[0]):
        return Remedy(key, values[0], None)
    for _ in range(HALVINGS + 2 * (key == "max_dipoles")):
        middle = math.sqrt(near * far) if near > 0 and far > 0 else (near + far) / 2
        value = _typed(request, key, middle)
        if value == values[0] or _meeting(quick, key, value):
            far, values = middle, [value, *values]
        else:
            near = middle
    return _confirmed(request, key, list(dict.fromkeys(values)))


def _confirmed(request: Request, key: str, values: list[Any]) -> Remedy:
    for value in values:
        if count := _meeting(request, key, value):
            return Remedy(key, value, count)
    return Remedy(key, values[-1], None)


def _meeting(request: Request, key: str, value: Any) -> int:
    """The dipoles with which the changed requirement is met, or 0."""
    request = request.but(**{key: value})
    if request.settings["beamwidth"]:
        request = with_guard(request, request.settings["max_mask_level_db"])
    try:
        tried = attempt(request)
    except InputError:  # so far out that it is no valid request
        return 0
    return tried.row["dipoles"] if tried.met else 0


def _typed(request: Request, key: str, value: float) -> Any:
    """To three digits, in the unit that the user gave."""
    own, frequency = request.settings[key], request.settings["frequency"]
    if isinstance(own, Physical) and value:
        amount = value * (LIGHT_SPEED / frequency if own.unit == "m" else frequency / 100)
        return Physical(float(f"{amount:.3g}"), own.unit)
    return math.ceil(value) if key == "max_dipoles" else float(f"{value:.3g}")
