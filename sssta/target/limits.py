"""A mask file's limits at any angles."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._types import Reals
from ..reference import Bound
from .cut import ANGLE_TOLERANCE


def limits_at(limits: Sequence[Bound], angles: Reals) -> tuple[Reals, Reals]:
    """The least and the greatest level in dB at sorted `angles`: infinite where there is none."""
    low, high = np.full(len(angles), -np.inf), np.full(len(angles), np.inf)
    for start, end in [*pairwise(limits), *zip(limits, limits, strict=True)]:
        reach = start.theta - ANGLE_TOLERANCE, end.theta + ANGLE_TOLERANCE
        some = slice(*np.searchsorted(angles, reach))
        for levels, tighter, a, b in zip(
            (low, high), (np.maximum, np.minimum), start[1:], end[1:], strict=True
        ):
            if a is not None and b is not None and (start is end or start.theta < end.theta):
                between = np.interp(angles[some], [start.theta, end.theta], [a, b])
                levels[some] = tighter(levels[some], between)
    return low, high
