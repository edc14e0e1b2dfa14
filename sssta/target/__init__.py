"""A spec as the rows of (S, p), and the regions that the measures refer to."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..physics.directions import Directions, sind
from ..physics.elements import ELEMENTS
from ..physics.far_field import FarField
from ..physics.model import AS_DESIGNED, AXES, Radiator, Steer, delays, received
from ..reference import Bound, Reference
from ..spec import Spec
from .coverage import Coverage
from .cut import Cut, own_pattern, pencil
from .rows import Rows, mask_rows, wanted_rows

NEGLIGIBLE = 1e-14  # of the greatest power in a row: less is a zero, written with rounding error


class System(NamedTuple):
    """What the methods fit: S[k, n] = fields[k, axis of n] * exp(-j 2 pi waves[k] . place of n)."""

    waves: Reals  # (K, 2)
    fields: Complexes  # (K, 3), each row already times its weight
    p: Complexes


@dataclass(frozen=True)
class Target:
    spec: Spec
    radiator: Radiator
    axes: Indices  # the orientations that a method may use
    coverage: Coverage
    cut: Cut
    rows: Rows  # at theta_ml and the centre frequency, where the error is taken

    @cached_property
    def system(self) -> System:
        """`rows`, but with the sidelobes of a few states in equal shares."""
        own = self._system(self.rows, AS_DESIGNED)
        if self.in_one_cut:
            return own
        parts = [System(*(part[1:] for part in own))]
        for state in self.coverage.states()[1:]:
            steer = self.coverage.steer(state, self.coverage.aim(state))
            rows = mask_rows(self.spec, self.radiator, self.coverage, state)
            parts.append(self._system(rows, steer))
        waves, fields, _ = map(np.concatenate, zip(*parts, strict=True))
        waves, fields = _fewest_rows(waves, fields[:, self.axes] / np.sqrt(len(parts)))
        fields = np.r_[own.fields[:1], fields @ np.eye(3)[self.axes]]
        return System(np.r_[own.waves[:1], waves], fields, np.eye(1, len(fields), dtype=complex)[0])

    def _system(self, rows: Rows, steer: Steer) -> System:
        fields = self.radiator.fields(rows.toward, steer.ratio)
        each = np.array([received(field, rows.polarisations) for field in fields]).T
        allowed = np.isin(range(3), self.axes)
        return System(waves_of(rows.toward, steer), rows.weights[:, None] * each * allowed, rows.p)

    @property
    def in_one_cut(self) -> bool:
        """As in the paper: a line, the y-z plane, one beam position and one frequency."""
        return not (self.spec.planar or self.spec.sidelobes == "sphere" or self.coverage.steered)

    @property
    def free_phase(self) -> bool:
        return self.spec.reference is not None and (
            self.spec.reference_phase == "free" or bool(self.limits)
        )

    @property
    def limits(self) -> tuple[Bound, ...]:
        """Those of a mask file."""
        return self.spec.reference.limits if isinstance(self.spec.reference, Reference) else ()

    @property
    def fields(self) -> Complexes:
        return self.system.fields

    @property
    def p(self) -> Complexes:
        return self.system.p

    @property
    def energy(self) -> float:
        """|p|^2, which is 1 for the paper's reference."""
        return float(np.vdot(self.rows.p, self.rows.p).real)

    def matrix(
        self, places: Reals, axes: Indices, rows: slice | Indices = slice(None)
    ) -> Complexes:
        """S for N given dipoles, shape (K, N). `places` is y (N,), or x and y (N, 2)."""
        return self.fields[rows][:, axes] * delays(self.system.waves[rows], places)

    def grid(self, sites: Reals) -> Complexes:
        """S for each of `axes` at each of M sites, by columns. On a line they are evenly spaced."""
        waves, fields = self.system.waves, self.fields.T[self.axes]
        if sites.ndim == 2:
            columns = np.multiply(delays(waves, sites).T[:, None], fields, order="C")
        else:  # d_m = d_{Bi} + (d_j - d_0) for m = Bi + j: 2 sqrt(M) exponentials a row, not M.
            block = int(np.sqrt(len(sites)))
            coarse = delays(waves, sites[::block]).T
            fine = delays(waves, sites[:block] - sites[0]).T[:, None] * fields
            columns = np.multiply(coarse[:, None, None], fine, order="C")
        return columns.reshape(-1, len(waves))[: len(fields) * len(sites)].T


def gain_of(p: Complexes, response: Complexes) -> complex:
    """The multiple of p that `response` holds. For one beam, the response at theta_ml."""
    return complex(np.vdot(p, response)) / float(np.vdot(p, p).real)


def waves_of(toward: Directions, steer: Steer) -> Reals:
    """What multiplies an element's x and y in its phase, shape (K, 2)."""
    return np.column_stack([steer.ratio * toward.u - steer.u, steer.ratio * toward.v - steer.v])


def target_of(spec: Spec) -> Target:
    read = spec.element if isinstance(spec.element, FarField) else None
    radiator = Radiator(read or ELEMENTS[str(spec.element)](spec.element_exponent), spec.ground)
    own = radiator.element.orientations
    axes = np.searchsorted(AXES, list(spec.orientations if len(own) > 1 else own))
    reference = spec.reference
    cut = own_pattern(spec, reference) if isinstance(reference, Reference) else pencil(spec)
    coverage = _coverage(spec, cut)
    return Target(spec, radiator, axes, coverage, cut, wanted_rows(spec, radiator, coverage, cut))


def _coverage(spec: Spec, cut: Cut) -> Coverage:
    phi = (spec.phi_ml + 180) % 360 - 180
    use = cut.main_angle, phi, *cut.main_polarisation, spec.scan, spec.bandwidth / 200
    if spec.planar:
        half_axes = float(sind(spec.guard_x or spec.guard)), float(sind(spec.guard))
        return Coverage(*use, ellipse=half_axes)
    if spec.reference:
        return Coverage(*use, spans=tuple(map(tuple, sind(cut.held).tolist())))
    low, beam, high = sind(spec.theta_ml + spec.guard * np.array([-1, 0, 1])).tolist()
    # An edge beyond the horizon may come into view as the beam moves: it mirrors the other one.
    low = low if spec.theta_ml - spec.guard >= -90 else 2 * beam - high
    high = high if spec.theta_ml + spec.guard <= 90 else 2 * beam - low
    return Coverage(*use, spans=((-np.inf, low), (high, np.inf)))


def _fewest_rows(waves: Reals, fields: Complexes) -> tuple[Reals, Complexes]:
    """Rows with the same summed power. Those that share a wave need one for each orientation."""
    _, first, group = np.unique(waves.round(10) @ [1, 1j], return_index=True, return_inverse=True)
    grams = np.zeros((len(first), *2 * fields.shape[1:]), dtype=complex)
    np.add.at(grams, group, fields.conj()[:, :, None] * fields[:, None])
    powers, vectors = np.linalg.eigh(grams)
    wave, index = np.nonzero(powers > NEGLIGIBLE * powers.max(initial=0))
    return waves[first[wave]], np.sqrt(powers[wave, index, None]) * vectors[wave, :, index].conj()
