"""The powers on which a search works, stated for any radiator."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import Directions, basis
from ..physics.model import Antenna, Radiator, received
from ..physics.sums import BLOCK
from .coverage import NOMINAL, State, grouped
from .feed import Feed
from .regions import OUTER_AIMS, Zone
from .rows import Rows

if TYPE_CHECKING:
    from . import Problem

TURNS = 12  # samples round a cone, and as many more for each half wavelength of element detail
AIM_SPACING = 30.0  # degrees between the states of a scan; the scorer's peaks fill in between


class Samples(NamedTuple):
    """The powers toward K directions, each times its scale: in one state, or in one for each."""

    toward: Directions
    state: State
    wave: Complexes | None  # (3, K): the polarisation; none for the best one
    scale: Reals

    def take(self, chosen: np.ndarray) -> "Samples":
        wave = None if self.wave is None else self.wave[:, chosen]
        return Samples(self.toward.take(chosen), self.state.take(chosen), wave, self.scale[chosen])

    def scaled(self, factors: Reals) -> "Samples":
        """Without those whose factor is zero."""
        return self._replace(scale=self.scale * factors).take(factors > 0)

    def responses(self, fields: Complexes) -> Complexes:
        """From `fields` (3 or 1, K, ...): shape (P, K, ...), whose P powers add up to a
        sample's.
        """
        spread = (slice(None), slice(None), *[None] * (fields.ndim - 2))
        waves = basis(self.toward) if self.wave is None and len(fields) > 1 else [self.wave]
        each = [fields[0] if wave is None else received(fields, wave[spread]) for wave in waves]
        return np.array(each) * np.sqrt(self.scale)[spread[1:]]

    def columns(self, antenna: Antenna) -> Complexes:
        """The responses to each port's own drive, in one state: shape (P, K, N)."""
        count = len(self.scale)
        parts = np.array_split(np.arange(count), 1 + count * len(antenna.axes) // BLOCK)
        fields = [antenna.columns(self.toward.take(some), self.state.ratio) for some in parts]
        return self.responses(np.concatenate(fields, axis=1))

    def steered(self, feed: Feed, antenna: Antenna) -> Complexes:
        """The same for each weight, as the feed steers it."""
        return self.columns(antenna) * feed.ramp(antenna.ports, self.state)

    def forms(self, radiator: Radiator) -> Complexes:
        """Q, shape (K, 3, 3), for the powers J^H Q J of the three orientations' array factors."""
        each = self.responses(np.moveaxis(radiator.fields(self.toward, self.state.ratio), 0, -1))
        return np.einsum("pka,pkb->kab", each.conj(), each)


class Ports(NamedTuple):
    """The powers that enter the N ports in one state, or that they reflect, times a scale."""

    state: State
    reflected: bool
    scale: float

    def columns(self, antenna: Antenna) -> Complexes:
        waves = (
            antenna.scattering(self.state.ratio) if self.reflected else np.eye(len(antenna.axes))
        )
        assert waves is not None
        return np.sqrt(self.scale) * waves[None]

    def steered(self, feed: Feed, antenna: Antenna) -> Complexes:
        return self.columns(antenna) * feed.ramp(antenna.ports, self.state)


class Ratio(NamedTuple):
    """The powers `upper` over `lower`.

    A goal lowers the highest of one over the lowest of the other, in each state. Any other limit
    keeps each of `upper` under its own one of `lower`, or under the only one.
    """

    upper: Any  # Samples, or Ports
    lower: Any  # of the same state, or the same state for each direction
    summed: bool = False  # the sum of `upper` counts, in place of each
    steepness: float = 1.0  # multiplies its logarithm

    @property
    def of_lobes(self) -> bool:
        """Whether it holds down levels of the pattern, each by itself, as a mask does."""
        return isinstance(self.upper, Samples) and not self.summed and self.steepness == 1

    def under(self, level_db: float) -> "Ratio":
        """As 1 at that level."""
        return self._replace(
            upper=self.upper._replace(scale=self.upper.scale / 10 ** (level_db / 10))
        )

    def by_state(self) -> list["Ratio"]:
        if not np.ndim(self.upper.state.along):
            return [self]
        return [
            self._replace(
                upper=self.upper.take(some)._replace(state=state),
                lower=self.lower.take(some[:1])._replace(state=state),
            )
            for state, some in grouped(self.upper.state)
        ]


def at(problem: "Problem", toward: Directions, state: State, copolar: bool) -> Samples:
    wave = problem.coverage.wanted(toward) if copolar else None
    return Samples(toward, state, wave, np.ones(len(toward.v)))


def on_aim(problem: "Problem", state: State) -> Samples:
    return at(problem, problem.coverage.aim(state), state, copolar=True)


def turns_of(problem: "Problem", zone: Zone) -> Reals:
    return zone.region.turns(zone.sphere, TURNS * (1 + round(2 * problem.radiator.detail)))


def over(problem: "Problem", zone: Zone, state: State, steps: Reals) -> Samples:
    toward = zone.region.sampled(problem.coverage, state, steps, turns_of(problem, zone))
    return at(problem, toward, state, zone.copolar)


def search_states(problem: "Problem") -> list[State]:
    """Ideal elements have one array factor for all aims. Real ones change more between them."""
    ideal = problem.geometry.planar or (
        problem.radiator.point_sources and not problem.feed.tolerances
    )
    spacing = AIM_SPACING / (1 + problem.radiator.detail) if ideal else AIM_SPACING / 2
    return problem.coverage.states(spacing, 3, OUTER_AIMS)


def of_rows(rows: Rows, state: State) -> Samples:
    return Samples(rows.toward, state, rows.polarisations, rows.weights**2)


def beam_samples(problem: "Problem") -> Samples:
    """Their square roots add up to the gain, with the phase left free."""
    return of_rows(problem.rows, NOMINAL).scaled(abs(problem.rows.p / problem.energy) ** 2)
