"""Settings that `choose` and `verify` share: limits on measures, and a frequency."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from math import inf
from typing import Any

from sssta import Measures
from sssta.files.text import number_text, plain
from sssta.kinds import Number, refusal

from .values import Option, Options

_UNITS = {"beamwidth": "degrees", "mainlobe": "degrees", "seconds": "seconds"}
_LEVELS = ("closest_sidelobe_db", "peak_sidelobe_db", "mask_level_db", "worst_polarisation_db")
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}

TUNABLE = (*(f.name for f in fields(Measures) if f.type in (int, float)), "seconds")
SLACK = 1e-9  # a figure that differs from its limit only by rounding meets it


@dataclass(frozen=True)
class Limit:
    side: str  # "max" or "min"
    measure: str
    value: float

    def __str__(self) -> str:
        return f"{self.side}.{self.measure}={self.value:g}"

    def excess(self, row: Mapping[str, Any]) -> float:
        """By how much `row` breaks the limit. A figure that does not exist meets none."""
        if self.measure not in row:
            return inf
        over = (row[self.measure] - self.value) * (1 if self.side == "max" else -1)
        return over if over > SLACK * max(1, abs(self.value)) else 0.0


@dataclass(frozen=True)
class Frequency:
    allowed = "a frequency from 1kHz to 100THz, such as 2.4GHz, 900MHz or 2.4e9"

    def check(self, key: str, value: Any) -> float | None:
        if value is None:
            return None
        found = re.fullmatch(r"(.*?)(?:([kmgt]?)(hz))?", plain(value).lower(), re.DOTALL)
        assert found
        try:
            hertz = float(number_text(found[1])) * _PREFIXES[found[2] or ""]
        except ValueError:
            raise refusal(key, value, self) from None
        # A bare 2400 is far likelier to mean megahertz than hertz.
        if not (1e3 if found[3] else 1e5) <= hertz <= 1e14:
            raise refusal(key, value, self, "" if found[3] else " Give its unit.")
        return hertz


def limit_options(sides: Iterable[str], measures: Iterable[str], meaning: str) -> Options:
    return {
        f"{side}.{name}": Option(
            Number(unit="dB" if name.endswith("_db") else _UNITS.get(name, ""), optional=True),
            meaning,
        )
        for name in measures
        for side in sides
    }


def loss(row: Mapping[str, Any], measure: str) -> float:
    """Lower is better."""
    higher = measure in ("white_noise_gain_db", "decrease_pct", "smallest_spacing")
    return row[measure] * (-1 if higher else 1) if measure in row else inf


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
