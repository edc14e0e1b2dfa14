"""From text to checked values. The command line and the files share this one reading."""

import math
import os
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sssta import InputError
from sssta.errors import shown, suggestion
from sssta.files.text import keyword, number_text, plain
from sssta.kinds import Choice, Kind, Number, PatternFile, refusal

MAX_DESIGNS = 100_000
_NONE = ("none", "null", "~")
_QUOTES = ("''", '""', "\u2018\u2019", "\u201c\u201d", "\u201e\u201c")
_RANGE = re.compile(r"range\s*\((.*)\)", re.IGNORECASE)
_LIST = re.compile(r"\[(.*)\]|choice\s*\((.*)\)", re.DOTALL)
_TOP_COMMA = re.compile(r",(?![^(,]*(?:,[^(,]*)?\))")  # not one inside range(...)
DECIMAL_COMMA = re.compile(r"\d,\d")


@dataclass(frozen=True)
class Text:
    allowed: str
    pattern: str = r".+"
    optional: bool = True

    def check(self, key: str, value: Any) -> str | None:
        if value is not None and not (value.isprintable() and re.fullmatch(self.pattern, value)):
            raise refusal(key, value, self)
        if value and "${" in value:
            raise refusal(key, value, self, " There is no ${...} interpolation.")
        try:
            os.fsencode(value or "")
        except UnicodeEncodeError:
            raise refusal(key, value, self, " This system's locale cannot spell it.") from None
        return value


@dataclass(frozen=True)
class Flag:
    allowed = "true or false"

    def check(self, key: str, value: Any) -> bool:
        word = keyword(value)
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise refusal(key, value, self)
        return word in ("true", "yes", "on", "1")


@dataclass(frozen=True)
class Option:
    kind: Kind
    meaning: str
    default: Any = None
    many: bool = False  # takes a list


Options = dict[str, Option]


def known_key(written: str, options: Options) -> str:
    """The key as `options` spells it, whatever its case."""
    by_word = {key.lower(): key for key in options}
    if keyword(written) in by_word:
        return by_word[keyword(written)]
    hint = suggestion(keyword(written), options) or " --help lists the settings."
    raise InputError(f"{shown(written)} is not a setting.{hint}")


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] + text[-1] in _QUOTES else text


def parse(key: str, text: str, option: Option, folder: str = "") -> Any:
    """The value in `text`, or the list of them if the option takes many."""
    text = unquoted(text)
    if not option.many:
        return _one(key, text, option.kind, folder)
    if isinstance(option.kind, PatternFile) and os.path.isfile(os.path.join(folder, text)):  # noqa: PTH113, PTH118
        return [_one(key, text, option.kind, folder)]  # its name may hold a comma
    if listed := _LIST.fullmatch(text):
        text = listed[1] or listed[2] or ""
    if not text.strip():
        raise InputError(f"{key} is empty: {key} must be {option.kind.allowed}, or a list of such.")
    values: list[Any] = []
    for item in map(unquoted, _TOP_COMMA.split(text)):
        try:
            values += _several(key, item, option.kind, folder)
        except InputError as error:
            if re.fullmatch(r"-?\d+,\d+", text):
                raise InputError(
                    f"{error} {shown(text)} is two values: did you mean {text.replace(',', '.')}?"
                ) from None
            raise
        check_count(len(values), key)
    return values


def check_count(count: int, what: str) -> None:
    if count > MAX_DESIGNS:
        size = f"{count:,}" if count < 10**15 else "too many"
        raise InputError(
            f"{what} asks for {size} designs, over the limit of {MAX_DESIGNS:,} in one sweep. "
            "Split it: sweeps under one name add up."
        )


def _several(key: str, text: str, kind: Kind, folder: str) -> list[Any]:
    found = _RANGE.fullmatch(plain(text))
    if not (found and isinstance(kind, Number)):
        return [_one(key, text, kind, folder)]
    try:
        # In decimal, so that range(0.1,0.4,0.1) holds the 0.3 that a user would type.
        ends = [Decimal(repr(float(number_text(end, kind.unit)))) for end in found[1].split(",")]
        start, stop, step = {1: [Decimal(0), *ends, Decimal(1)], 2: [*ends, Decimal(1)]}.get(
            len(ends), ends
        )
        count = math.ceil((stop - start) / step)
    except (ValueError, ArithmeticError):
        count = 0
    if count <= 0:
        raise InputError(
            f"{key}={shown(text)} holds no values. Write range(start,stop,step), "
            "with a step that leads from start to stop; stop is left out."
        )
    check_count(count, f"{key}={shown(text)}")
    return [kind.check(key, float(start + i * step)) for i in range(count)]


def _one(key: str, text: str, kind: Kind, folder: str) -> Any:
    empty = keyword(text) in _NONE and not isinstance(kind, Choice | Flag)
    if empty and getattr(kind, "optional", True):
        return kind.check(key, None)
    if isinstance(kind, PatternFile) and text:
        return kind.check(key, os.path.join(folder, os.path.expanduser(text)))  # noqa: PTH111, PTH118
    if not text:
        raise InputError(f"{key} has no value: {key} must be {kind.allowed}.")
    if not isinstance(kind, Number):
        return kind.check(key, text)
    try:
        number = float(number_text(text, kind.unit))
    except ValueError:
        raise refusal(key, text, kind, _likely_fix(plain(text))) from None
    return kind.check(key, number)


def _likely_fix(text: str) -> str:
    if re.fullmatch(r"-?[\d.]+\s*(:|\.\.+|-|to)\s*-?[\d.]+(\s*:\s*-?[\d.]+)?", text[:80]):
        return " For a series write range(start,stop,step), which leaves out stop."
    if re.fullmatch(r"-?\d+,\d+", text):
        return f" It takes one value: did you mean {shown(text.replace(',', '.'))}?"
    if re.search(r"\d[\s;]+-?\d", text):
        return " Separate values by commas, and write numbers without spaces."
    return ""
