"""From a Spec to a Problem. This is the one place that asks which kind of request it is."""

import math
from collections.abc import Iterator

import numpy as np

from .limits.built import Yield
from .limits.cross_polar import CrossPolar
from .limits.directivity import Directivity
from .limits.mask import Mask
from .limits.mask_file import MaskFile, limits_at
from .limits.nulls import Null
from .limits.pointing import Pointing
from .limits.realised_gain import RealisedGain
from .limits.vswr import Vswr
from .physics.directions import sind
from .physics.elements import ELEMENTS
from .physics.far_field import FarField
from .physics.model import AXES, Radiator
from .physics.ported import Ported
from .physics.ports import Network, PortPatterns
from .physics.tolerances import Tolerances
from .physics.wires import Wire
from .physics.wires.antenna import Wired
from .physics.wires.clearance import reach
from .problem import Problem
from .problem.coverage import Coverage
from .problem.cut import Cut, own_pattern, pencil
from .problem.feed import EXACT, Feed
from .problem.geometry import Line, Outline, Panel
from .problem.limit import Goal, Limit
from .problem.regions import Cones, OffBeam, Region, Sector, Zone
from .problem.sites import DrawingGrid, Geometry, Listed
from .reference import Reference
from .spec import Spec
from .tables import KeepOut, Nulls, Sites

_OF_ONE_VALUE: tuple[type[Limit], ...] = (
    Pointing,
    CrossPolar,
    Directivity,
    Vswr,
    RealisedGain,
    Yield,
)


def problem_of(spec: Spec) -> Problem:
    radiator, goal = _radiator(spec), _goal(spec, cut := _cut(spec))
    feed = _feed(spec, cut)
    return Problem(
        geometry=geometry_of(spec),
        radiator=radiator,
        feed=feed,
        limits=tuple(_limits(spec, goal)),
        goal=goal,
        axes=_axes(spec, radiator),
        cut=cut,
        zone=Zone(
            _off_beam(spec, cut, feed.coverage),
            sphere=spec.sidelobes == "sphere",
            copolar=spec.sidelobes == "copolar",
        ),
        least_error=spec.redesign == "least_squares",
    )


def geometry_of(spec: Spec) -> Geometry:
    zones = spec.keep_out if isinstance(spec.keep_out, KeepOut) else None
    wire = None if spec.coupling == "none" else Wire(spec.length, spec.radius)
    ellipse, tied = (
        spec.planar and spec.outline == "ellipse",
        bool(zones or spec.pitch or spec.sites),
    )
    outline = vars(
        Outline(
            spec.max_aperture, spec.min_spacing, spec.max_width, ellipse, (0, 0), zones, tied, wire
        )
    )
    if isinstance(sites := spec.sites, Sites):
        free = ~zones.holds(sites.places) if zones else np.ones(len(sites), dtype=bool)
        axes = np.array([AXES.index(it) if it else -1 for it in sites.orientations])
        names = tuple(np.array(sites.names, dtype=object)[free])
        outline |= {"corner": tuple(sites.places.min(axis=0).tolist()), "ellipse": False}
        return Listed(**outline, sites=sites.places[free], names=names, axes=axes[free])
    if spec.pitch:
        pitch = spec.pitch_x or spec.pitch, spec.pitch
        return DrawingGrid(**outline, pitch=pitch, stagger=spec.stagger).listed()
    return (Panel if spec.planar else Line)(**outline)


def _radiator(spec: Spec) -> Radiator:
    if isinstance(spec.element, PortPatterns):
        network = spec.touchstone if isinstance(spec.touchstone, Network) else None
        return Ported(ELEMENTS["isotropic"](0), patterns=spec.element, network=network)
    read = spec.element if isinstance(spec.element, FarField) else None
    element = read or ELEMENTS[str(spec.element)](spec.element_exponent)
    if spec.coupling == "none":
        return Radiator(element, spec.ground)
    return Wired(element, spec.ground, Wire(spec.length, spec.radius), spec.bandwidth / 200)


def _axes(spec: Spec, radiator: Radiator) -> np.ndarray:
    own = radiator.element.orientations
    axes = np.searchsorted(AXES, list(spec.orientations if len(own) > 1 else own))
    if isinstance(radiator, Wired) and radiator.ground:  # an upright wire may not fit over it
        return axes[reach(radiator.wire, axes)[:, 2] < radiator.ground]
    return axes


def tolerances_of(spec: Spec) -> Tolerances:
    """The model turns dipoles only."""
    tilt = spec.tilt_error if spec.element == "dipole" else 0.0
    return Tolerances(spec.position_error, tilt, spec.gain_error, spec.phase_error)


def _feed(spec: Spec, cut: Cut) -> Feed:
    beam = cut.main_angle, (spec.phi_ml + 180) % 360 - 180, *cut.main_polarisation
    scan_x = (spec.scan if spec.scan_x is None else spec.scan_x) if spec.planar else 0.0
    coverage = Coverage(*beam, spec.scan, scan_x, spec.bandwidth / 200, spec.steering == "delay")
    equal, bound = spec.redesign == "uniform", float(10 ** (-spec.min_white_noise_gain_db / 20))
    # Equal elements are only steered, unless more is asked of their phases.
    phased = spec.reference, spec.nulls, spec.max_pointing_error, spec.max_cross_polar_db
    return Feed(
        coverage,
        equal,
        bound,
        free_phases=not equal or any(it is not None for it in phased),
        phase_bits=spec.phase_bits,
        gain_step_db=spec.gain_step_db,
        scan_step=spec.scan_step,
        tolerances=EXACT if spec.min_yield is None else tolerances_of(spec),
    )


def _goal(spec: Spec, cut: Cut) -> Goal:
    if isinstance(spec.reference, Reference) and spec.reference.limits:
        return MaskFile(0.0, spec.reference.limits, float(sind(cut.main_angle)))
    return Mask(math.nan if spec.max_mask_level_db is None else spec.max_mask_level_db)


def _limits(spec: Spec, goal: Goal) -> Iterator[Limit]:
    if not math.isnan(goal.value):
        yield goal
    yield from _nulls(spec)
    for kind in _OF_ONE_VALUE:
        if (value := getattr(spec, kind.setting)) is not None:
            yield kind(value)


def _nulls(spec: Spec) -> Iterator[Null]:
    for low, high, level, *phis in spec.nulls.sectors if isinstance(spec.nulls, Nulls) else ():
        assert level is not None and low is not None and high is not None
        where = f"at {low:g}°" if low == high else f"from {low:g}° to {high:g}°"
        if not spec.planar:
            yield Null(level, Cones(((float(sind(low)), float(sind(high))),)), where)
            continue
        first, last = phis
        if first is None or last is None:
            first, last, where = 0.0, 360.0, f"{where}, all round"
        else:
            where += f", azimuth {first:g}° to {last:g}°"
            last += 360 * math.ceil((first - last) / 360) if last < first else 0
        if high > 0 or low == 0:
            yield Null(level, Sector((max(low, 0), high), (first, last)), where)
        if low < 0:  # a negative angle lies across broadside
            yield Null(level, Sector((max(-high, 0), -low), (first + 180, last + 180)), where)


def _cut(spec: Spec) -> Cut:
    if isinstance(spec.reference, Reference) and not spec.planar:
        free = spec.reference_phase == "free"
        return own_pattern(spec.reference, spec.gamma, spec.eta, geometry_of(spec).centre[1], free)
    return pencil(spec.theta_ml, _guard(spec), spec.step, spec.gamma, spec.eta)


def _guard(spec: Spec) -> float:
    """For a panel's mask file, that is where its upper limit falls, beyond any lower one."""
    if not isinstance(spec.reference, Reference):
        return spec.guard
    angles = np.linspace(0, 89, 891)
    sides = np.array([limits_at(spec.reference.limits, sign * angles) for sign in (1, -1)])
    low, high = sides[:, 0].max(axis=0), sides[:, 1].min(axis=0)
    beyond = angles >= angles[np.isfinite(low)].max(initial=0.1)
    return float(angles[beyond & (high < low.max() - 3)].min(initial=89))


def _off_beam(spec: Spec, cut: Cut, coverage: Coverage) -> Region:
    if spec.planar:
        return OffBeam(
            (
                float(sind((None if spec.reference else spec.guard_x) or _guard(spec))),
                float(sind(_guard(spec))),
            )
        )
    if cut.shaped:
        return Cones(tuple(map(tuple, sind(cut.held).tolist())), float(coverage.beam.v[0]))
    low, beam, high = sind(spec.theta_ml + spec.guard * np.array([-1, 0, 1])).tolist()
    # An edge beyond the horizon may come into view as the beam moves: it mirrors the other one.
    low = low if spec.theta_ml - spec.guard >= -90 else 2 * beam - high
    high = high if spec.theta_ml + spec.guard <= 90 else 2 * beam - low
    return Cones(((-np.inf, low), (high, np.inf)), beam)
