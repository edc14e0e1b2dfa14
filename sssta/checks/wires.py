"""The dipoles as straight wires for NEC-2, and as a deck of its cards.

Every port is a voltage source behind 50 ohms. NEC's e^{+j omega t} convention is the conjugate of
the model's, so a source's voltage is the conjugate of its weight.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Complexes, Reals
from ..array import Array, axes_of, places_of
from ..errors import InputError
from ..physics.model import LIGHT_SPEED
from ..physics.wires import FEWEST_SEGMENTS, PORT_OHMS, SLENDER, Wire
from ..spec import Spec

MAX_SEGMENTS = 3000  # the moment method's matrix is dense: this many take seconds, each time
JOINED = 1e-3  # of a segment: NEC joins wire ends that are this close


@dataclass(frozen=True)
class Wires:
    """Lengths are in wavelengths."""

    array: Array
    length: float = Wire.length
    radius: float = Wire.radius
    ground: float | None = None  # the height of their centres over a perfect plane

    def __post_init__(self) -> None:
        thickest = self.length / FEWEST_SEGMENTS / SLENDER
        if self.radius > thickest:
            raise InputError(
                f"radius={self.radius:g} is too thick for NEC's thin wires: "
                f"at length={self.length:g} it must be at most {thickest:.2g} wavelengths."
            )
        reach = np.where(np.eye(3)[axes_of(self.array)], self.length / 2, self.radius)
        reach += JOINED * self.length / 2
        sizes = f"with length={self.length:g} and radius={self.radius:g}"
        if pairs := _touching(places_of(self.array), reach[:, :2]):
            first, second = map(self._named, pairs[0])
            more = f", and so would {len(pairs) - 1} more pairs" if len(pairs) > 1 else ""
            raise InputError(
                f"dipoles {first} and {second} would touch {sizes}{more}. "
                "Use smaller wires, or a wider min_spacing."
            )
        if self.ground is not None and reach[:, 2].max() >= self.ground:
            raise InputError(
                f"dipole {self._named(int(reach[:, 2].argmax()))} would touch the ground {sizes}. "
                f"Use smaller wires, or more height than ground={self.ground:g}."
            )

    def _named(self, n: int) -> str:
        array, place = self.array, f"{self.array.positions[n]:.4g}"
        if array.positions_x.any():
            place = f"x={array.positions_x[n]:.4g}, y={place}"
        return f"{n + 1} ({array.orientations[n]} at {place})"

    @property
    def wire(self) -> Wire:
        return Wire(self.length, self.radius)

    def check_size(self) -> None:
        if len(self.array) * (segments := self.wire.segments) > MAX_SEGMENTS:
            raise InputError(
                f"{len(self.array)} wires of {segments} segments are over the limit of "
                f"{MAX_SEGMENTS} segments for the coupling check. Run the exported deck instead."
            )

    def ends(self) -> Reals:
        """x, y and z of each wire's two ends, shape (N, 6)."""
        centres = np.c_[places_of(self.array), np.full(len(self.array), self.ground or 0)]
        half = np.eye(3)[axes_of(self.array)] * self.length / 2
        return np.hstack([centres - half, centres + half])


def _touching(places: Reals, reach: Reals) -> list[tuple[int, int]]:
    """The pairs whose boxes meet. `places` are in order of y, and `reach` is along x and y."""
    pairs = []
    for shift in range(1, len(places)):
        apart = abs(places[shift:] - places[:-shift])
        if apart[:, 1].min() > 2 * reach.max():
            break
        meet = np.all(apart <= reach[shift:] + reach[:-shift], axis=1)
        pairs += [(first, first + shift) for first in np.flatnonzero(meet).tolist()]
    return sorted(pairs)


def wires_of(
    spec: Spec, array: Array, length: float = Wire.length, radius: float = Wire.radius
) -> Wires:
    """Or an InputError that says why there can be none."""
    if spec.element != "dipole":
        raise InputError(
            f"NEC-2 models wires, and element={spec.element} is a pattern with no wires to it."
        )
    return Wires(array, length, radius, spec.ground)


def default_deck(spec: Spec, array: Array) -> str:
    """For half-wave wires, or an InputError that says why there is none."""
    return deck(spec, wires_of(spec, array), array.weights)


def deck(spec: Spec, wires: Wires, weights: Complexes) -> str:
    """Cards for the beam's cut, and for the sphere. Without a frequency, a wavelength is 1 m."""
    hertz, grounded = spec.frequency or LIGHT_SPEED, wires.ground is not None
    tags = range(1, len(weights) + 1)
    where = "in the x-y plane" if spec.planar else "along y"
    cards = [
        f"CM Dipoles {where}, written by sssta",
        "CM GW is in wavelengths; GS scales to metres",
        f"CM First the cut at phi = {spec.phi_ml:g}, where theta is sssta's signed angle",
        "CM Then the directivity over the sphere",
        "CE",
        *(
            _card("GW", tag, wires.wire.segments, *ends, wires.radius)
            for tag, ends in zip(tags, wires.ends(), strict=True)
        ),
        _card("GS", 0, 0, LIGHT_SPEED / hertz),
        *(["GE 1", "GN 1"] if grounded else ["GE 0"]),
        *(_card("LD", 4, tag, wires.wire.port, wires.wire.port, PORT_OHMS, 0) for tag in tags),
        _card("FR", 0, 1, 0, 0, hertz / 1e6, 0),
        # NEC takes a source of zero volts for one of 1 V.
        *(
            _card("EX", 0, tag, wires.wire.port, 0, volts.real, volts.imag)
            for tag, volts in zip(tags, weights.conj() / abs(weights).max(), strict=True)
            if abs(volts) > 1e-12
        ),
        _card("RP", 0, 721, 1, 1000, -90, spec.phi_ml, 0.25, 0),
        _card("RP", 0, 91 if grounded else 181, 360, 1010, 0, 0, 1, 1),
        "EN",
    ]
    return "\n".join(cards) + "\n"


def _card(name: str, *fields: float) -> str:
    return " ".join([name, *(f"{field:z.8g}" for field in fields)])
