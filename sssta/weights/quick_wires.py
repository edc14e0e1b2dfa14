"""Coupled wires that may move: the quick model's currents, through the compiled kernel.

In each state the drives are d = taper * e, where e steers. The wires' moments are c inv(Z) d. The
gradient by the positions takes one more product with inv(Z), which is symmetric. In its last
stages, a descent adds the full solution's difference at its start, as a fixed correction.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Indices, Reals
from ..physics.model import as_designed
from ..physics.wires.antenna import Wired
from ..problem import Problem, samples
from ..problem.coverage import State
from ..problem.samples import Ports, Samples
from ..solvers.softmax import IMAGINARY, REAL, SQUARES, TINY, Sampling, X, Y
from . import packing
from .candidate import Candidate, Demands, Descent, Task
from .ledger import Ledger
from .packing import Pair, Powers

MOST_STATES = 12  # that one set of the scorer's peaks may add; each costs as much as all of a mask


class _InState(NamedTuple):
    ratio: float
    steer: Reals  # (2,): the phase of e, in cycles for each wavelength
    sampling: Sampling
    rows: Indices  # where its powers stand among all
    ports: list[tuple[Ports, Indices]]


class _Packed(NamedTuple):
    states: list[_InState]
    ledger: Ledger
    rows: int


@dataclass
class QuickWires:
    """Where the `demands` have no ratios, it lowers the squared error."""

    problem: Problem
    steps: Reals
    demands: Demands

    def __post_init__(self) -> None:
        from ..physics.wires.currents import Currents  # loads Numba

        wired = self.problem.radiator
        assert isinstance(wired, Wired)
        self._wired, self._currents = wired, lambda ratio: Currents(wired, ratio)
        self._cache: dict[bytes, _Packed] = {}

    def real(self, candidate: Candidate) -> bool:
        return False

    def _powers(self, each: Samples, used: Indices, summed: bool) -> Powers:
        coverage, radiator = self.problem.coverage, self._currents(float(each.state.ratio)).radiator
        waves = coverage.steer(each.state).waves(each.toward) - np.column_stack(coverage.beam[:2])
        found = Powers(
            waves * [self.problem.geometry.planar, 1], each.forms(radiator)[:, used][:, :, used]
        )
        return packing.binned(found, self.steps) if summed else found

    def _pack(self, used: Indices, peaks: Demands, count: int) -> _Packed:
        problem, own = self.problem, self.demands
        ceilings = [(n, each) for n, ratio in own.ceilings for each in ratio.by_state()]
        for n, ratio in peaks.ceilings:
            ceilings += [(n, each) for each in ratio.by_state()[:MOST_STATES]]
        added = (each for ratio in peaks.ratios if len(each := ratio.by_state()) <= MOST_STATES)
        goal = [part for ratio in sum(added, own.ratios) for part in ratio[:2]]
        error = [] if goal else [samples.of_rows(*each) for each in problem.fitted_rows]
        parts = [*(goal or error), samples.beam_samples(problem)]
        summed = [False] * len(parts) + [flag for _, it in ceilings for flag in (it.summed, False)]
        parts += [part for _, ratio in ceilings for part in ratio[:2]]
        by_state: dict[tuple[float, ...], list[tuple[Powers | Ports, Indices]]] = defaultdict(list)
        sizes, floors = list[int](), []
        for index, (part, total) in enumerate(zip(parts, summed, strict=True)):
            rows = part if isinstance(part, Ports) else self._powers(part, used, total)
            if isinstance(rows, Powers) and index < len(goal) and not index % 2:
                rows = packing.binding(
                    Pair(rows, Powers(np.zeros((1, 2)), np.ones((1, 1, 1))))
                ).upper
            size = count if isinstance(rows, Ports) else len(rows.waves)
            by_state[tuple(map(float, part.state))].append((rows, sum(sizes) + np.arange(size)))
            sizes.append(size)
            floors.append(np.zeros(size) if isinstance(rows, Ports) else rows.own_sizes())
        states = [
            self._in_state(State(*map(np.array, at)), rows, used) for at, rows in by_state.items()
        ]
        if error:
            sizes[: len(error)] = [sum(sizes[: len(error)]), 0]
        return _Packed(states, Ledger.of(sizes, ceilings, np.concatenate(floors)), sum(sizes))

    def _in_state(
        self, state: State, parts: list[tuple[Powers | Ports, Indices]], used: Indices
    ) -> _InState:
        coverage, none = (
            self.problem.coverage,
            Powers(np.zeros((0, 2)), np.zeros((0, len(used), len(used)))),
        )
        fields = [(none, np.zeros(0, int)), *((a, at) for a, at in parts if isinstance(a, Powers))]
        return _InState(
            float(state.ratio),
            np.ravel(coverage.beam[:2]) + np.ravel(coverage.steer(state)[:2]),
            packing.packed([powers for powers, _ in fields], self.steps),
            np.concatenate([at for _, at in fields]),
            [(ports, at) for ports, at in parts if isinstance(ports, Ports)],
        )

    def objective(
        self, candidate: Candidate, task: Task
    ) -> tuple[Callable[[Reals, Reals], float], _Packed]:
        from ..solvers.softmax.descent import confined
        from ..solvers.softmax.kernel import pull_back, radiate
        from ..solvers.softmax.merit import merit

        (order, used, groups), problem = candidate.grouped, self.problem
        axes, stiff, key = (
            candidate.axes[order],
            float(task.stage.sharpness),
            used.tobytes() + bytes(str(len(order)), "ascii"),
        )
        if task.peaks.ratios or task.peaks.ceilings:
            packed = self._pack(used, task.peaks, len(order))
        else:
            packed = self._cache.get(key) or self._cache.setdefault(
                key, self._pack(used, task.peaks, len(order))
            )
        terms, sharpness = (
            packed.ledger.terms_for(task),
            task.sharpness if self.demands.ratios else SQUARES,
        )
        models = {it.ratio: self._currents(it.ratio) for it in packed.states}
        phases, along = np.exp(-1j * np.angle(problem.on_beam))[axes], np.eye(3)[:, axes]
        fixed = dict.fromkeys(models, np.zeros((2, len(axes), len(axes)), dtype=complex))
        if task.stage.exchange:
            antenna = self._wired.antenna(
                problem.geometry.absolute(candidate.point), candidate.axes
            )
            fixed = {
                r: np.array(it.corrections(antenna))[:, order][:, :, order]
                for r, it in models.items()
            }
        powers, by_power = np.empty(packed.rows), np.empty(packed.rows)

        def value_at(whole: Reals, gradient: Reals) -> float:
            point = whole[:, order]
            taper, sources = point[REAL] + 1j * point[IMAGINARY], as_designed(point[:2].T, axes)[2]
            solved, kept = {ratio: it.sloped(sources, along) for ratio, it in models.items()}, []
            for state in packed.states:
                model, e = models[state.ratio], np.exp(2j * np.pi * (state.steer @ point[:2]))
                drives = taper * phases * e
                currents = solved[state.ratio][0] @ drives
                more, back = fixed[state.ratio] @ drives
                moments = (model.moment * currents + more) / e
                nodes = np.array([point[X], point[Y], moments.real, moments.imag])
                powers[state.rows], sums = radiate(state.sampling, nodes, groups)
                waves = drives, model.direct * drives + model.induced * currents + back
                for ports, at in state.ports:
                    powers[at] = ports.scale * abs(waves[ports.reflected]) ** 2 + TINY
                kept.append((e, currents, moments, sums, waves))
            norm = np.vdot(taper, taper).real + TINY
            value, by_norm = merit(terms, powers, norm, sharpness, stiff, by_power)
            by_taper, by_place = 2 * by_norm * taper, np.zeros((2, len(axes)))
            for state, (e, currents, moments, sums, waves) in zip(packed.states, kept, strict=True):
                model, (inverse, slopes), pulls = (
                    models[state.ratio],
                    solved[state.ratio],
                    np.zeros(point.shape),
                )
                pull_back(state.sampling, groups, sums, by_power[state.rows], pulls)
                # Each is the conjugate of the slope by its real part plus j times its imaginary.
                by_moments, by_waves = (
                    pulls[REAL] - 1j * pulls[IMAGINARY],
                    np.zeros((2, len(e)), complex),
                )
                for ports, at in state.ports:
                    by_waves[int(ports.reflected)] += (
                        2 * ports.scale * by_power[at] * waves[ports.reflected].conj()
                    )
                adjoint = inverse @ (model.moment * by_moments / e + model.induced * by_waves[1])
                more, back = fixed[state.ratio]
                by_drives = adjoint + by_moments / e @ more + by_waves[1] @ back
                by_drives += by_waves[0] + model.direct * by_waves[1]
                by_taper += (by_drives * phases * e).conj()
                turned = (by_moments * moments - by_drives * waves[0]).imag
                coupled = adjoint * (slopes @ currents) + currents * (slopes @ adjoint)
                by_place += pulls[:2] + 2 * np.pi * np.outer(state.steer, turned) - coupled.real
            gradient[:, order] = by_place[X], by_place[Y], by_taper.real, by_taper.imag
            return value + confined(task.enclosure, whole, stiff, gradient)

        return value_at, packed

    def descend(self, candidate: Candidate, task: Task) -> Descent:
        from ..solvers.softmax.descent import descend_on

        (value_at, packed), count = self.objective(candidate, task), len(candidate.axes)
        value, spent = descend_on(value_at, candidate.point, task.course)
        solves = len({state.ratio for state in packed.states}) * (2 if self._wired.ground else 1)
        each = 40 + solves * (30 + 0.3 * count**2) + len(packed.states) * (90 + 2 * count)
        work = 1e-6 * (500 + spent * (each + 0.02 * packed.rows))
        return Descent(value, work, packed.ledger.pressed(task))
