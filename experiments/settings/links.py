"""`${key}` and `${now:...}` in a sweep's settings.

OmegaConf is not asked to resolve them: its resolvers read the environment, and any library may
register more.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import product
from typing import Any

from sssta import InputError
from sssta.errors import shown

from .arguments import spelled
from .grammar import unquoted
from .intervals import Interval
from .options import SWEEP
from .values import Option, checked_interval, known_key, parse

_LINK = re.compile(r"\$\{\s*([^${}]*?)\s*\}")
_NOW = "now:"


@dataclass(frozen=True)
class Link:
    """The text of a setting that waits for the values of `keys`."""

    text: str
    folder: str
    keys: tuple[str, ...]

    @property
    def dated(self) -> bool:
        return any(name.startswith(_NOW) for name in _LINK.findall(self.text))

    def value(self, key: str, known: dict[str, Any], now: datetime) -> Any:
        option, first = SWEEP[key], next(iter(known.values()), None)
        if isinstance(first, Interval) and option.many and _LINK.fullmatch(self.text):
            return [checked_interval(key, first, option.kind)]

        def filled(found: re.Match[str]) -> str:
            if found[1].startswith(_NOW):
                return now.strftime(found[1].removeprefix(_NOW))
            value = known[known_key(found[1], SWEEP)]
            if isinstance(value, Interval) or hasattr(value, "digest"):
                raise InputError(f"{key}={shown(self.text)}: {found[0]} has no one value as text.")
            return spelled(value)

        return parse(key, _LINK.sub(filled, self.text), option, self.folder)


def parse_linked(key: str, text: str, option: Option, folder: str = "") -> Any:
    """As `parse`, but text that holds ${...} gives a Link."""
    if "${" not in text or key in ("file", "experiment"):
        return parse(key, text, option, folder)
    names = [name for name in _LINK.findall(text) if not name.startswith(_NOW)]
    if "${" in _LINK.sub("", text) or any(":" in name for name in names) or not text.isprintable():
        raise InputError(
            f"{key}={shown(text)} is not allowed. The only interpolations are ${{now:%Y-%m-%d}} "
            "and ${key}, for another setting: none reads the environment or runs code."
        )
    keys = tuple(dict.fromkeys(known_key(name, SWEEP) for name in names))
    if "tracking.uri" in keys:
        raise InputError(f"{key} cannot refer to tracking.uri, which may hold a password.")
    return Link(unquoted(text), folder, keys)


def resolved(settings: dict[str, Any], now: datetime) -> Iterator[dict[str, Any]]:
    """`settings` without links: once for each value of a list that another setting follows."""
    links = {key: value for key, value in settings.items() if isinstance(value, Link)}
    if not links:
        yield settings
        return
    key = next((key for key, link in links.items() if not links.keys() & set(link.keys)), None)
    if key is None:
        raise InputError(f"the references of {' and '.join(links)} run in a circle.")
    sources = links[key].keys
    for values in product(*(settings[k] if SWEEP[k].many else [settings.get(k)] for k in sources)):
        known = dict(zip(sources, values, strict=True))
        fixed = {k: [value] for k, value in known.items() if SWEEP[k].many}
        yield from resolved(settings | fixed | {key: links[key].value(key, known, now)}, now)
