"""Real wires by NEC-2: their embedded patterns take the place of the ideal model's columns."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._types import Complexes, Reals
from ..array import Array
from ..errors import InputError
from ..physics.model import LIGHT_SPEED, Columns, cosd, delays, side, sind
from ..weights.least_squares import least_squares, weight_bound
from ..weights.minimax import minimax
from .outcome import Bench
from .wires import PORT_OHMS, Wires

MAX_SEGMENTS = 3000  # NEC's matrix is dense: this many take minutes
SAMPLES = 40  # angles for each wavelength of the array's length; a spline fills in between
FEWEST_SAMPLES = 181


def embedded_columns(wires: Wires) -> Columns:
    """Drive each dipole in turn, with the others on their loads. By reciprocity that is what its
    port receives. A lone wire's broadside field is the unit, as an ideal dipole's is in the model.
    """
    positions = wires.array.positions
    if len(positions) * wires.segments > MAX_SEGMENTS:
        raise InputError(
            f"{len(positions)} wires of {wires.segments} segments are over the limit of "
            f"{MAX_SEGMENTS} segments for the coupling check. Run the exported deck instead."
        )
    grid = np.linspace(-90, 90, max(FEWEST_SAMPLES, int(SAMPLES * np.ptp(positions))))
    lone = Wires(Array(positions=[0], orientations="x", weights=[1]), wires.length, wires.radius)
    unit = -_far_fields(lone, np.array([0.0, 1.0]))[0, 1, 0]  # phi_hat is -x
    # Without its own delay, a dipole's pattern is smooth.
    smooth = (_far_fields(wires, grid) / unit).conj() / delays(grid, positions)[:, None]
    spline = scipy.interpolate.CubicSpline(grid, smooth)

    def columns(angles: Reals, gamma: ArrayLike, eta: ArrayLike) -> Complexes:
        theta, phi = spline(angles).transpose(1, 2, 0)
        field = sind(gamma) * np.exp(1j * np.radians(np.asarray(eta))) * theta + cosd(gamma) * phi
        return (side(angles) * field).T * delays(angles, positions)

    return columns


def _far_fields(wires: Wires, angles: Reals) -> Complexes:
    """E_theta and E_phi at evenly spaced signed angles for 1 V on each port, shape (L, 2, N)."""
    from PyNEC import nec_context

    context = nec_context()
    geometry = context.get_geometry()
    tags = range(1, len(wires.array) + 1)
    for tag, ends in zip(tags, wires.ends().tolist(), strict=True):
        geometry.wire(tag, wires.segments, *ends, wires.radius, 1.0, 1.0)
    context.geometry_complete(0)
    for tag in tags:
        context.ld_card(4, tag, wires.port, wires.port, PORT_OHMS, 0.0, 0.0)
    context.fr_card(0, 1, LIGHT_SPEED / 1e6, 0.0)
    first, step = float(angles[0]), float(angles[1] - angles[0])
    fields = []
    for tag in tags:
        context.ex_card(0, tag, wires.port, 0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        context.rp_card(0, len(angles), 1, 1, 0, 0, 0, first, 90.0, step, 0.0, 0.0, 0.0)
        pattern = context.get_radiation_pattern(tag - 1)
        fields.append([np.array(pattern.get_e_theta()), np.array(pattern.get_e_phi())])
    return np.array(fields).transpose(2, 1, 0)


def refitted(bench: Bench, columns: Columns) -> Complexes:
    """Weights for the real wires, by the spec's own kind of redesign."""
    spec, target = bench.spec, bench.target
    weights = least_squares(target.rows(columns), target.p, weight_bound(spec))
    if spec.redesign == "minimax":
        length = float(np.ptp(bench.array.positions))
        weights = minimax(spec, target, columns, length, weights, weight_bound(spec))
    return weights
