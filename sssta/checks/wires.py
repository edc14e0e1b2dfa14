"""The dipoles as straight wires for NEC-2, and as a deck of its cards.

Every port is a voltage source behind 50 ohms. NEC's e^{+j omega t} convention is the conjugate of
the model's, so a source's voltage is the conjugate of its weight.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Complexes, Reals
from ..array import Array, axes_of, places_of
from ..errors import InputError
from ..files.exports import order_of
from ..physics.model import LIGHT_SPEED
from ..physics.wires import PORT_OHMS, Wire
from ..physics.wires.clearance import check_clear, check_size
from ..spec import Spec

COLUMNS = 80  # of a card


@dataclass(frozen=True)
class Wires:
    """Lengths are in wavelengths."""

    array: Array
    length: float = Wire.length
    radius: float = Wire.radius
    ground: float | None = None  # the height of their centres over a perfect plane

    def __post_init__(self) -> None:
        check_clear(self.wire, places_of(self.array), axes_of(self.array), self.ground)

    @property
    def wire(self) -> Wire:
        return Wire(self.length, self.radius)

    def check_size(self) -> None:
        check_size(self.wire, len(self.array))

    def ends(self) -> Reals:
        """x, y and z of each wire's two ends, shape (N, 6)."""
        centres = np.c_[places_of(self.array), np.full(len(self.array), self.ground or 0)]
        half = np.eye(3)[axes_of(self.array)] * self.length / 2
        return np.hstack([centres - half, centres + half])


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
    """For the spec's own wires, or an InputError that says why there is none."""
    return deck(spec, wires_of(spec, array, spec.length, spec.radius), array.weights)


def deck(spec: Spec, wires: Wires, weights: Complexes) -> str:
    """Cards for the beam's cut, and for the sphere. Without a frequency, a wavelength is 1 m.

    The wires follow the order of the user's sites, if there are any.
    """
    hertz, grounded = spec.frequency or LIGHT_SPEED, wires.ground is not None
    tags, names = range(1, len(weights) + 1), wires.array.names
    if (order := order_of(spec.sites, wires.array)) is None:
        order = np.arange(len(weights))
    weights, where = (
        weights[order],
        "in the x-y plane" if spec.planar else "in a line on the y axis",
    )
    remarks = [
        f"Dipoles {where}, written by sssta",
        "GW is in wavelengths; GS scales to metres",
        f"First the cut at phi = {spec.phi_ml:g}, where theta is sssta's signed angle",
        "Then the directivity over the sphere",
        *(f"Wire {tag} is site {names[row]}" for tag, row in enumerate(order, 1) if names),
    ]
    cards = [
        *(card for remark in remarks for card in _comments(remark)),
        "CE",
        *(
            _card("GW", tag, wires.wire.segments, *ends, wires.radius)
            for tag, ends in zip(tags, wires.ends()[order], strict=True)
        ),
        _card("GS", 0, 0, LIGHT_SPEED / hertz),
        *(["GE 1", "GN 1"] if grounded else ["GE 0"]),
        *(_card("LD", 4, tag, wires.wire.port, wires.wire.port, PORT_OHMS, 0) for tag in tags),
        _card("FR", 0, 1, 0, 0, hertz / 1e6, 0),
        "KH 0 0 0 0 1000",  # else NEC takes wires over a wavelength apart for points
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


def _comments(text: str) -> list[str]:
    """On as many cards as it takes. NEC counts bytes, and reads what is left over as a card."""
    cards = ["CM "]
    for letter in text:
        if len((cards[-1] + letter).encode()) > COLUMNS:
            cards.append("CM   ")
        cards[-1] += letter
    return cards


def _card(name: str, *fields: float) -> str:
    """With as many digits as its 80 columns hold."""
    cards = (
        " ".join([name, *(f"{field:z.{digits}g}" for field in fields)])
        for digits in range(8, 3, -1)
    )
    return next(card for card in cards if len(card) <= COLUMNS)
