"""Hundreds of point sources on a panel, by FINUFFT: the cost follows the samples, and hardly the
elements. Where the compiled kernel is the quicker, it is used.
"""

from collections.abc import Callable

import numpy as np

from .._types import Flags, Reals
from ..physics.sums import MANY
from ..solvers.softmax import IMAGINARY, REAL, TINY, Sampling, X, Y
from ..solvers.softmax.transform import Transform, microseconds
from .candidate import Candidate, Descent, Task
from .point_sources import PointSources


class ManySources(PointSources):
    _last: tuple[Sampling, Transform] | None = None  # most stages have the rows of the one before

    def objective(
        self, candidate: Candidate, task: Task
    ) -> tuple[Callable[[Reals, Reals], float], Callable[[], Flags]]:
        """With what tells, afterwards, which constraints are pressed."""
        from ..solvers.softmax.descent import confined
        from ..solvers.softmax.kernel import powers_of, through_powers
        from ..solvers.softmax.merit import merit

        order, used, starts = candidate.grouped
        packed = self._pack(used, task.peaks)
        if self._last is None or self._last[0] is not packed.sampling:
            self._last = packed.sampling, Transform(packed.sampling, self.steps)
        transform = self._last[1]
        rows, groups = transform.sampling, np.split(order, starts[1:-1])
        terms, by_power = packed.ledger.terms_for(task), np.empty(len(rows.wave))
        sums, stiff = np.empty((len(groups), 2, transform.size)), float(task.stage.sharpness)
        moving = bool(np.isin([X, Y], task.free).any())

        def value_at(point: Reals, gradient: Reals) -> float:
            for group, own in zip(groups, sums, strict=True):
                transform.forward(point[:, group], own)
            norm = float((point[REAL:] ** 2).sum()) + TINY
            powers = powers_of(rows, sums)
            value, by_norm = merit(terms, powers, norm, task.sharpness, stiff, by_power)
            for group, slopes in zip(groups, through_powers(rows, sums, by_power), strict=True):
                gradient[:, group] = transform.backward(point[:, group], slopes, moving)
            gradient[[REAL, IMAGINARY]] += 2 * by_norm * point[REAL:]
            return value + confined(task.enclosure, point, stiff, gradient)

        return value_at, lambda: packed.ledger.pressed(task)

    def descend(self, candidate: Candidate, task: Task) -> Descent:
        from ..solvers.softmax.descent import descend_on

        count, used = len(candidate.axes), candidate.grouped[1]
        if count <= MANY:
            return super().descend(candidate, task)
        sampling, _, _, (fixed, each) = self._pack(used)
        if (cost := microseconds(sampling, len(used), count)) > each * count:
            return super().descend(candidate, task)
        value_at, pressed = self.objective(candidate, task)
        value, spent = descend_on(value_at, candidate.point, task.course)
        return Descent(value, 1e-6 * (1000 + spent * (fixed + cost)), pressed())
