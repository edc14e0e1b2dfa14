"""From axes to designs, each with its id."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from sssta.methods import settings_read
from sssta.reference import Reference
from sssta.spec import DEFAULTS, check_together

from .compose import Axes
from .values import check_count

_TOGETHER = ("theta_ml", "guard", "reference", "step", "sidelobes", "M")  # see check_together
_read = cache(settings_read)


@dataclass(frozen=True, slots=True)
class Design:
    id: str
    work: str  # the same for designs that differ only in settings that their method ignores
    settings: dict[str, Any]  # the method, and whatever is not at its default


def expand(grids: list[Axes]) -> list[Design]:
    """The product of each grid's axes, with the method varying fastest, and each design once."""
    distinct = dict.fromkeys(
        tuple((key, tuple(dict.fromkeys(values))) for key, values in axes.items())
        for axes in _counted(grids)
    )
    designs: dict[str, Design] = {}
    for axes in map(dict, distinct):
        for values in product(*(axes[key] for key in _TOGETHER)):
            check_together(dict(zip(_TOGETHER, values, strict=True)))
        keys = [key for key in DEFAULTS if axes[key] != (DEFAULTS[key],)] + ["method"]
        columns = [[_term(key, value) for value in axes[key]] for key in keys]
        for point in product(*columns):
            design = _design([term for term in point if term])
            designs.setdefault(design.id, design)
    return list(designs.values())


def _counted(grids: list[Axes]) -> Iterator[Axes]:
    """Each different grid once, refusing before anything is built if they hold too much."""
    total, seen = 0, set()
    for axes in grids:
        sets = tuple(map(frozenset, axes.values()))
        if sets not in seen:
            seen.add(sets)
            total += math.prod(map(len, sets))
            check_count(total, "the sweep")
            yield axes


_Term = tuple[str, Any, str]  # key, value, and the canonical text of the two


def _term(key: str, value: Any) -> _Term | None:
    """None at the default, so that a new setting changes no id."""
    if value == DEFAULTS.get(key):
        return None
    return key, value, f"{key}={value.digest if isinstance(value, Reference) else value}"


def _design(terms: list[_Term]) -> Design:
    settings = {key: value for key, value, _ in terms}
    read = _read(
        settings["method"], max_dipoles="max_dipoles" in settings, reference="reference" in settings
    )
    work = (text for key, _, text in terms if key in read or key == "method")
    return Design(_hash(text for *_, text in terms), _hash(work), settings)


def _hash(texts: Iterable[str]) -> str:
    """It begins with a letter, since a spreadsheet would take 1234e5 for a number."""
    digest = hashlib.sha256(";".join(sorted(texts)).encode()).digest()
    return "abcdef"[digest[-1] % 6] + digest.hex()[:15]
