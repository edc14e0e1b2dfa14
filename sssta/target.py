"""A spec as the rows of (S, p), and the angular regions that the measures refer to.

The paper's pencil beam, a pattern file and `sidelobes=all_polarisations` differ only here.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._types import Complexes, Flags, Indices, Reals
from .physics.model import Columns, delays, polarisation, side
from .reference import Reference
from .spec import Spec

ANGLE_TOLERANCE = 1e-9  # degrees: a sample exactly `guard` away counts, whatever the rounding
STOP_LEVEL = 10 ** (-30 / 20) * (1 + 1e-9)  # a row at -30 dB or less marks sidelobes, not a beam
BEAM_LEVEL = 10 ** (-13 / 20) * (1 + 1e-9)  # a row above a uniform array's sidelobes marks a beam
SMOOTH = 2.0  # the largest ratio of neighbouring values along a beam's skirt


class Stop(NamedTuple):
    """A span of angles in which one polarisation is to be held down."""

    low: float
    high: float
    gamma: float
    eta: float


@dataclass(frozen=True)
class Target:
    """L rows, each already multiplied by its weight."""

    angles: Reals  # (L,)
    gammas: Reals  # (L,)
    etas: Reals  # (L,)
    row_weights: Reals  # (L,)
    fields: Complexes  # (L, 3): row weight times s_p
    p: Complexes  # (L,)
    main: int  # the row that stands for the main lobe
    beams: tuple[tuple[float, float], ...]  # spans in which a response is wanted
    stops: tuple[Stop, ...]

    @property
    def energy(self) -> float:
        """|p|^2, which is 1 for the paper's reference."""
        return float(np.vdot(self.p, self.p).real)

    @property
    def main_angle(self) -> float:
        return float(self.angles[self.main])

    @property
    def main_polarisation(self) -> tuple[float, float]:
        return float(self.gammas[self.main]), float(self.etas[self.main])

    def matrix(self, positions: Reals, axes: Indices) -> Complexes:
        """S for N given dipoles, shape (L, N)."""
        return self.fields[:, axes] * delays(self.angles, positions)

    def rows(self, columns: Columns) -> Complexes:
        """S for any dipoles, ideal or not, shape (L, N)."""
        return self.row_weights[:, None] * columns(self.angles, self.gammas, self.etas)

    def grid(self, positions: Reals) -> Complexes:
        """S for x, y and z at each of M evenly spaced sites, shape (L, 3M), by columns."""
        # d_m = d_{Bi} + (d_j - d_0) for m = Bi + j: 2 sqrt(M) exponentials a row, not M.
        block = int(np.sqrt(len(positions)))
        coarse = delays(self.angles, positions[::block]).T
        fine = delays(self.angles, positions[:block] - positions[0]).T[:, None] * self.fields.T
        columns = np.multiply(coarse[:, None, None], fine, order="C").reshape(-1, len(self.p))
        return columns[: 3 * len(positions)].T

    def gain(self, response: Complexes) -> complex:
        """The multiple of p that `response` holds. For one beam, the response at theta_ml."""
        return complex(np.vdot(self.p, response)) / self.energy


def target_of(spec: Spec) -> Target:
    if isinstance(spec.reference, Reference):
        return _own_pattern(spec, spec.reference)
    grid = -90 + spec.step * np.arange(int(180 / spec.step + ANGLE_TOLERANCE) + 1)
    grid = np.round(grid, 10)  # so that the sample at 0 is not a tiny negative angle
    angles = np.r_[spec.theta_ml, grid[abs(grid - spec.theta_ml) >= spec.guard - ANGLE_TOLERANCE]]
    p = np.zeros(len(angles), dtype=complex)
    p[0] = 1
    ones = np.ones(len(angles))
    spans = (-90, spec.theta_ml - spec.guard), (spec.theta_ml + spec.guard, 90)
    stops = [Stop(low, high, spec.gamma, spec.eta) for low, high in spans if low <= high]
    rows = _Rows(angles, spec.gamma * ones, spec.eta * ones, ones, p)
    return _assemble(spec, rows, p == 0, 0, [(spec.theta_ml, spec.theta_ml)], stops)


class _Rows(NamedTuple):
    angles: Reals
    gammas: Reals
    etas: Reals
    weights: Reals
    values: Complexes


def _own_pattern(spec: Spec, reference: Reference) -> Target:
    table = np.array(reference.rows, dtype=float)  # None becomes NaN
    angles, values, phases, weights = table[:, :4].T
    gammas = np.nan_to_num(table[:, 4], nan=spec.gamma)
    etas = np.nan_to_num(table[:, 5], nan=spec.eta)
    # From the file's basis and phase centre to the paper's.
    centre = delays(angles, np.array([spec.max_aperture / 2]))[:, 0]
    p = values * np.exp(1j * np.radians(phases)) * side(angles) * centre
    wanted = _in_beams(angles, values)
    beam_angles = np.unique(angles[wanted])
    quiet = ~wanted & ~np.isin(angles, beam_angles)
    beams = _spans(beam_angles, angles[quiet])
    stops = []
    for gamma, eta in sorted(set(zip(gammas[~wanted], etas[~wanted], strict=True))):
        held = np.unique(angles[~wanted & (gammas == gamma) & (etas == eta)])
        stops += [Stop(*span, gamma, eta) for span in _spans(held, beam_angles)]
    # The main lobe is the middle of the highest rows in the first beam that has any.
    highest = np.flatnonzero(values == values.max())
    end = next(high for _, high in beams if high >= angles[highest[0]])
    highest = highest[angles[highest] <= end]
    main = int(highest[np.argmin(abs(angles[highest] - angles[highest[[0, -1]]].mean()))])
    return _assemble(spec, _Rows(angles, gammas, etas, weights, p), quiet, main, beams, stops)


def _in_beams(angles: Reals, values: Reals) -> Flags:
    """The high rows, and their skirts. A level that is reached by a jump is one for sidelobes."""
    distinct, at = np.unique(angles, return_inverse=True)
    top = np.zeros(len(distinct))
    np.maximum.at(top, at, values)
    low, high = np.minimum(top[1:], top[:-1]), np.maximum(top[1:], top[:-1])
    run = np.r_[0, np.cumsum((low <= STOP_LEVEL) | (high > SMOOTH * low))]
    skirt = np.isin(run, run[top > BEAM_LEVEL])
    wanted: Flags = (values > BEAM_LEVEL) | (skirt[at] & (values == top[at]))
    return wanted


def _spans(angles: Reals, breaks: Reals) -> list[tuple[float, float]]:
    """Join neighbouring sorted `angles` into spans, except across one of the sorted `breaks`."""
    between = np.searchsorted(breaks, angles[1:]) - np.searchsorted(breaks, angles[:-1], "right")
    runs = np.split(angles, np.flatnonzero(between > 0) + 1)
    return [(float(run[0]), float(run[-1])) for run in runs]


def orthogonal(gammas: Reals, etas: Reals) -> tuple[Reals, Reals]:
    """The polarisations at right angles to the given ones."""
    return 90 - gammas, etas + 180


def _assemble(
    spec: Spec,
    rows: _Rows,
    quiet: Flags,
    main: int,
    beams: list[tuple[float, float]],
    stops: list[Stop],
) -> Target:
    angles, gammas, etas, weights, values = rows
    if spec.sidelobes == "all_polarisations":
        cross_gammas, cross_etas = orthogonal(gammas[quiet], etas[quiet])
        angles, weights = np.r_[angles, angles[quiet]], np.r_[weights, weights[quiet]]
        gammas, etas = np.r_[gammas, cross_gammas], np.r_[etas, cross_etas]
        values = np.r_[values, np.zeros(quiet.sum())]
    fields = weights[:, None] * polarisation(angles, gammas, etas)
    return Target(
        angles, gammas, etas, weights, fields, weights * values, main, tuple(beams), tuple(stops)
    )
