"""The grid of theta and phi that all the ports' samples lie on."""

from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...errors import InputError
from ...physics.splines import DEGREE
from ..far_field import sphere
from ..far_field.lines import Block
from .bundle import Samples
from .matching import Match

NOTHING = 1e-6  # of a port's strongest field: what a solver leaves behind an infinite ground


class Grid(NamedTuple):
    thetas: Reals
    phis: Reals
    rows: Indices  # (T, P): which sample lies at each point
    across: Reals  # (2, 3, T, P): the directions of its two parts
    front_only: bool
    whole: bool
    notes: list[str]

    def fields(self, values: Complexes) -> Complexes:
        """From a port's samples (2 or 1, K) to the model's field (3 or 1, T, P)."""
        parts = values[:, self.rows].conj()
        return parts if len(parts) == 1 else parts[0] * self.across[0] + parts[1] * self.across[1]

    def mean(self, power: Reals) -> float:
        """Over the whole sphere, by the trapezium rule."""
        theta, turn = np.radians(self.thetas), np.r_[self.phis, self.phis[0] + 360]
        rings = np.trapezoid(np.column_stack([power, power[:, 0]]), turn) / 360
        return float(np.trapezoid(rings * np.sin(theta), theta) / 2)


def grid_of(samples: Samples, match: Match, name: str) -> Grid:
    theta, phi = (np.round(angles, sphere.DECIMALS) for angles in (samples.theta, samples.phi))
    behind = np.cos(np.radians(theta)) < -1e-3
    grounded = samples.header.grounded or (
        bool(behind.any())
        and all(
            abs(port[..., behind]).max() <= NOTHING * abs(port).max() for port in samples.values
        )
    )
    # The samples' own numbers stand in for a field, to find where each goes.
    used = np.flatnonzero(~behind | (not grounded))
    halves = sphere.half_planes(theta[used], phi[used], used[None] + 1.0, name)
    phis = np.array(sorted(halves))
    thetas = halves[phis[0]][0]
    if len(thetas) <= DEGREE or any(not np.array_equal(it, thetas) for it, _ in halves.values()):
        raise InputError(
            f"{name}: the ports need the same four or more theta in every plane of phi."
        )
    widest = np.diff([*phis, phis[0] + 360]).max()
    normal = match.turn @ [-np.sin(np.radians(phis[0])), np.cos(np.radians(phis[0])), 0]
    one_cut = len(phis) == 2 and widest == 180 and abs(normal[0]) > 0.999
    if widest >= 180 and (not one_cut or match.sites.planar):
        raise InputError(
            f"{name}: the patterns lack half of phi or more. Export them all round; "
            "or, for a line, at least the whole cut that holds it."
        )
    rows = np.column_stack([halves[at][1][0] for at in phis]).astype(int) - 1
    whole = sphere.is_whole(halves, grounded) and samples.header.total
    like = Block(None, theta, phi, samples.values[0, 0], total=samples.header.total)
    notes = list(sphere.lacking(like._replace(grounded=grounded), halves, whole))
    across = sphere.unit_vectors(theta[rows], phi[rows]).astype(np.float32)
    return Grid(thetas, phis, rows, across, bool(thetas[-1] <= 90), whole, notes)
