"""What would have to give, for a requirement that was missed.

Each `Lever` is tried by itself with `pull`, which needs nothing else and may run in any process.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from sssta import Array, InputError, Spec
from sssta.kinds import Physical
from sssta.measures.scorer import Score
from sssta.methods import settings_read
from sssta.physics.model import LIGHT_SPEED
from sssta.runtime.crew import current_crew
from sssta.runtime.threads import one_thread
from sssta.scoring import pattern_of
from sssta.spec import KINDS, TOLERANCES
from sssta.tables import Nulls

from ..settings.request import Request, with_guard, with_spacing
from ..settings.spacing import FINEST_LATTICE
from .reached import Reached, Review
from .requirement import Attempt, attempt, sized

HALVINGS = 4  # of the range in which a setting gives
QUICK = 1  # the effort of a trial
WIDEST = 60.0  # degrees, for a guard or a beam
EVERY_TOLERANCE = "tolerances"  # a lever whose value multiplies them all
# How far each may give at most, as a multiple of itself.
_TIMES = {
    "max_dipoles": 3.0,
    "max_aperture": 3.0,
    "max_width": 3.0,
    "min_spacing": 0.4,
    "guard": 3.0,
    "guard_x": 3.0,
    "beamwidth": 3.0,
    "scan": 0.0,
    "scan_x": 0.0,
    "bandwidth": 0.0,
    "pitch": 0.4,
    "pitch_x": 0.4,
    "phase_bits": 2.0,
    "gain_step_db": 0.1,
    "max_pointing_error": 8.0,
    "max_vswr": 3.0,
}
# Or by what is added to it. That of `nulls` is added to each one's level.
_PLUS = {
    "nulls": 24.0,
    "max_cross_polar_db": 16.0,
    "min_directivity_dbi": -4.0,
    "min_realised_gain_dbi": -4.0,
    "min_white_noise_gain_db": -15.0,
}
# A limit that alone is broken is tried at what was reached, and so many tenths of a unit beyond.
_TENTHS = {"min_yield": (5, 20, 50), "max_pointing_error": (0, 1, 3), "max_vswr": (0, 1, 3)}
_USUAL_TENTHS = 0, 2, 5


class Remedy(NamedTuple):
    changes: dict[str, Any]  # with which the requirement is met; or else the farthest tried
    dipoles: int | None  # none, where it does not help


@dataclass(frozen=True)
class Lever:
    request: Request
    key: str
    values: tuple[Any, ...] = ()  # to try in turn
    span: tuple[float, float] | None = None  # or else from a value that fails, to the farthest
    array: Array | None = None  # that a trial only scores again, where that tells enough


def remedies(miss: Attempt, review: Review | None) -> Iterator[Remedy]:
    """Each setting that could give, alone. A value that helps was confirmed by a full design."""
    tasks = (partial(pull, lever) for lever in levers(miss, review))
    return current_crew().each(miss.result["figures"]["seconds"], tasks)


def levers(miss: Attempt, review: Review | None) -> list[Lever]:
    """The likeliest first. There is no `review` where no array was found."""
    found = {lever.key: lever for lever in _of_broken(review)} if review else {}
    request, row = miss.request, miss.row
    if row["bandwidth"] and row["steering"] == "phase":
        found["steering"] = Lever(request, "steering", ("delay",))
    for key, near in _movable(request, row).items():
        far = near * _TIMES[key] if key in _TIMES else near + _PLUS[key]
        if key.startswith("pitch") and near >= FINEST_LATTICE:  # or else min_spacing would jump
            far = max(far, FINEST_LATTICE)
        if (far := _within_range(key, near, far)) != near:
            found.setdefault(key, Lever(request, key, span=(near, far)))
    return list(found.values())


def _of_broken(review: Review) -> Iterator[Lever]:
    request, row, broken = review.attempt.request, review.row, review.broken
    settings = {limit.setting for limit in broken}
    if "min_yield" in settings:
        yield from _of_tolerances(review)
    if settings <= {"max_mask_level_db", "min_yield"} and row["max_mask_level_db"] is not None:
        reached = max(
            limit.figure for limit in review.limits if limit.setting == "max_mask_level_db"
        )
        if row["max_mask_level_db"] < (level := row.get("built_level_db", reached)) < -1:
            yield Lever(request, "max_mask_level_db", _beyond("max_mask_level_db", level, True))
    if len(settings) == 1 and (key := broken[0].setting) in (*_PLUS, *_TENTHS):
        worst = max(broken, key=_shortfall)
        figure = _shortfall(worst) if key == "nulls" else worst.figure
        if math.isfinite(figure) and (key != "min_yield" or figure > 10):
            yield Lever(request, key, _beyond(key, figure, worst.at_most))


def _shortfall(limit: Reached) -> float:
    return abs(limit.figure - limit.asked)


def _beyond(key: str, figure: float, at_most: bool) -> tuple[float, ...]:
    sign = 1 if at_most else -1
    tenths = _TENTHS.get(key, _USUAL_TENTHS)
    return tuple(sign * math.ceil(10 * sign * figure + more) / 10 for more in tenths)


def _of_tolerances(review: Review) -> Iterator[Lever]:
    """The nearest miss is scored again under tighter ones, which is far quicker than a design."""
    request, row = review.attempt.request, review.row
    keys = _tolerances(row)
    for key in keys:
        yield Lever(request, key, span=(row[key], 0.0), array=review.array)
    if len(keys) > 1:
        yield Lever(request, EVERY_TOLERANCE, span=(1.0, 0.0), array=review.array)


def _tolerances(settings: dict[str, Any]) -> list[str]:
    turns = settings["element"] == "dipole"
    return [key for key in TOLERANCES if settings[key] and (turns or key != "tilt_error")]


def _movable(request: Request, row: dict[str, Any]) -> dict[str, float]:
    """The settings that bear on this design, with their values."""
    now = {key: row[key] for key in settings_read(row["method"], row)}
    if width := request.settings["beamwidth"]:
        now |= {"beamwidth": width, "guard": None}
    if row["sites"]:
        now |= {"max_aperture": None, "max_width": None}
    if row["sites"] or (row["pitch"] or 0) >= FINEST_LATTICE:
        now["min_spacing"] = row["min_spacing"] if "min_spacing" in request.given else None
    if not row.get("white_noise_gain_db", math.inf) < row["min_white_noise_gain_db"] + 0.1:
        now["min_white_noise_gain_db"] = None
    now["nulls"] = 0.0 if row["nulls"] else None
    scaled = {key: now[key] for key in _TIMES if now.get(key)}
    return scaled | {key: now[key] for key in _PLUS if now.get(key) is not None}


def _within_range(key: str, near: float, far: float) -> float:
    if key == "nulls":
        return far
    kind: Any = KINDS.get(key)
    if key in ("guard", "guard_x", "beamwidth"):
        return min(far, max(WIDEST, near))
    return float(min(max(far, kind.low), kind.high))


def pull(lever: Lever) -> Remedy:
    tried = [_changes(lever, value) for value in lever.values]
    if lever.span and not (tried := _halved(lever, *lever.span)):
        return Remedy(_changes(lever, lever.span[1]), None)
    for changes in tried:
        if (found := _designed(_changed(lever.request, changes))) and found.met:
            return Remedy(changes, found.row["dipoles"])
    return Remedy(tried[-1], None)


def _halved(lever: Lever, near: float, far: float) -> list[dict[str, Any]]:
    """The changes that a quick trial met, the least first."""
    failed = [_changes(lever, near)]
    if not _promising(lever, (met := [_changes(lever, far)])[0]):
        return []
    for _ in range(HALVINGS + (2 if lever.key == "max_dipoles" else 0)):
        middle = math.sqrt(near * far) if near > 0 and far > 0 else (near + far) / 2
        changes = _changes(lever, middle)
        if changes in met:
            far = middle
        elif changes not in failed and _promising(lever, changes):
            far, met = middle, [changes, *met]
        else:
            near, failed = middle, [changes, *failed]
    return met


def _promising(lever: Lever, changes: dict[str, Any]) -> bool:
    request = _changed(lever.request.but(effort=QUICK), changes)
    if lever.array:
        with one_thread():
            return bool(Score(pattern_of(request.spec, lever.array)).meets)
    found = _designed(request, quick=True)
    return bool(found and found.met)


def _designed(request: Request, *, quick: bool = False) -> Attempt | None:
    try:
        request = with_spacing(request)
        if request.settings["beamwidth"]:
            request = with_guard(request, request.settings["max_mask_level_db"])
        return sized(request) if quick else attempt(request)
    except InputError:  # so far out that it is no valid request
        return None


def _changed(request: Request, changes: dict[str, Any]) -> Request:
    return replace(request.but(**changes), given=request.given | set(changes))


def _changes(lever: Lever, value: Any) -> dict[str, Any]:
    """As the user would type them."""
    request, key = lever.request, lever.key
    if key == "nulls":
        return {key: _shallower(request.spec, value)}
    if key == EVERY_TOLERANCE:
        now = vars(request.spec)
        return {each: _typed(request, each, value * now[each]) for each in _tolerances(now)}
    return {key: _typed(request, key, value) if lever.span else value}


def _shallower(spec: Spec, by_db: float) -> Nulls:
    nulls = spec.nulls
    assert isinstance(nulls, Nulls)
    by_db = round(by_db, 1)
    sectors = tuple(it._replace(max_db=round(min(it.max_db + by_db, 0), 6)) for it in nulls.sectors)
    name = f"{nulls} (with each max_db raised by {by_db:g})"
    if len(sectors) == 1 and sectors[0].phi_min is None:
        name = "{:g}..{:g}@{:g}".format(*sectors[0][:3])
    return Nulls(sectors, name=name)


def _typed(request: Request, key: str, value: float) -> Any:
    """To three digits, in the unit that the user gave."""
    own, frequency = request.settings[key], request.settings["frequency"]
    if isinstance(own, Physical) and value:
        amount = value * (LIGHT_SPEED / frequency if own.unit == "m" else frequency / 100)
        return Physical(float(f"{amount:.3g}"), own.unit)
    return math.ceil(value) if key in ("max_dipoles", "phase_bits") else float(f"{value:.3g}")
