"""An element times the array factor, in its fast form: the compiled kernel."""

from typing import NamedTuple

import numpy as np

from .._types import Indices, Reals
from ..problem import Problem, samples
from ..problem.coverage import grouped
from ..problem.samples import Ratio, Samples
from ..solvers.softmax import SQUARES, Sampling, Terms
from . import packing
from .candidate import MEMORY, Candidate, Task
from .packing import Pair, Powers


class _Packed(NamedTuple):
    sampling: Sampling
    terms: Terms
    real: bool
    cost: tuple[float, float]  # microseconds of an evaluation: fixed, and for each element


class PointSources:
    """Without `ratios`, it lowers the squared error."""

    def __init__(self, problem: Problem, steps: Reals, ratios: list[Ratio] | None) -> None:
        self.problem, self.steps, self.squares = problem, steps, ratios is None
        self._beam = np.column_stack(problem.coverage.beam[:2])
        self._gain = self._powers(samples.beam_samples(problem))
        if ratios is None:
            waves, fields, _ = problem.system
            forms = fields.conj()[:, :, None] * fields[:, None] / problem.energy
            rows = self._for_taper(Powers(waves, forms))
            self._pairs = [Pair(rows, rows.take(np.zeros(0, int)))]
        else:
            self._pairs = self._paired(ratios)
        self._merge = all(len(pair.lower.waves) == 1 for pair in self._pairs)
        self._cache: dict[bytes, _Packed] = {}

    def _for_taper(self, each: Powers) -> Powers:
        phases = np.exp(-1j * np.angle(self.problem.on_beam))
        return Powers(each.waves - self._beam, each.forms * np.outer(phases.conj(), phases))

    def _powers(self, each: Samples) -> Powers:
        waves = self.problem.coverage.steer(each.state).waves(each.toward)
        return self._for_taper(Powers(waves, each.forms(self.problem.radiator.ideal)))

    def _paired(self, ratios: list[Ratio]) -> list[Pair]:
        pairs = []
        for ratio in ratios:
            upper, lower = map(self._powers, ratio)
            if np.ndim(ratio.upper.state.along):
                some = [at for _, at in grouped(ratio.upper.state)]
                pairs += [Pair(upper.take(at), lower.take(at[:1])) for at in some]
            else:
                pairs.append(Pair(upper, lower))
        return pairs

    def _pack(self, used: Indices, more: list[Ratio]) -> _Packed:
        if not more and (known := self._cache.get(used.tobytes())):
            return known
        pairs = packing.own_rows(self._pairs + self._paired(more), used, merge=self._merge)
        if more:
            real = self._pack(used, []).real
        else:
            real = self.problem.feed.equal or (self._merge and packing.symmetric(pairs))
        gain = packing.own_rows([Pair(self._gain, self._gain)], used, merge=False)[0].upper
        parts = [part for pair in pairs for part in pair]
        if real:
            parts = [packing.folded(part, prune=self._merge) for part in parts]
        sampling = packing.packed(parts := [*parts, gain], self.steps)
        rows, half, others = (part.shape[1] for part in sampling[:3])
        fixed = 4 + (0.006 * len(sampling.wave) + 0.008 * rows * half) * len(used) ** 1.5
        each = 0.15 + 0.005 * (rows + half + others) + 3e-4 * rows * half
        terms = Terms(np.cumsum([0, *(len(part.waves) for part in parts)]), np.inf)
        found = _Packed(sampling, terms, real, (fixed, each))
        return found if more else self._cache.setdefault(used.tobytes(), found)

    def real(self, candidate: Candidate) -> bool:
        return self._pack(candidate.grouped[1], []).real

    def descend(self, candidate: Candidate, task: Task) -> tuple[float, float]:
        from ..solvers.softmax.descent import Course, descend

        (order, used, groups), stage = candidate.grouped, task.stage
        sampling, terms, _, (fixed, each) = self._pack(used, task.peaks)
        value, spent = descend(
            sampling,
            terms._replace(bound=task.bound),
            task.enclosure,
            candidate.point,
            order,
            groups,
            SQUARES if self.squares else stage.sharpness,
            float(stage.sharpness),
            Course(task.free, stage.iterations, stage.tolerance, MEMORY),
        )
        return value, 1e-6 * (100 + spent * (fixed + each * len(order)))
