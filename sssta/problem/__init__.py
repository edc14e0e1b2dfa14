"""A design problem, in four parts: geometry, radiator, feed and limits.

`sssta.posing` makes one from a Spec. Methods, weights and measures ask the parts, and not the Spec.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..physics.model import Radiator, delays, received
from ..physics.ported import Ported
from ..physics.wires.antenna import Wired
from .coverage import NOMINAL, Coverage, State
from .cut import Cut
from .feed import EXACT, Feed
from .limit import Goal, Limit
from .regions import Cones, Disc, Zone
from .rows import Rows, mask_rows, wanted_rows
from .sites import Geometry

NEGLIGIBLE = 1e-14  # of the greatest power in a row: less is a zero, written with rounding error


class System(NamedTuple):
    """What the methods fit: S[k, n] = fields[k, axis of n] * exp(-j 2 pi waves[k] . place of n)."""

    waves: Reals  # (K, 2)
    fields: Complexes  # (K, 3), each row already times its weight
    p: Complexes


@dataclass(frozen=True)
class Problem:
    geometry: Geometry
    radiator: Radiator
    feed: Feed
    limits: tuple[Limit, ...]  # all that must hold
    goal: Goal  # what a search lowers, while it keeps the other limits
    axes: Indices  # the orientations that a method may use
    cut: Cut  # the wanted pattern, from which the error is taken
    zone: Zone  # where the pattern is held down
    least_error: bool  # whether the weights lower the error, in place of the goal

    @property
    def coverage(self) -> Coverage:
        return self.feed.coverage

    @cached_property
    def constraints(self) -> tuple[Limit, ...]:
        """The limits that a search keeps, while it lowers the goal."""
        return tuple(limit for limit in self.limits if limit.sampled and limit is not self.goal)

    @property
    def pencil(self) -> bool:
        """Whether the beam is one of no particular shape, at one aim."""
        return not (self.cut.shaped or self.goal.shaped)

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has worked out, which may be large."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def uncoupled(self) -> "Problem":
        """With ideal dipoles for any wires, and so without the limits of the ports."""
        if not isinstance(self.radiator, Wired):
            return self
        limits = tuple(limit for limit in self.limits if not limit.of_ports)
        return replace(self, radiator=self.radiator.ideal, limits=limits)

    def without_steps(self) -> "Problem":
        if not (self.feed.phase_bits or self.feed.gain_step_db):
            return self
        return replace(self, feed=replace(self.feed, phase_bits=None, gain_step_db=None))

    def ideal(self) -> "Problem | None":
        """Without coupling, tolerances or steps; none if it has none of them."""
        if not (isinstance(self.radiator, Wired) or self.feed.tolerances or self.feed.stepped):
            return None
        plain = self.uncoupled().without_steps()
        limits = tuple(limit for limit in plain.limits if limit.sampled)
        return replace(plain, feed=replace(plain.feed, tolerances=EXACT), limits=limits)

    def covering(self, **changes: Any) -> "Problem":
        """With another scan or band."""
        return replace(self, feed=replace(self.feed, coverage=replace(self.coverage, **changes)))

    @property
    def in_one_cut(self) -> bool:
        """As in the paper: a line, the y-z plane, one beam position and one frequency."""
        return not (self.geometry.planar or self.zone.sphere or self.coverage.steered)

    @property
    def guards(self) -> Reals:
        """From the beam to the nearest direction that is held down, in u and in v."""
        return self.zone.region.clearance(self.coverage.beam)

    def anywhere(self, *, sphere: bool, copolar: bool, steered: bool) -> Zone:
        """The beam included."""
        return Zone(Disc() if self.geometry.planar else Cones(), sphere, copolar, steered)

    @cached_property
    def rows(self) -> Rows:
        """At the nominal aim and the centre frequency, where the error is taken."""
        return wanted_rows(self)

    @cached_property
    def fitted_rows(self) -> list[tuple[Rows, State]]:
        """Those in which a response is wanted, then the sidelobes of a few states in equal
        shares.
        """
        wanted, states = self.rows.p != 0, self.coverage.states()
        held = [self.rows.take(~wanted), *(mask_rows(self, state) for state in states[1:])]
        shared = (rows._replace(weights=rows.weights / np.sqrt(len(states))) for rows in held)
        return [(self.rows.take(wanted), NOMINAL), *zip(shared, states, strict=True)]

    @cached_property
    def system(self) -> System:
        """For ideal elements. In one cut it is `rows`, and otherwise `fitted_rows`, merged."""
        if self.in_one_cut:
            return self._system(self.rows, NOMINAL)
        beam, *held = (self._system(*each) for each in self.fitted_rows)
        waves, fields, _ = map(np.concatenate, zip(*held, strict=True))
        waves, fields = _fewest_rows(waves, fields[:, self.axes])
        rest = waves, fields @ np.eye(3)[self.axes], np.zeros(len(waves))
        return System(*map(np.concatenate, zip(beam, rest, strict=True)))

    def _system(self, rows: Rows, state: State) -> System:
        fields = self.radiator.ideal.fields(rows.toward, state.ratio)
        each = np.array([received(field, rows.polarisations) for field in fields]).T
        waves, allowed = self.coverage.steer(state).waves(rows.toward), np.isin(range(3), self.axes)
        return System(waves, rows.weights[:, None] * each * allowed, rows.p)

    @property
    def fields(self) -> Complexes:
        return self.system.fields

    @property
    def p(self) -> Complexes:
        return self.system.p

    @cached_property
    def on_beam(self) -> Complexes:
        """The response of an ideal element of each orientation, toward the beam."""
        return self._system(self.rows.take(np.array([self._main])), NOMINAL).fields[0]

    @property
    def _main(self) -> int:
        whole_cut = not (self.geometry.planar or self.zone.sphere)
        return self.cut.main if whole_cut else int((~self.cut.quiet)[: self.cut.main].sum())

    @cached_property
    def useful_axes(self) -> Indices:
        """The orientations that have a field in any row."""
        if len(self.axes) == 1:
            return self.axes
        return np.flatnonzero(abs(self.fields).max(axis=0) > 0)

    @cached_property
    def reception(self) -> Reals:
        """The size of each orientation's response, as a mean over where one is wanted."""
        _, fields, p = self._system(self.rows.take(self.rows.p != 0), NOMINAL)
        return abs(p) @ abs(fields) / self.energy

    def steering(self, places: Reals, axes: Indices) -> Complexes:
        """The weights of an even taper."""
        if isinstance(self.radiator, Ported):
            columns = self.radiator.antenna(places, axes).columns(toward := self.coverage.beam)
            return np.exp(-1j * np.angle(received(columns[:, 0], self.coverage.wanted(toward))))
        beam = np.column_stack(self.coverage.beam[:2])
        return np.exp(-1j * np.angle(self.on_beam))[axes] * delays(beam, places)[0].conj()

    @property
    def energy(self) -> float:
        """|p|^2, which is 1 for the paper's reference."""
        return float(np.vdot(self.rows.p, self.rows.p).real)

    def matrix(
        self, places: Reals, axes: Indices, rows: slice | Indices = slice(None)
    ) -> Complexes:
        """S for N ideal elements, shape (K, N). `places` is y (N,), or x and y (N, 2)."""
        return self.fields[rows][:, axes] * delays(self.system.waves[rows], places)

    def grid(self, sites: Reals) -> Complexes:
        """S for each of `axes` at each of M sites, by columns. A free line's are evenly spaced."""
        waves, fields = self.system.waves, self.fields.T[self.axes]
        if sites.ndim == 2 or self.geometry.tied:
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


def _fewest_rows(waves: Reals, fields: Complexes) -> tuple[Reals, Complexes]:
    """Rows with the same summed power. Those that share a wave need one for each orientation."""
    _, first, group = np.unique(waves.round(10) @ [1, 1j], return_index=True, return_inverse=True)
    grams = np.zeros((len(first), *2 * fields.shape[1:]), dtype=complex)
    np.add.at(grams, group, fields.conj()[:, :, None] * fields[:, None])
    powers, vectors = np.linalg.eigh(grams)
    wave, index = np.nonzero(powers > NEGLIGIBLE * powers.max(initial=0))
    return waves[first[wave]], np.sqrt(powers[wave, index, None]) * vectors[wave, :, index].conj()
