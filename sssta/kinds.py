"""The kinds of value that a setting can take. Each checks a value and says what it allows."""

import math
import numbers
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Protocol

from .errors import InputError, shown, suggestion
from .files import far_field, nulls, patterns, ports, sites, touchstone, zones
from .files.given import GivenFile, UsersFile
from .files.text import FREQUENCIES, hertz, keyword, number_text, plain, read_bytes
from .physics.elements import ELEMENTS
from .physics.far_field import FarField
from .physics.model import AXES, LIGHT_SPEED
from .physics.ports import Network, PortPatterns
from .reference import Reference
from .tables import KeepOut, Nulls, Sites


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
class Axes:
    allowed = "two of the letters x, y and z, such as xy, or none"

    def check(self, key: str, value: Any) -> str | None:
        if value is None:
            return None
        letters = keyword(str(value)).replace("+", "")
        letters = {"x": "xy", "y": "yx", "z": "zy"}.get(letters, letters)  # a row, lying level
        if len(letters) != 2 or len(set(letters) & set(AXES)) != 2:
            raise refusal(key, value, self)
        return letters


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
class File:
    """A file, which counts by what it says. A study keeps its copy in `folder`."""

    folder: str
    parse: Callable[[bytes, str], UsersFile]  # from the content, and a name for messages
    max_bytes: int
    settles_into: type | UnionType
    what: str = "the path of a CSV file"
    suffix: str = ".csv"  # of the copy; empty if it keeps its own

    @property
    def allowed(self) -> str:
        return f"{self.what}, or none"

    def is_path(self, text: str) -> bool:
        return True

    def read(self, path: str | os.PathLike[str]) -> UsersFile:
        return self.parse(read_bytes(path, self.max_bytes), str(path))

    def check(self, key: str, value: Any) -> Any:
        if value is None or isinstance(value, GivenFile | self.settles_into):
            return value
        if not isinstance(value, str | os.PathLike):
            raise refusal(key, value, self)
        if re.search(r"\d\D*(\.\.|@)-?\d[^/]*$", str(value)) and not os.path.lexists(value):
            raise refusal(key, value, self, " docs/files.md has the file's columns.")  # a range
        return self.read(value)


@dataclass(frozen=True)
class SectorOrFile(File):
    def is_path(self, text: str) -> bool:
        return not nulls.is_typed(text)

    def check(self, key: str, value: Any) -> Any:
        if isinstance(value, str) and not self.is_path(value):
            return nulls.typed_nulls(value)
        return super().check(key, value)


@dataclass(frozen=True)
class ElementOrFile(File, Choice):
    @property
    def allowed(self) -> str:
        return f"one of {', '.join(self.options)}, {self.what}"

    def is_path(self, text: str) -> bool:
        return keyword(text) not in self.options

    def read(self, path: str | os.PathLike[str]) -> UsersFile:
        return ports.read_element(path)

    def check(self, key: str, value: Any) -> Any:
        if value is None:
            raise refusal(key, value, self)
        if isinstance(value, str):
            if not self.is_path(value):
                return keyword(value)
            if "." not in (word := Path(value).name) and not os.path.lexists(value):
                raise refusal(key, word, self, suggestion(word, self.options))
        return super().check(key, value)


REFERENCE = File("references", patterns.parse_reference, patterns.MAX_BYTES, Reference)
SITES = File("sites", sites.parse_sites, sites.MAX_BYTES, Sites)
ZONES = File("keep_out", zones.parse_zones, zones.MAX_BYTES, KeepOut)
NULLS = SectorOrFile(
    "nulls",
    nulls.parse_nulls,
    nulls.MAX_BYTES,
    Nulls,
    "a sector such as 30..40@-50, the path of a CSV file",
)
ELEMENT = ElementOrFile(
    tuple(ELEMENTS),
    "elements",
    ports.parse_element,
    far_field.MAX_BYTES,
    FarField | PortPatterns,
    "a folder or an index with a pattern for each port, or the path of a far-field file",
    suffix="",
)
TOUCHSTONE = File(
    "networks",
    touchstone.parse_touchstone,
    touchstone.MAX_BYTES,
    Network,
    "the path of a Touchstone file",
    suffix="",
)
