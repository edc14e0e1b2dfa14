"""A mask: its limits, and its middle, since the paper's methods need a pattern to aim for."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from .._types import Reals
from ..reference import Bound, Row
from .radiation import LOUDEST, PARTS
from .table import Table

_NO_LIMIT = ("-", "none", "nan", "inf", "+inf", "∞")  # as people and MATLAB write an empty cell
WELL_UNDER = 10.0  # dB under the beam's top, from which a lone max_db marks sidelobes


def read_limits(table: Table, angles: Reals) -> tuple[Bound, ...]:
    """The bounds in order of angle, within ±90°."""
    for column in table.columns:
        if column.quantity.name in ("value", "phase", "weight", "gamma", "eta") or (
            column.quantity in PARTS
        ):
            table.fault(f"a mask has theta, min_db and max_db. Remove {column.title}, or those.")
    lows, highs = (_limit(table, name) for name in ("min_db", "max_db"))
    bounds = list(map(Bound, angles.tolist(), lows, highs))
    if not table.faults and all(b.min_db is None or abs(b.theta) > 90 for b in bounds):
        table.fault("no row from -90° to 90° has a min_db, so the mask asks for no beam.")
    if not table.faults and all(b.max_db is None for b in bounds):
        table.fault("no row has a max_db, so any pattern fits the mask at a high enough gain.")
    falling = bool((np.diff(angles) <= 0).all() and angles[0] > angles[-1])
    # The rows of a step are in the order of the file's own direction.
    order = sorted(range(len(bounds))[:: -1 if falling else 1], key=lambda row: angles[row])
    for _, step in groupby(order, key=lambda row: angles[row]):
        rows = list(step)
        theta, low, high = tightest([bounds[row] for row in rows])
        if low is not None and high is not None and low > high:
            table.fault(f"at theta={theta:g}, min_db={low:g} is above max_db={high:g}.", max(rows))
    table.check()
    return _in_front([bounds[row] for row in order], table)


def _limit(table: Table, name: str) -> list[float | None]:
    if not (column := table.one(name)):
        return [None] * len(table.lines)
    if re.search("db[idmw]", column.heading.text.lower()):
        table.note(
            f"{column.title} is read as relative: a mask takes the overall gain that suits it."
        )
    cells = ["" if cell.lower() in _NO_LIMIT else cell for cell in column.cells]
    column = replace(column, cells=cells)
    levels = table.numbers(column, -LOUDEST, LOUDEST, empty=math.nan)
    if name == "max_db":
        table.refuse(column, np.isinf(levels), "cannot be met. Give a depth, such as -60.")
    return [level if math.isfinite(level) else None for level in levels.tolist()]


def _in_front(bounds: list[Bound], table: Table) -> tuple[Bound, ...]:
    """A limit that runs on behind the array ends at the horizon."""
    kept = [bound for bound in bounds if abs(bound.theta) <= 90]
    if len(kept) < len(bounds):
        table.note("the limits behind the array, beyond ±90° from broadside, are left out.")
    for start, end in pairwise(bounds):
        if start.theta < -90 < end.theta:
            kept.insert(0, _between(start, end, -90.0))
        if start.theta < 90 < end.theta:
            kept.append(_between(start, end, 90.0))
    return tuple(kept)


def _between(start: Bound, end: Bound, theta: float) -> Bound:
    part = (theta - start.theta) / (end.theta - start.theta)
    low, high = (
        None if a is None or b is None else a + part * (b - a)
        for a, b in zip(start[1:], end[1:], strict=True)
    )
    return Bound(theta, low, high)


def middle_rows(limits: Sequence[Bound]) -> list[Row]:
    """About every degree: the middle of a beam's limits, 0 for sidelobes, none in a transition."""
    samples = list(_samples(limits))
    top = max(_middle(low, high) for (_, low, high), _ in samples if low is not None)
    rows = []
    for (theta, low, high), edge in samples:
        if low is not None:
            rows.append(Row(theta, 10 ** ((_middle(low, high) - top) / 20), 0.0, 1.0, None, None))
        elif high is not None and high <= top - WELL_UNDER and high < edge:
            rows.append(Row(theta, 0.0, 0.0, 1.0, None, None))
    return rows


def tightest(bounds: Sequence[Bound]) -> Bound:
    """The limits that hold where several bounds share an angle."""
    lows = [bound.min_db for bound in bounds if bound.min_db is not None]
    highs = [bound.max_db for bound in bounds if bound.max_db is not None]
    return Bound(bounds[0].theta, max(lows, default=None), min(highs, default=None))


def _middle(low: float, high: float | None) -> float:
    return low if high is None else (low + high) / 2


def _samples(limits: Sequence[Bound]) -> Iterator[tuple[Bound, float]]:
    """The limits at each corner and whole degree, with the min_db of a beam that ends next to it.

    A ceiling over that level only leaves the beam room to fall, however low a shaped beam ends.
    """
    corners = [list(bounds) for _, bounds in groupby(limits, key=lambda bound: bound.theta)]
    yield tightest(corners[0]), math.inf
    for left, right in pairwise(corners):
        start, end = left[-1], right[0]
        edges = tightest(left).min_db, tightest(right).min_db
        edge = min((level for level in edges if level is not None), default=math.inf)
        for theta in range(math.floor(start.theta) + 1, math.ceil(end.theta)):
            yield _between(start, end, float(theta)), edge
        yield tightest(right), edge
