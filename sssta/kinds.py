"""The kinds of value that a setting can take. Each checks a value and says what it allows."""

import math
import numbers
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from .errors import InputError, shown, suggestion
from .files.far_field import FarFieldFile, read_far_fields
from .files.patterns import read_reference
from .files.text import FREQUENCIES, hertz, keyword, number_text, plain
from .physics.far_field import FarField
from .physics.model import AXES, LIGHT_SPEED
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
            digits = isinstance(value, str) and re.fullmatch(r"[-+]?\d+(\.\d*)?", value)
            raise refusal(key, value, self, " It was given as text." * bool(digits))
        return int(float(value)) if self.whole else float(value) + 0.0  # no negative zero


@dataclass(frozen=True)
class Physical:
    """A length in metres or a bandwidth in hertz, until `frequency` makes it a plain number."""

    amount: float
    unit: str  # "m" or "Hz"

    def __str__(self) -> str:
        size, unit = next(
            (each for each in _SPELLINGS[self.unit] if self.amount >= each[0]),
            _SPELLINGS[self.unit][-1],
        )
        return f"{self.amount / size:.12g}{unit}"

    def at(self, frequency: float) -> float:
        """In wavelengths, or in percent. Rounded, so that its spelling cannot change an id."""
        per_unit = frequency / LIGHT_SPEED if self.unit == "m" else 100 / frequency
        return float(f"{self.amount * per_unit:.12g}")


_SPELLINGS = {"m": [(1, "m"), (1e-3, "mm")], "Hz": [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")]}
_PHYSICAL = {
    "wavelengths": ("m", {"m": 1, "cm": 1e-2, "mm": 1e-3}),
    "percent": ("Hz", {"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}),
}


@dataclass(frozen=True)
class Scalable(Number):
    """Wavelengths or percent, which with `frequency` may be given in m, cm and mm, or in hertz."""

    @property
    def allowed(self) -> str:
        example = "70mm" if self.unit == "wavelengths" else "400MHz"
        return f"{super().allowed}; with frequency, also such as {example}"

    def check(self, key: str, value: Any) -> Any:
        if isinstance(value, Physical):
            return value
        unit, factors = _PHYSICAL[self.unit]
        found = isinstance(value, str) and re.fullmatch(r"(.*?)([a-z]+)", plain(value).lower())
        if found and found[2] in factors:
            with suppress(ValueError):
                if (amount := float(number_text(found[1]))) >= 0:
                    return Physical(float(f"{amount * factors[found[2]]:.12g}"), unit)
        return super().check(key, value)


@dataclass(frozen=True)
class Frequency:
    allowed = f"{FREQUENCIES}, or none"

    def check(self, key: str, value: Any) -> float | None:
        return None if value is None else hertz(value)


@dataclass(frozen=True)
class Orientations:
    allowed = "some of the letters x, y and z, such as x or yz"

    def check(self, key: str, value: Any) -> str:
        letters = set(keyword(str(value)))
        if not letters or not letters <= set(AXES):
            raise refusal(key, value, self)
        return "".join(sorted(letters))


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
class ElementOrFile(Choice):
    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or the path of a far-field file"

    def is_path(self, text: str) -> bool:
        return keyword(text) not in self.options

    def check(self, key: str, value: Any) -> Any:
        if isinstance(value, FarField | FarFieldFile):
            return value
        if isinstance(value, str) and not self.is_path(value):
            return keyword(value)
        if not isinstance(value, str | os.PathLike):
            raise refusal(key, value, self)
        word = Path(value).name
        if isinstance(value, str) and "." not in word and not os.path.lexists(value):
            raise refusal(key, word, self, suggestion(word, self.options))
        return read_far_fields(value)


@dataclass(frozen=True)
class PatternFile:
    allowed = "the path of a CSV file, or none"

    def is_path(self, text: str) -> bool:
        return True

    def check(self, key: str, value: Any) -> Reference | None:
        if value is None or isinstance(value, Reference):
            return value
        if not isinstance(value, str | os.PathLike):
            raise refusal(key, value, self)
        return read_reference(value)
