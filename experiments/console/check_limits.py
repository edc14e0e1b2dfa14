"""The design's own limits: each beside what is reached, and all as the limits of a yield."""

import math
from collections.abc import Iterator

import numpy as np

from sssta.checks.outcome import Outcome, held_measure
from sssta.limits.built import Yield
from sssta.limits.nulls import Null
from sssta.measures.catalogue import MEASURES
from sssta.measures.scorer import ROUNDING
from sssta.problem import Problem
from sssta.problem.limit import Limit as DesignLimit
from sssta.problem.sites import OnSites

from ..analysis.labels import number
from ..settings.limits import Limit
from .check_subject import Subject
from .terminal import print_table

MARGIN_DB = 3.0  # above the ideal level: the limit where there is none
ON_LATTICE = 1e-3  # wavelengths, by which a printed table may round a place
# The measures that are just what these settings limit. Others are of the nominal aim alone.
_MEASURES = {
    "max_pointing_error": "pointing_error",
    "max_cross_polar_db": "cross_polar_db",
    "max_vswr": "active_vswr",
}
_Line = tuple[str, str, str, bool]


class _BySetting(Limit):
    def __str__(self) -> str:
        return f"{self.measure}={self.value:g}"


def _on_measure(limit: DesignLimit, problem: Problem) -> Limit:
    side = "max" if limit.at_most else "min"
    if limit is problem.goal:
        return Limit(side, held_measure(problem), limit.value)
    if isinstance(limit, Null):
        return Limit("min", "null_margin_db", 0)
    if limit.setting in _MEASURES:
        return Limit(side, _MEASURES[limit.setting], limit.value)
    return _BySetting(side, limit.setting, limit.value)


def own_limits(problem: Problem) -> list[Limit]:
    """Those on the pattern and the ports, each on a key of `Outcome.figure`."""
    return list(dict.fromkeys(_on_measure(it, problem) for it in problem.limits if it.sampled))


def usual_limits(ideal: Outcome) -> list[Limit]:
    """The design's own, or else one a little above its ideal level.

    There is none for a level that no one would accept: it passes the beam, or does not exist.
    """
    if own := own_limits(problem := ideal.problem):
        return own
    key = "peak_sidelobe_db" if problem.in_one_cut else held_measure(problem)
    value = round(getattr(ideal, key) + MARGIN_DB, 1)
    return [Limit("max", key, value)] if value < 0 else []


def heading(key: str, problem: Problem) -> str:
    """Of a column for that key of `Outcome.figure`."""
    if key in MEASURES or key == "gain_db":
        return key
    limit = next(limit for limit in problem.limits if limit.setting == key)
    return f"{'highest' if limit.at_most else 'least'} {limit.title.lower()}"


def print_limits(subject: Subject) -> None:
    if lines := [*_of_pattern(subject.checked), *_of_layout(subject)]:
        print()
        cells = [(*words, "yes" if met else "NO") for *words, met in lines]
        print_table(["limit", "asked", "reached", "met"], cells, ["limit", "asked"])


def _of_pattern(outcome: Outcome) -> Iterator[_Line]:
    for limit in outcome.problem.limits:
        title = f"{limit.title} {limit.where}" if isinstance(limit, Null) else limit.title
        asked = f"at {'most' if limit.at_most else 'least'} {limit.value:g}{limit.unit}"
        value = outcome.reached(limit)
        reached = f"{value:z.2f}{limit.unit}" if not math.isnan(value) else "nothing to limit"
        if isinstance(limit, Yield):
            reached = f"{value:.2f} ± {limit.uncertainty(outcome):.2f}%"
        yield title, asked, reached, not limit.margin(outcome) < -ROUNDING


def _of_layout(subject: Subject) -> Iterator[_Line]:
    spec, outcome, stated = subject.spec, subject.checked, subject.stated
    geometry, places = outcome.problem.geometry, outcome.pattern.antenna.ports.T

    def length(wavelengths: float) -> str:
        if millimetres := subject.wavelength_mm:
            return f"{number(wavelengths * millimetres, '.5g')} mm"
        return f"{number(wavelengths, '.5g')} wavelengths"

    if "min_spacing" in stated and len(places) > 1:
        least, reached = length(spec.min_spacing), length(outcome.smallest_spacing)
        yield "Spacing", f"at least {least}", reached, outcome.meets_spacing
    extents = zip(
        ("Width", "Length"), ("max_width", "max_aperture"), np.ptp(places, 0), strict=True
    )
    for title, key, size in extents:
        if key in stated and (most := getattr(spec, key)) and not spec.sites:
            yield title, f"at most {length(most)}", length(size), size <= most + ROUNDING
    if "min_white_noise_gain_db" in stated:
        asked = f"at least {spec.min_white_noise_gain_db:g} dB"
        reached = f"{outcome.white_noise_gain_db:z.2f} dB"
        yield "White-noise gain", asked, reached, outcome.keeps_floor
    if spec.keep_out:
        count = int(geometry.barred(places).sum())
        yield "Elements in a keep-out zone", "none", str(count or "none"), not count
    if spec.pitch and isinstance(geometry, OnSites):
        count = int((abs(geometry.near(places, 1)[:, 0] - places).max(axis=1) > ON_LATTICE).sum())
        yield "Elements off the open sites", "none", str(count or "none"), not count
