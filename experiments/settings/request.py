"""The settings of `design`: one value of each, with defaults that suit a builder."""

import math
from dataclasses import dataclass, replace
from typing import Any

from sssta import InputError, Spec
from sssta.kinds import Number
from sssta.methods import METHOD

from .arguments import defaults, read_arguments
from .compose import Sweep
from .grid import Design, design_of
from .options import DESIGN, PLACE, SWEEP
from .spacing import spacing_of_sites
from .values import Option, Options, parse

BUILDERS = {
    "method": "gridless",
    "redesign": "minimax",
    "sidelobes": "sphere",
    "gamma": 0.0,
    "min_spacing": 0.5,
    "min_white_noise_gain_db": 0.0,
    "name": "design",
}
USUAL_LEVEL_DB = -25.0  # for a first guard, where the mask level is left to the search
_ALL = (
    DESIGN
    | PLACE
    | {
        "method": Option(METHOD, DESIGN["method"].meaning),
        "beamwidth": Option(
            Number(0, 120, "degrees", above=True, optional=True),
            "in place of guard: the widest that the beam may be, at half power",
        ),
        "ray.address": replace(SWEEP["ray.address"], meaning="a Ray cluster for the search"),
        "ray.num_cpus": replace(SWEEP["ray.num_cpus"], meaning="cores for the search; none: all"),
    }
)
OPTIONS: Options = {
    key: replace(option, many=False, default=BUILDERS.get(key, option.default))
    for key, option in _ALL.items()
}


@dataclass(frozen=True)
class Request:
    settings: dict[str, Any]  # every one of OPTIONS, with lengths as they were typed
    given: frozenset[str]

    @property
    def design(self) -> Design:
        return design_of({key: self.settings[key] for key in DESIGN})

    @property
    def spec(self) -> Spec:
        return Spec(**{key: it for key, it in self.design.settings.items() if key != "method"})

    @property
    def sweep(self) -> Sweep:
        """The sweep of this one design."""
        run = {key: self.settings.get(key) for key in SWEEP if key not in DESIGN}
        return Sweep(run, [{key: [self.settings[key]] for key in DESIGN}])

    def but(self, **changes: Any) -> "Request":
        return replace(self, settings=self.settings | changes)


def read_request(arguments: list[str]) -> Request:
    given = read_arguments(arguments, OPTIONS, _one_value)
    request = Request(defaults(OPTIONS) | given, frozenset(given))
    request = request.but(name=request.settings["name"] or BUILDERS["name"])
    if given.get("reference") and "sidelobes" not in given:
        request = request.but(sidelobes="copolar")  # the file describes one cut
    request = with_spacing(request)
    if not given.get("beamwidth"):
        return request
    if clash := [key for key in ("guard", "reference") if given.get(key)]:
        raise InputError(f"beamwidth and {clash[0]} both say how wide the beam is. Keep one.")
    return with_guard(request, given.get("max_mask_level_db"))


def _one_value(key: str, text: str, option: Option) -> Any:
    try:
        return parse(key, text, option)
    except InputError as error:
        if "," not in text or key not in DESIGN:
            raise
        raise InputError(f"{error} design takes one value of each; sweep takes lists.") from None


def with_spacing(request: Request) -> Request:
    """Unless it was stated, that of the sites."""
    if "min_spacing" in request.given:
        return request
    return request.but(min_spacing=spacing_of_sites(request.settings) or BUILDERS["min_spacing"])


def with_guard(request: Request, level_db: float | None) -> Request:
    """With the guard at which a Dolph-Chebyshev beam of the wanted width falls to that level.

    That is on the side of broadside, and with the beam's squint at the ends of the band.
    """
    settings = request.settings
    top = 10 ** (-min(level_db or USUAL_LEVEL_DB, -6) / 20)
    ratio = (1 - (math.acosh(top / 2**0.5) / math.acosh(top)) ** 2) ** -0.5
    theta, half = math.radians(abs(settings["theta_ml"])), math.radians(settings["beamwidth"] / 2)
    # Half of the beam in sines, where it is symmetric. Past the horizon it has only a near side.
    reach = ratio * max(math.cos(theta) * math.sin(half), 1 - math.cos(half))
    band = request.design.settings.get("bandwidth", 0) / 200
    farthest = min(theta + math.radians(settings["scan"]), math.pi / 2)
    reach = (reach + band * math.sin(farthest)) / (1 - band)
    if settings["max_width"]:
        return guarded(request, math.degrees(math.asin(min(reach, 1))))
    return guarded(request, math.degrees(theta - math.asin(max(math.sin(theta) - reach, -1))))


def guarded(request: Request, guard: float) -> Request:
    return request.but(guard=min(float(f"{guard:.3g}"), 89.0))
