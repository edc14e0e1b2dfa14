"""A setting that is drawn from an interval, and the Sobol points that draw it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

DIGITS = 5  # kept of a drawn value, so that it can be read in a table and typed again
SOBOL_SEED = 0  # ids follow the points, so this may never change


@dataclass(frozen=True)
class Interval:
    """Both ends are allowed. Intervals of one `key` take the same coordinate of a point."""

    key: str
    low: float
    high: float
    whole: bool = False
    log: bool = False

    def __str__(self) -> str:
        ends = ",".join(repr(float(end)).removesuffix(".0") for end in (self.low, self.high))
        text = f"int(interval({ends}))" if self.whole else f"interval({ends})"
        return f"tag(log,{text})" if self.log else text

    def at(self, share: float) -> float:
        """The value that lies `share` of the way along, from 0 to 1."""
        low, high = self.low, self.high + self.whole  # each whole number owns the step above it
        value = low * (high / low) ** share if self.log else low + (high - low) * share
        if self.whole:
            value = math.floor(value)
        else:
            scale = min(high - low, value) if self.log else high - low
            value = round(value, DIGITS - 1 - math.floor(math.log10(scale)))
        return min(max(value, self.low), self.high)


def among(value: Any, axis: list[Any]) -> bool:
    """Whether `value` is one of a setting's values, or within its interval."""
    if isinstance(first := axis[0], Interval):
        return value is not None and first.low <= value <= first.high
    return value in axis


def sobol_points(keys: Iterable[str], count: int) -> list[dict[str, float]]:
    """Scrambled Sobol points with a coordinate for each key. More points begin with the fewer."""
    from scipy.stats import qmc

    names = sorted(set(keys))
    cube = qmc.Sobol(len(names), rng=SOBOL_SEED).random_base2(math.ceil(math.log2(count)))
    return [dict(zip(names, point, strict=True)) for point in cube[:count].tolist()]
