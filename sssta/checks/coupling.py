"""Real wires by NEC-2: the currents on their segments are the sources of the one model."""

import numpy as np

from .._types import Complexes
from ..array import Array, axes_of, places_of
from ..errors import InputError
from ..physics.elements.dipole import Dipole
from ..physics.model import LIGHT_SPEED, Antenna, Radiator
from .wires import PORT_OHMS, Wires

MAX_SEGMENTS = 3000  # NEC's matrix is dense: this many take minutes


def check_size(wires: Wires) -> None:
    if len(wires.array) * wires.segments > MAX_SEGMENTS:
        raise InputError(
            f"{len(wires.array)} wires of {wires.segments} segments are over the limit of "
            f"{MAX_SEGMENTS} segments for the coupling check. Run the exported deck instead."
        )


def wired(wires: Wires, ratio: float = 1.0) -> Antenna:
    """The wires at `ratio` times the design frequency.

    Each is driven in turn, with the others on their loads. By reciprocity that is what its port
    receives. A lone wire's broadside field in free space is the unit, as an ideal dipole's is.
    """
    check_size(wires)
    lone = Wires(Array(positions=[0], orientations="x", weights=[1]), wires.length, wires.radius)
    feed = (_currents(wires, ratio) / _currents(lone, 1.0).sum()).conj()
    first, last = np.hsplit(wires.ends() - np.tile([0, 0, wires.ground or 0], 2), 2)
    shares = (np.arange(wires.segments)[:, None] + 0.5) / wires.segments
    centres = (first[:, None] + shares * (last - first)[:, None]).reshape(-1, 3)
    moments = np.eye(3, dtype=complex)[:, np.repeat(axes_of(wires.array), wires.segments)]
    radiator = Radiator(Dipole(), wires.ground)
    return Antenna(radiator, places_of(wires.array).T, centres.T, moments, feed).scaled(ratio, 0)


def _currents(wires: Wires, ratio: float) -> Complexes:
    """On every segment, for 1 V on each port: shape (N, N * segments)."""
    from PyNEC import nec_context

    context = nec_context()
    geometry = context.get_geometry()
    tags = range(1, len(wires.array) + 1)
    for tag, ends in zip(tags, wires.ends().tolist(), strict=True):
        geometry.wire(tag, wires.segments, *ends, wires.radius, 1.0, 1.0)
    context.geometry_complete(int(wires.ground is not None))
    if wires.ground is not None:
        context.gn_card(1, 0, 0, 0, 0, 0, 0, 0)
    for tag in tags:
        context.ld_card(4, tag, wires.port, wires.port, PORT_OHMS, 0.0, 0.0)
    context.fr_card(0, 1, ratio * LIGHT_SPEED / 1e6, 0.0)
    currents = []
    for tag in tags:
        context.ex_card(0, tag, wires.port, 0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        context.xq_card(0)
        currents.append(np.array(context.get_structure_currents(tag - 1).get_current()))
    return np.array(currents)
