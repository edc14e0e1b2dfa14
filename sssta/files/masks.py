"""A mask as a pattern to aim for, since the paper's methods need one."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ..reference import Bound, Row

WELL_UNDER = 10.0  # dB under the beam's top, from which a lone max_db marks sidelobes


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
            part = (theta - start.theta) / (end.theta - start.theta)
            low, high = (
                None if a is None or b is None else a + part * (b - a)
                for a, b in zip(start[1:], end[1:], strict=True)
            )
            yield Bound(float(theta), low, high), edge
        yield tightest(right), edge
