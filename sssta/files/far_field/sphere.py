"""From a file's samples to a grid over the sphere, saying what is assumed where it has none."""

from collections.abc import Iterator

import numpy as np

from ..._types import Complexes, Reals
from ...errors import InputError
from ...physics.far_field import FarField, lifted
from .lines import MAX_DIRECTIONS, Block

DECIMALS = 2  # of an angle, as NEC prints it
DIGITS = 6  # of a field beside the strongest, so that rounding errors cannot change an id
WIDEST_STEP = (15.0, 45.0)  # degrees of theta and phi, over which the power can still be summed
SAME_FIELD = 0.02  # of the strongest: how far two samples of one direction may differ

_Half = tuple[Reals, Complexes]  # a half plane's rising thetas (K,), and fields (3 or 1, K)


def far_field(block: Block, source: str, name: str, axes: str | None = None) -> FarField:
    """`axes` are as `element_axes`. The notes are without the file's name."""
    check_samples(block, source)
    axes = axes or block.axes
    if (block.theta == 90).all() and len(set(block.phi)) > 2:
        block, axes = _from_azimuth(block, axes, source), "zy"
    notes = list(block.notes)
    theta, phi = np.round(block.theta, DECIMALS), np.round(block.phi, DECIMALS)
    halves = half_planes(theta, phi, _cartesian(theta, phi, block.values), source)
    plane, *others = {round(at % 180, DECIMALS) for at in halves}
    if not others and plane != 90 and axes == "zy":
        notes.append(f"it is turned about z, so that its cut at phi = {plane:g}° lies along y.")
        phi = phi + 90 - plane
        halves = half_planes(theta, phi, _cartesian(theta, phi, block.values), source)
    known = is_whole(halves, block.grounded) and block.total and not block.guessed
    notes += lacking(block, halves, known)
    thetas, phis, values = _grid(_completed(halves), block.grounded, source)
    return FarField(thetas, phis, _normalised(values.conj()), known, name, tuple(notes), axes)


def _from_azimuth(block: Block, axes: str, source: str) -> Block:
    """A cut along the horizon, as the cut along a line. E_theta lies across it, and E_phi in it."""
    if "z" in axes and axes != "zy":
        raise InputError(
            f"{source} is one cut in the x-y plane, which element_axes={axes} does not lie in."
        )
    values = block.values
    if len(values) == 2:
        values = np.array([values[1], -values[0]])
    angles, facing = block.phi, "y" if axes == "yx" else "x"
    if axes == "yx":  # seen from +y, the angles toward +x fall
        angles, values = 90 - angles, -values
    note = f"its cut along the horizon is laid along the line, with broadside at +{facing}."
    return block._replace(
        theta=angles,
        phi=np.full(len(angles), 90.0),
        values=values,
        notes=(*block.notes, note),
        grounded=False,
    )


def check_samples(block: Block, source: str) -> None:
    if len(block.theta) > MAX_DIRECTIONS:
        raise InputError(
            f"{source}: {len(block.theta):,} directions are over the limit of {MAX_DIRECTIONS:,}."
        )
    if not len(block.theta):
        raise InputError(f"{source}: every direction of the pattern lies under the ground.")
    if max(abs(block.theta).max(), abs(block.phi).max()) > 720:
        raise InputError(f"{source}: theta and phi must be in degrees, within two turns of zero.")
    order = np.lexsort((block.phi, block.theta))
    theta, phi, values = block.theta[order], block.phi[order], block.values[:, order]
    differ = abs(np.diff(values)).max(axis=0) > SAME_FIELD * abs(values).max()
    if len(twice := np.flatnonzero((np.diff(theta) == 0) & (np.diff(phi) == 0) & differ)):
        raise InputError(
            f"{source}: at one frequency there are two fields for theta={theta[twice[0]]:g}, "
            f"phi={phi[twice[0]]:g}. Keep the pattern of one port or configuration."
        )


def _cartesian(theta: Reals, phi: Reals, values: Complexes) -> Complexes:
    values = values / max(abs(values).max(), 1e-300)
    if len(values) == 1:
        return values
    theta_hat, phi_hat = unit_vectors(theta, phi)
    return values[0] * theta_hat + values[1] * phi_hat


def unit_vectors(theta: Reals, phi: Reals) -> Reals:
    """theta_hat and phi_hat. The formulas hold at a negative theta too, as programs use them."""
    t, p = np.radians(theta), np.radians(phi)
    theta_hat = np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)
    return np.array([theta_hat, (-np.sin(p), np.cos(p), 0 * p)])


def half_planes(theta: Reals, phi: Reals, fields: Complexes, source: str) -> dict[float, _Half]:
    """By phi from 0 to 360, with theta from 0 to 180. A pole's sample serves every half plane."""
    signed = np.round((theta + 180) % 360 - 180, DECIMALS)
    theta, phi = abs(signed), np.round(phi + 180 * (signed < 0), DECIMALS)
    phi = np.round(phi % 360, DECIMALS)
    _, first = np.unique(phi + 1j * theta, return_index=True)
    theta, phi, fields = theta[first], phi[first], fields[:, first]
    poles = [rows[0] for pole in (0, 180) if len(rows := np.flatnonzero(theta == pole))]
    halves = {}
    for rows in np.split(np.arange(len(phi)), np.flatnonzero(np.diff(phi)) + 1):
        # A ring about z, such as a cut along the horizon, gives no half plane.
        if (theta[rows] % 180).any() and len(set(theta[rows]) | set(theta[poles])) > 1:
            both = np.r_[rows, poles].astype(int)
            angles, once = np.unique(theta[both], return_index=True)
            halves[float(phi[rows[0]])] = angles, fields[:, both[once]]
    fullest = max((len(angles) for angles, _ in halves.values()), default=0)
    halves = {at: half for at, half in halves.items() if len(half[0]) > min(3, fullest // 4)}
    if not halves:
        raise InputError(f"{source}: an element needs samples at several theta, in a plane of phi.")
    if max(abs(fields).max() for _, fields in halves.values()) < 10.0**-DIGITS:
        raise InputError(f"{source}: the field is zero in every direction.")
    return halves


def _steps(halves: dict[float, _Half]) -> tuple[float, float]:
    """The widest between samples, in theta and in phi."""
    phis = sorted(halves)
    return (
        max(np.diff(angles).max() for angles, _ in halves.values()),
        np.diff([*phis, phis[0] + 360]).max(),
    )


def _span(halves: dict[float, _Half]) -> tuple[float, float]:
    """The thetas that every half plane has."""
    return max(a[0] for a, _ in halves.values()), min(a[-1] for a, _ in halves.values())


def is_whole(halves: dict[float, _Half], grounded: bool) -> bool:
    (low, high), steps = _span(halves), _steps(halves)
    # Samples at the middles of cells stop half a step short.
    reached = max(low, (90 if grounded else 180) - high) <= min(steps[0], 5)
    return bool(reached and np.less_equal(steps, WIDEST_STEP).all())


def lacking(block: Block, halves: dict[float, _Half], whole: bool) -> Iterator[str]:
    if len(block.values) == 1:
        phase = "" if np.iscomplexobj(block.values) else ", with one phase in all directions"
        yield f"it gives no polarised field, so the element is taken to match any wave{phase}."
    if block.grounded:
        yield "it is over ground, so the array lies on that ground, and has nothing behind it."
    if whole:
        return
    (low, high), (down, around) = _span(halves), _steps(halves)
    assumed = [block.guessed] if block.guessed else []
    if len(halves) == 1:
        assumed.append("it has half a cut, taken to hold all around z")
    elif around > 180 or (around == 180 and len(halves) > 2):
        assumed.append("it lacks half of phi or more, taken to repeat after half a turn")
    elif len(halves) == 2:
        assumed.append("it has one cut, between whose two halves all other planes are interpolated")
    elif around > WIDEST_STEP[1]:
        assumed.append(f"phi is interpolated over up to {around:g}°")
    if down > WIDEST_STEP[0]:
        assumed.append(f"theta is interpolated over up to {down:g}°")
    if low > 0 or high not in (90, 180):
        assumed.append(f"outside theta = {low:g}° to {high:g}°, the nearest value is kept")
    if max(angles[-1] for angles, _ in halves.values()) <= 90 and not block.grounded:
        assumed.append("nothing is taken to come from behind")
    if not block.total:
        assumed.append("it may lack a polarisation")
    yield f"{'; '.join(assumed)}. So there is no directivity."


def _completed(halves: dict[float, _Half]) -> dict[float, _Half]:
    """Where half of phi or more is missing, the pattern repeats after half a turn about z."""
    if _steps(halves)[1] < 180:
        return halves
    _, fields = next(iter(halves.values()))
    turn = np.ones((1, 1))
    if len(fields) == 3:
        # The sign that keeps a field at broadside whole; a monopole has none there.
        sign = -1 if abs(fields[:2, 0]).max() > 0.1 * abs(fields).max() else 1
        turn = sign * np.array([[-1], [-1], [1]])
    copies = {round((at + 180) % 360, DECIMALS): (a, turn * f) for at, (a, f) in halves.items()}
    return copies | halves


def _grid(
    halves: dict[float, _Half], grounded: bool, source: str
) -> tuple[Reals, Reals, Complexes]:
    given = np.unique(np.concatenate([angles for angles, _ in halves.values()]))
    end = 90.0 if grounded or given[-1] <= 90 else 180.0
    thetas, phis = np.union1d(given[given <= end], [0, end]), sorted(halves)
    if len(thetas) * len(phis) > 2 * MAX_DIRECTIONS:
        raise InputError(f"{source}: the samples must lie on a grid of theta and phi.")
    columns = []
    for angles, fields in map(halves.__getitem__, phis):
        mixed = np.array([np.interp(thetas, angles, part) for part in fields])
        columns.append(lifted(mixed, np.interp(thetas, angles, np.linalg.norm(fields, axis=0))))
    return thetas, np.array(phis), np.stack(columns, axis=-1)


def _normalised(values: Complexes) -> Complexes:
    """With a highest size of 1, and no phase in the first strong part, which is near broadside."""
    values = values / max(np.linalg.norm(values, axis=0).max(), 1e-30)
    by_theta = np.moveaxis(values, 0, -1).ravel()
    first = by_theta[np.argmax(abs(by_theta) > 0.4321)]  # a level that no symmetry lands on
    turned = values * np.exp(-1j * np.angle(first))
    return (np.round(turned, DIGITS) + (0.0 + 0.0j)).astype(np.complex64)  # no negative zero
