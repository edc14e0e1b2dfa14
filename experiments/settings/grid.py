"""From axes to designs, each with its id."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product, starmap
from typing import Any

from sssta import InputError
from sssta.combinations import check_together
from sssta.files.given import GivenFile
from sssta.kinds import Physical
from sssta.methods import settings_read, settled
from sssta.spec import DEFAULTS, FILES, KINDS, without_units

from .compose import Axes
from .grammar import check_count
from .intervals import Interval, sobol_points

_READ: dict[tuple[Any, ...], frozenset[str]] = {}


@dataclass(frozen=True, slots=True)
class Design:
    id: str
    work: str  # the same for designs that differ only in settings that their method ignores
    settings: dict[str, Any]  # the method, and whatever is not at its default


def expand(grids: list[Axes], samples: int | None = None) -> list[Design]:
    """The product of each grid's axes, with the method varying fastest, and each design once.

    A grid with intervals is repeated at `samples` points, which all the grids share.
    """
    distinct = dict.fromkeys(
        tuple((key, tuple(dict.fromkeys(values))) for key, values in axes.items())
        for axes in counted(grids, samples)
    )
    drawn = {interval.key for axes in grids for interval in intervals_of(axes).values()}
    points = sobol_points(drawn, samples) if drawn and samples else []
    designs: dict[str, Design] = {}
    for axes in map(dict, distinct):
        intervals = intervals_of(axes)
        for point in points if intervals else [{}]:
            for design in _product(axes | {k: (v,) for k, v in draw(intervals, point).items()}):
                designs.setdefault(design.id, design)
    return list(designs.values())


def intervals_of(axes: Mapping[str, Sequence[Any]]) -> dict[str, Interval]:
    return {key: values[0] for key, values in axes.items() if isinstance(values[0], Interval)}


def draw(intervals: dict[str, Interval], point: Mapping[str, float]) -> dict[str, Any]:
    """The settings at a point of the unit cube."""
    return {key: KINDS[key].check(key, it.at(point[it.key])) for key, it in intervals.items()}


def design_of(settings: Mapping[str, Any]) -> Design:
    """From one value of every design setting."""
    return next(_product({key: (value,) for key, value in settings.items()}))


def _product(axes: Mapping[str, tuple[Any, ...]]) -> Iterator[Design]:
    keys = [key for key in DEFAULTS if axes[key] != (DEFAULTS[key],)] + ["method"]
    if any(isinstance(value, Physical | GivenFile) for key in keys for value in axes[key]):
        points = (
            dict(zip(keys, point, strict=True)) for point in product(*(axes[k] for k in keys))
        )
        return (_design(starmap(_term, without_units(point).items())) for point in points)
    return map(_design, product(*([_term(key, value) for value in axes[key]] for key in keys)))


def counted(grids: list[Axes], samples: int | None) -> Iterator[Axes]:
    """Each different grid once, refusing before anything is built if they hold too much."""
    total, seen = 0, set()
    for axes in grids:
        sets, intervals = tuple(map(frozenset, axes.values())), intervals_of(axes)
        if intervals and not samples:
            key, interval = next(iter(intervals.items()))
            raise InputError(f"{key}={interval} needs the number of points, such as samples=64.")
        if sets not in seen:
            seen.add(sets)
            total += math.prod(map(len, sets)) * (samples if samples and intervals else 1)
            check_count(total, "the sweep")
            yield axes


_Term = tuple[str, Any, str]  # key, value, and the canonical text of the two


def _term(key: str, value: Any) -> _Term | None:
    """None at the default, so that a new setting changes no id."""
    if value == DEFAULTS.get(key):
        return None
    said = getattr(value, "digest", value) if key in FILES else value
    return key, value, f"{key}={said}"


def _design(given: Iterable[_Term | None]) -> Design:
    """Refuses a combination that cannot be served."""
    terms = [term for term in given if term]
    settings = {key: value for key, value, _ in terms}
    method, whole = settings["method"], DEFAULTS | settings
    check_together(whole)
    if changes := settled(method, whole):
        return _design(starmap(_term, (settings | changes).items()))
    if (kind := (method, whole["element"], *settings)) not in _READ:
        _READ[kind] = settings_read(method, settings) | {"method"}
    read = _READ[kind]
    work = (text for key, _, text in terms if key in read)
    return Design(_hash(text for *_, text in terms), _hash(work), settings)


def work_of(stored: Mapping[str, Any]) -> str:
    """That of a design from an older store, whose settings give each file as its digest."""
    read = settings_read(stored["method"], stored) | {"method"}
    return _hash(f"{key}={value}" for key, value in stored.items() if key in read)


def _hash(texts: Iterable[str]) -> str:
    """It begins with a letter, since a spreadsheet would take 1234e5 for a number."""
    digest = hashlib.sha256(";".join(sorted(texts)).encode()).digest()
    return "abcdef"[digest[-1] % 6] + digest.hex()[:15]
