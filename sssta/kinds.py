"""The kinds of value that a setting can take. Each checks a value and says what it allows."""

import math
import numbers
import os
from dataclasses import dataclass
from typing import Any, Protocol

from .errors import InputError, shown, suggestion
from .files.patterns import read_reference
from .files.text import keyword
from .reference import Reference


class Kind(Protocol):
    @property
    def allowed(self) -> str:
        """What the setting takes, in words."""

    def check(self, key: str, value: Any) -> Any:
        """The canonical form of `value`, or an InputError."""


def refusal(key: str, value: object, kind: Kind, hint: str = "") -> InputError:
    text = f"{value:.15g}" if isinstance(value, float) else shown(value)
    return InputError(f"{key}={text} is not allowed: {key} must be {kind.allowed}.{hint}")


@dataclass(frozen=True)
class Number:
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    whole: bool = False
    above: bool = False  # `low` itself is left out
    optional: bool = False

    @property
    def allowed(self) -> str:
        words = ["a whole number" if self.whole else "a number"]
        if math.isfinite(self.low):
            form = "above {:.10g}, up to {:.10g}" if self.above else "from {:.10g} to {:.10g}"
            words.append(form.format(self.low, self.high))
        return " ".join(filter(None, [*words, self.unit])) + (", or none" if self.optional else "")

    def check(self, key: str, value: Any) -> float | int | None:
        if value is None and self.optional:
            return None
        if (
            isinstance(value, bool)
            or not isinstance(value, numbers.Real)
            or not self.low <= value <= self.high  # type: ignore[operator]
            or not math.isfinite(value)
            or (self.above and value == self.low)
            or (self.whole and not float(value).is_integer())
        ):
            raise refusal(key, value, self)
        return int(float(value)) if self.whole else float(value) + 0.0  # no negative zero


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return "one of " + ", ".join(self.options)

    def check(self, key: str, value: Any) -> str:
        word = keyword(str(value))
        if word not in self.options:
            raise refusal(key, value, self, suggestion(word, self.options))
        return word


@dataclass(frozen=True)
class PatternFile:
    allowed = "the path of a CSV file, or none"

    def check(self, key: str, value: Any) -> Reference | None:
        if value is None or isinstance(value, Reference):
            return value
        if not isinstance(value, str | os.PathLike):
            raise refusal(key, value, self)
        return read_reference(value)
