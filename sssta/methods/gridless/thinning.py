"""Which of the listed sites to fill: by a tabu search for equal amplitudes, and by pruning."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ..._types import Complexes, Indices
from ...problem import Problem
from ...problem.sites import Listed
from ...solvers.discrete import Table
from ...weights.candidate import Candidate
from ...weights.tables import table_of
from .on_sites import at, snapped

DENSITIES = (
    (10, 6),
    (8, 5),
    (5, 4),
    (4, 3),
)  # samples a lobe on a line and a panel, as memory allows
MOST_ENTRIES = 3e7  # of the table
MOST_PRUNED = 600  # sites; pruning takes their number cubed
USUAL_LEVEL_DB = -20.0  # of a mask that nothing is asked of, beside which constraints are weighed


@dataclass(frozen=True)
class Thinner:
    problem: Problem
    geometry: Listed
    axis: int  # of the elements whose orientation is open

    @cached_property
    def _axes(self) -> Indices:
        return self.geometry.own_axes(
            self.geometry.sites, np.full(len(self.geometry.sites), self.axis)
        )

    @cached_property
    def table(self) -> Table | None:
        """None, if it would be too large."""
        problem, geometry = self.problem, self.geometry
        sizes = np.maximum(2 * geometry.half + problem.radiator.detail, 3)
        reach = (1 + np.sin(np.radians(problem.coverage.reach))) * (1 + problem.coverage.band)
        merged = problem.radiator.point_sources and not np.ptp(self._axes)
        copies = 0.5 if merged else 4 * len(problem.coverage.states())
        for density in (each[geometry.planar] for each in DENSITIES):
            rows = (
                np.pi * np.prod(reach * density * sizes)
                if geometry.planar
                else 2 * reach * density * sizes[1]
            )
            if copies * rows * len(geometry.sites) <= MOST_ENTRIES:
                antenna = problem.radiator.antenna(geometry.sites, self._axes)
                level = np.nan_to_num(problem.goal.value, nan=USUAL_LEVEL_DB)
                return table_of(problem, antenna, 1 / (density * sizes), level, real=True)
        return None

    def _candidate(self, chosen: Indices) -> Candidate:
        return at(
            self.geometry,
            (self.geometry.sites[chosen] - self.geometry.centre).T,
            self._axes[chosen],
        )

    def by_tabu(
        self, count: int, rng: Generator, seconds: float, starts: list[Candidate]
    ) -> list[Candidate]:
        from ...solvers.discrete.thinning import thin

        if (table := self.table) is None:
            return []
        sites, spacing = self.geometry.sites, self.geometry.for_axes(self._axes).spacing
        begun = [
            np.unique(self.geometry.index(it.point[:2].T + self.geometry.centre)) for it in starts
        ]
        return list(map(self._candidate, thin(table, count, sites, spacing, rng, seconds, begun)))

    def by_pruning(self, count: int, rng: Generator) -> list[Candidate]:
        """From the filled array's least-squares weights, the element that is least missed goes."""
        if (table := self.table) is None or len(self._axes) > MOST_PRUNED:
            return []
        rows = (table.upper * rng.uniform(0.5, 1.5, (len(table.upper), 1, 1))).reshape(
            -1, len(self._axes)
        )
        gram = (rows.conj().T @ rows).real  # the table is for a real taper
        ridge = 10 ** rng.uniform(-4, -1) * gram.diagonal().mean() + 1e-30
        inverse: Complexes = np.linalg.inv(gram + ridge * np.eye(len(gram)))
        beam, left = abs(table.beam[0]), np.ones(len(gram), dtype=bool)
        while left.sum() > count:
            missed = (
                abs(inverse @ beam) ** 2
                / inverse.diagonal().clip(1e-300)
                * rng.uniform(1, 1.5, len(left))
            )
            left[n := np.where(left, missed, np.inf).argmin()] = False
            inverse = inverse - np.outer(inverse[:, n], inverse[n]) / inverse[n, n]
        return [snapped(self.geometry, self._candidate(np.flatnonzero(left)))]
