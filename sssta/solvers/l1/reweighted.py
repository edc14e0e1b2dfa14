"""Reweighted l1 (Candes, Wakin and Boyd, 2008): solve again, with small weights made dear."""

from collections.abc import Callable, Iterator

import numpy as np

from ..._types import Complexes, Flags, Reals

# Where every weight is small (alpha near |p|, or a long array), epsilon would leave none active.
ACTIVE_SHARE = 0.05


def active(weights: Complexes, epsilon: float) -> Flags:
    """The weights that count: above `epsilon`, or above a twentieth of the largest."""
    size = abs(weights)
    return size > min(epsilon, ACTIVE_SHARE * size.max())


def reweighted(
    solve: Callable[[Reals], Complexes],
    columns: int,
    epsilon: float,
    barred: Callable[[Complexes], Flags] | None = None,
) -> Iterator[Complexes]:
    """Weights from one solve after another, each with penalties 1 / (|w| + epsilon) from the last.

    The columns that `barred` marks are penalised as if their weight were zero.
    """
    penalties = np.ones(columns)
    while True:
        weights = solve(penalties)
        yield weights
        penalties = 1 / (abs(weights) + epsilon)
        if barred:
            penalties[barred(weights)] = 1 / epsilon
