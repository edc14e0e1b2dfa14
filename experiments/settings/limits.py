"""Limits on measures, as `choose`, `verify` and tuning take them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from sssta.kinds import Number
from sssta.measures.catalogue import MEASURES, NUMERIC, Measure

from .values import Flag, Option, Options

ABOUT = MEASURES | {"seconds": Measure("Time", "seconds", "lower", 2)}
_LEVELS = (
    *("closest_sidelobe_db", "peak_sidelobe_db", "mask_level_db", "worst_polarisation_db"),
    "built_level_db",
)

TUNABLE = (*NUMERIC, "seconds")
CAUTIOUS = {"max.cautions": Option(Number(0, whole=True, optional=True), "0: only sound arrays")}
MEETING = {"min.meets": Option(Flag(), "1: only arrays that keep every limit; 0: any")}
SLACK = 1e-9  # a figure that differs from its limit only by rounding meets it


@dataclass(frozen=True)
class Limit:
    side: str  # "max" or "min"
    measure: str
    value: float

    def __str__(self) -> str:
        return f"{self.side}.{self.measure}={self.value:g}"

    def figure(self, row: Mapping[str, Any]) -> float | None:
        """What is limited. Of cautions, that is their number."""
        if self.measure == "cautions" and "dipoles" in row:
            return len(row["cautions"].split(";")) if row.get("cautions") else 0
        return row.get(self.measure)

    def excess(self, row: Mapping[str, Any]) -> float:
        """By how much `row` breaks the limit. A figure that does not exist meets none."""
        if self.measure == "meets" and not self.value:
            return 0.0
        if (figure := self.figure(row)) is None:
            return inf
        over = (figure - self.value) * (1 if self.side == "max" else -1)
        return over if over > SLACK * max(1, abs(self.value)) else 0.0


def limit_options(sides: Iterable[str], measures: Iterable[str], meaning: str) -> Options:
    return {
        f"{side}.{name}": Option(Number(unit=ABOUT[name].unit, optional=True), meaning)
        for name in measures
        for side in sides
    }


def loss(row: Mapping[str, Any], measure: str) -> float:
    """Lower is better."""
    sign = -1 if ABOUT[measure].better == "higher" else 1
    return sign * row[measure] if measure in row else inf


def limits_of(settings: dict[str, Any]) -> list[Limit]:
    return [
        Limit(key[:3], key[4:], value)
        for key, value in settings.items()
        if key.startswith(("max.", "min.")) and value is not None
    ]


def doubtful_signs(limits: Iterable[Limit]) -> Iterator[str]:
    for limit in limits:
        if limit.side == "max" and limit.measure in _LEVELS and limit.value > 0:
            yield f"{limit} is above the main lobe. Did you mean {-limit.value:g}?"
