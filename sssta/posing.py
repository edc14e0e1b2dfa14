"""From a Spec to a Problem. This is the one place that asks which kind of request it is."""

import math

import numpy as np

from .limits.mask import Mask
from .limits.mask_file import MaskFile
from .physics.directions import sind
from .physics.elements import ELEMENTS
from .physics.far_field import FarField
from .physics.model import AXES, Radiator
from .problem import Problem
from .problem.coverage import Coverage
from .problem.cut import Cut, own_pattern, pencil
from .problem.feed import Feed
from .problem.geometry import Geometry, Line, Panel
from .problem.limit import Goal
from .problem.regions import Cones, OffBeam, Region, Zone
from .reference import Reference
from .spec import Spec


def problem_of(spec: Spec) -> Problem:
    radiator, cut, goal = _radiator(spec), _cut(spec), _goal(spec)
    feed, own = _feed(spec, cut), radiator.element.orientations
    return Problem(
        geometry=_geometry(spec),
        radiator=radiator,
        feed=feed,
        limits=() if math.isnan(goal.value) else (goal,),
        goal=goal,
        axes=np.searchsorted(AXES, list(spec.orientations if len(own) > 1 else own)),
        cut=cut,
        zone=Zone(
            _off_beam(spec, cut, feed.coverage),
            sphere=spec.sidelobes == "sphere",
            copolar=spec.sidelobes == "copolar",
        ),
        least_error=spec.redesign == "least_squares",
    )


def _geometry(spec: Spec) -> Geometry:
    if not spec.planar:
        return Line(spec.max_aperture, spec.min_spacing)
    return Panel(spec.max_aperture, spec.min_spacing, spec.max_width, spec.outline == "ellipse")


def _radiator(spec: Spec) -> Radiator:
    read = spec.element if isinstance(spec.element, FarField) else None
    return Radiator(read or ELEMENTS[str(spec.element)](spec.element_exponent), spec.ground)


def _feed(spec: Spec, cut: Cut) -> Feed:
    beam = cut.main_angle, (spec.phi_ml + 180) % 360 - 180, *cut.main_polarisation
    coverage = Coverage(*beam, spec.scan, spec.scan if spec.planar else 0, spec.bandwidth / 200)
    bound = float(10 ** (-spec.min_white_noise_gain_db / 20))
    return Feed(coverage, spec.redesign == "uniform", bound)


def _goal(spec: Spec) -> Goal:
    if isinstance(spec.reference, Reference) and spec.reference.limits:
        return MaskFile(0.0, spec.reference.limits)
    return Mask(math.nan if spec.max_mask_level_db is None else spec.max_mask_level_db)


def _cut(spec: Spec) -> Cut:
    if isinstance(spec.reference, Reference):
        free = spec.reference_phase == "free"
        return own_pattern(spec.reference, spec.gamma, spec.eta, spec.max_aperture / 2, free)
    return pencil(spec.theta_ml, spec.guard, spec.step, spec.gamma, spec.eta)


def _off_beam(spec: Spec, cut: Cut, coverage: Coverage) -> Region:
    if spec.planar:
        return OffBeam((float(sind(spec.guard_x or spec.guard)), float(sind(spec.guard))))
    if cut.shaped:
        return Cones(tuple(map(tuple, sind(cut.held).tolist())), float(coverage.beam.v[0]))
    low, beam, high = sind(spec.theta_ml + spec.guard * np.array([-1, 0, 1])).tolist()
    # An edge beyond the horizon may come into view as the beam moves: it mirrors the other one.
    low = low if spec.theta_ml - spec.guard >= -90 else 2 * beam - high
    high = high if spec.theta_ml + spec.guard <= 90 else 2 * beam - low
    return Cones(((-np.inf, low), (high, np.inf)), beam)
