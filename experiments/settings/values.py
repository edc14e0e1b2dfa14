"""From text to checked values. The command line and the files share this one reading."""

import os
import re
from dataclasses import dataclass, replace
from typing import Any

from sssta import InputError
from sssta.errors import shown, suggestion
from sssta.files.text import keyword, plain
from sssta.kinds import Choice, File, Kind, Number, refusal

from .grammar import items, number_in, unquoted
from .intervals import Interval

_NONE = ("none", "null", "~")
_HYDRAS = {  # parts of Hydra's own config, and what does their work here
    "launcher": "Ray runs the designs: see ray.address.",
    "sweeper": "Write interval(a,b) with samples=, and tune= for Optuna.",
    "dir": "Write out= and name=.",
}


@dataclass(frozen=True)
class Text:
    allowed: str
    pattern: str = r".+"
    optional: bool = True

    def check(self, key: str, value: Any) -> str | None:
        if value is not None and not (value.isprintable() and re.fullmatch(self.pattern, value)):
            raise refusal(key, value, self)
        if value and "${" in value:
            raise refusal(key, value, self, " There is no ${...} interpolation here.")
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
    if re.match(r"hydra\b", keyword(written)):
        instead = "".join(f" {text}" for part, text in _HYDRAS.items() if part in written)
        raise InputError(f"Hydra's own setting {shown(written)} is not offered.{instead}")
    if "@" in written:
        raise InputError(f"Hydra's key@package is not offered: {shown(written)} is not a setting.")
    if keyword(written) == "beamwidth" and "guard" in options and "max.beamwidth" in options:
        raise InputError(
            "only `design` takes beamwidth. Sweep guard in its place, from 1 to 1.3 times the "
            "width, and then pick with `choose max.beamwidth=...`."
        )
    hint = suggestion(keyword(written), options) or " --help lists the settings."
    raise InputError(f"{shown(written)} is not a setting.{hint}")


def parse(key: str, text: str, option: Option, folder: str = "") -> Any:
    """The value in `text`, or the list of them if the option takes many."""
    text = unquoted(text)
    if not option.many:
        return _one(key, text, option.kind, folder)
    if text and _is_path(text, option.kind) and os.path.exists(os.path.join(folder, text)):  # noqa: PTH110, PTH118
        return [_one(key, text, option.kind, folder)]  # its name may hold a comma
    if not (listed := text.strip() and items(key, text, option.kind)):
        raise InputError(f"{key} is empty: {key} must be {option.kind.allowed}, or a list of such.")
    try:
        return one_axis(key, [_item(key, item, option.kind, folder) for item in listed])
    except InputError as error:
        if re.fullmatch(r"-?\d+,\d+", text):
            raise InputError(
                f"{error} {shown(text)} is two values: did you mean {text.replace(',', '.')}?"
            ) from None
        raise


def one_axis(key: str, values: list[Any]) -> list[Any]:
    if len(values) > 1 and any(isinstance(value, Interval) for value in values):
        raise InputError(f"{key} takes a list or one interval, and not an interval in a list.")
    return values


def checked_interval(key: str, interval: Interval, kind: Kind) -> Interval:
    if not isinstance(kind, Number):
        raise refusal(key, interval, kind, " An interval is for a number.")
    try:
        for end in interval.low, interval.high:
            kind.check(key, end)
    except InputError:
        raise refusal(key, interval, kind, " So must both ends of its interval.") from None
    if not interval.low < interval.high or (interval.log and interval.low <= 0):
        raise InputError(
            f"{key}={interval} is not allowed: an interval runs from a lower end to a higher, "
            "and both are above 0 under tag(log,...)."
        )
    return replace(interval, whole=interval.whole or kind.whole)


def _item(key: str, item: float | str | Interval, kind: Kind, folder: str) -> Any:
    if isinstance(item, Interval):
        return checked_interval(key, item, kind)
    if isinstance(kind, Number) and not isinstance(item, str):
        return kind.check(key, item)
    return _one(key, str(item), kind, folder)


def _one(key: str, text: str, kind: Kind, folder: str) -> Any:
    empty = keyword(text) in _NONE and not isinstance(kind, Choice | Flag)
    if empty and getattr(kind, "optional", True):
        return kind.check(key, None)
    if text and _is_path(text, kind):
        return kind.check(key, os.path.join(folder, os.path.expanduser(text)))  # noqa: PTH111, PTH118
    if not text:
        raise InputError(f"{key} has no value: {key} must be {kind.allowed}.")
    if (number := number_in(text, kind)) is not None:
        return kind.check(key, number)
    try:
        return kind.check(key, text)
    except InputError as error:
        hint = _likely_fix(plain(text)) if isinstance(kind, Number) else ""
        raise InputError(f"{error}{hint}") from None


def _is_path(text: str, kind: Kind) -> bool:
    return isinstance(kind, File) and kind.is_path(text)


def _likely_fix(text: str) -> str:
    if re.fullmatch(r"-?[\d.]+\s*(:|\.\.+|-|to)\s*-?[\d.]+(\s*:\s*-?[\d.]+)?", text[:80]):
        return " For a series write range(start,stop,step), which leaves out stop."
    if re.fullmatch(r"-?\d+,\d+", text):
        return f" It takes one value: did you mean {shown(text.replace(',', '.'))}?"
    if re.search(r"\d[\s;]+-?\d", text):
        return " Separate values by commas, and write numbers without spaces."
    return ""
