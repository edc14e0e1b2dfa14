"""Which of a model's rows mean what. They come as the goal's, the gain's, and the ceilings'."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._types import Flags, Indices, Reals
from ..solvers.softmax import OVER, SHIFT, Terms
from .candidate import Ceiling, Task

PRESSED = -1e-4  # a ceiling that is this close to its rows holds them


class Ledger(NamedTuple):
    terms: Terms
    floors: Reals  # (R,): for each unit of an element's error
    limits: Indices  # (C,): the constraint to which each of the terms' ceilings belongs

    @classmethod
    def of(cls, sizes: Sequence[int], ceilings: Sequence[Ceiling], own: Reals) -> "Ledger":
        """`sizes` count the rows of each part; the last are the two parts of each ceiling.

        `own` is the size of one element's response in each row, by which errors lift it.
        """
        starts, first = np.cumsum([0, *sizes]), len(sizes) - 2 * len(ceilings)
        spans, about = [np.zeros((0, 3), np.int64)], [np.zeros((0, 2))]
        signs = [1 if n % 2 == 0 else -(size > 1) for n, size in enumerate(sizes[: first - 1])] + [
            0
        ]
        for index, (limit, ratio) in enumerate(ceilings):
            upper, lower, end = starts[first + 2 * index :][:3]
            signs += [not ratio.summed and ratio.steepness == 1, 0]
            each = np.arange(upper, upper + 1 if ratio.summed else lower)
            ends = np.array([lower]) if ratio.summed else each + 1
            spans.append(np.column_stack([each, ends, np.resize(np.arange(lower, end), len(each))]))
            about.append(np.tile([limit, ratio.steepness], (len(each), 1)))
        limits, steepness = np.concatenate(about).T
        limits = limits.astype(int)
        weights = 1 / np.sqrt(np.bincount(limits))[limits]  # many rows of one limit share its pull
        table = np.column_stack([steepness, 0 * weights, weights, 0 * weights])
        terms = Terms(starts[: first + 1], np.inf, np.concatenate(spans), table, np.zeros(0))
        return cls(terms, np.repeat(signs, sizes) * own, limits)

    def terms_for(self, task: Task) -> Terms:
        self.terms.ceilings[:, SHIFT] = task.shifts[self.limits]
        return self.terms._replace(
            bound=task.bound, floors=task.error * self.floors if task.error else self.terms.floors
        )

    def pressed(self, task: Task) -> Flags:
        """After a descent."""
        close = self.limits[self.terms.ceilings[:, OVER] > PRESSED]
        return np.bincount(close, minlength=len(task.shifts)) > 0
