"""An element times the array factor, in its fast form: the compiled kernel."""

from typing import NamedTuple

import numpy as np

from .._types import Indices, Reals
from ..problem import Problem, samples
from ..problem.coverage import grouped
from ..problem.samples import Ratio, Samples
from ..solvers.softmax import SQUARES, Sampling
from . import packing
from .candidate import Candidate, Ceiling, Demands, Descent, Task
from .ledger import Ledger
from .packing import Pair, Powers

NO_PEAKS = Demands([], [])


class _Packed(NamedTuple):
    sampling: Sampling
    ledger: Ledger
    real: bool
    cost: tuple[float, float]  # microseconds of an evaluation: fixed, and for each element


class PointSources:
    """Where the `demands` have no ratios, it lowers the squared error."""

    def __init__(self, problem: Problem, steps: Reals, demands: Demands) -> None:
        self.problem, self.steps, self.squares = problem, steps, not demands.ratios
        self._beam = np.column_stack(problem.coverage.beam[:2])
        self._gain = self._powers(samples.beam_samples(problem))
        if self.squares:
            waves, fields, _ = problem.system
            forms = fields.conj()[:, :, None] * fields[:, None] / problem.energy
            rows = self._for_taper(Powers(waves, forms))
            self._pairs = [Pair(rows, rows.take(np.zeros(0, int)))]
        else:
            self._pairs = self._paired(demands.ratios)
        self._ceilings = demands.ceilings
        self._held = list(map(self._ceiling, demands.ceilings))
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
            upper, lower = self._powers(ratio.upper), self._powers(ratio.lower)
            if np.ndim(ratio.upper.state.along):
                some = [at for _, at in grouped(ratio.upper.state)]
                pairs += [Pair(upper.take(at), lower.take(at[:1])) for at in some]
            else:
                pairs.append(Pair(upper, lower))
        return pairs

    def _ceiling(self, ceiling: Ceiling) -> Pair:
        upper, lower = self._powers(ceiling[1].upper), self._powers(ceiling[1].lower)
        if ceiling[1].summed:
            upper = upper._replace(waves=upper.waves * [self.problem.geometry.planar, 1])
            return Pair(packing.binned(upper, self.steps), lower)
        return Pair(upper, lower)

    def merged(self, used: Indices) -> list[Pair]:
        """The goal's rows for these orientations, as few as can be."""
        return packing.own_rows(self._pairs, used, merge=self._merge)

    def _pack(self, used: Indices, peaks: Demands = NO_PEAKS) -> _Packed:
        more = bool(peaks.ratios or peaks.ceilings)
        if not more and (known := self._cache.get(used.tobytes())):
            return known
        pairs = packing.own_rows(self._pairs + self._paired(peaks.ratios), used, merge=self._merge)
        if more:
            real = self._pack(used).real
        elif self.problem.feed.equal or self._held:
            real = not self.problem.feed.free_phases
        else:
            real = self._merge and packing.symmetric(pairs)
        parts = [part for pair in pairs for part in pair]
        if real:
            parts = [packing.folded(part, prune=self._merge) for part in parts]
        held = [Pair(self._gain, self._gain), *self._held, *map(self._ceiling, peaks.ceilings)]
        (gain, _), *held = packing.own_rows(held, used, merge=False)
        ceilings = self._ceilings + peaks.ceilings
        held = [
            p if it.summed else packing.binding(p)
            for p, (_, it) in zip(held, ceilings, strict=True)
        ]
        parts += [gain, *(part for pair in held for part in pair)]
        sampling = packing.packed(parts, self.steps)
        rows, half, others = (part.shape[1] for part in sampling[:3])
        fixed = 4 + (0.006 * len(sampling.wave) + 0.008 * rows * half) * len(used) ** 1.5
        fixed += 0.01 * sum(len(pair.upper.waves) for pair in held)
        each = 0.15 + 0.005 * (rows + half + others) + 3e-4 * rows * half
        own = np.concatenate([part.own_sizes() for part in parts])
        ledger = Ledger.of([len(part.waves) for part in parts], ceilings, own)
        found = _Packed(sampling, ledger, real, (fixed, each))
        return found if more else self._cache.setdefault(used.tobytes(), found)

    def real(self, candidate: Candidate) -> bool:
        return self._pack(candidate.grouped[1]).real

    def descend(self, candidate: Candidate, task: Task) -> Descent:
        from ..solvers.softmax.descent import descend

        (order, used, groups), stage = candidate.grouped, task.stage
        sampling, ledger, _, (fixed, each) = self._pack(used, task.peaks)
        value, spent = descend(
            sampling,
            ledger.terms_for(task),
            task.enclosure,
            candidate.point,
            order,
            groups,
            SQUARES if self.squares else task.sharpness,
            float(stage.sharpness),
            task.course,
        )
        work = 1e-6 * (100 + spent * (fixed + each * len(order)))
        return Descent(value, work, ledger.pressed(task))
