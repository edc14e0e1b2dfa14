"""One array at another frequency, or with its beam steered by phase alone."""

import math
from dataclasses import replace

import numpy as np

from .._types import Complexes, Reals
from ..measures.pattern import Pattern
from ..physics.directions import Directions, basis
from ..problem import Problem
from ..problem.coverage import Coverage, State
from ..problem.cut import Stop, pencil
from ..problem.regions import Cones


def detuned(pattern: Pattern, ratio: float) -> Pattern:
    """At `ratio` times the design frequency, with phase shifters that keep their phases."""
    return replace(pattern, tuning=ratio)


def scan_states(coverage: Coverage, step: float) -> list[State]:
    """Aims `step` degrees apart, and the scan's limits. A panel's lie on rings about the beam."""
    aims = table_aims(coverage, step)
    states = [State(np.array(across), np.array(along), np.ones(())) for across, along in aims]
    return list({aim_of(coverage, state): state for state in states}.values())  # one horizon


def table_aims(coverage: Coverage, step: float) -> list[tuple[float, float]]:
    radii = np.r_[np.arange(step, coverage.reach - 1e-9, step), coverage.reach]
    if not (coverage.scan and coverage.scan_x):
        end = coverage.aims(90)[-1] / (coverage.reach or 1)
        return [tuple(end * radius) for radius in sorted({0, *radii, *-radii})]
    aims = [(0.0, 0.0)]
    for radius in radii:
        turns = np.linspace(0, 2 * np.pi, 4 * math.ceil(np.pi / 2 * radius / step), False)
        aims += zip(*np.multiply(coverage.rim(turns), radius / coverage.reach), strict=True)
    return aims


def aim_of(coverage: Coverage, state: State) -> tuple[float, float]:
    """theta and phi in degrees, as `theta_ml` and `phi_ml` would give them."""
    u, v, n = (float(part[0]) for part in coverage.aim(state))
    if coverage.phi == 90 and not coverage.scan_x:
        return round(math.degrees(math.atan2(v, n)), 6) + 0.0, 90.0
    theta = round(math.degrees(math.atan2(math.hypot(u, v), n)), 6)
    return theta, round(math.degrees(math.atan2(v, u)), 6) + 0.0 if theta else coverage.phi


def steered(pattern: Pattern, state: State) -> Pattern:
    """As an array that is fixed at that aim, with the mask moved along."""
    return replace(pattern, problem=_moved(pattern.problem, state), weights=pattern.drives(state))


def _moved(problem: Problem, state: State) -> Problem:
    coverage, region = problem.coverage, problem.zone.region
    (theta, phi), aim = aim_of(coverage, state), coverage.aim(state)
    gamma, eta = polarisation_angles(coverage.wanted(aim), aim, phi)
    guard = float(np.degrees(np.arcsin(min(problem.guards[1], 1))))
    cut = pencil(theta, guard, problem.cut.step, gamma, eta)
    if isinstance(region, Cones):
        spans: Reals = region.ends(aim)[:, :, 0].T
        seen = spans[(spans[:, 0] <= 1) & (spans[:, 1] >= -1)]
        held = tuple(map(tuple, np.degrees(np.arcsin(seen.clip(-1, 1))).tolist()))
        cut = replace(
            cut, held=held, stops=tuple(Stop(low, high, gamma, eta) for low, high in held)
        )
    beam = {"theta": theta, "phi": phi, "gamma": gamma, "eta": eta}
    return replace(problem.covering(**beam, scan=0, scan_x=0), cut=cut)


def polarisation_angles(wave: Complexes, toward: Directions, phi: float) -> tuple[float, float]:
    """gamma and eta of that field vector, in the basis of the azimuth `phi`."""
    along, across = (complex((wave * unit).sum()) for unit in basis(toward, phi))
    eta = np.angle(along * across.conjugate(), deg=True)
    return math.degrees(math.atan2(abs(along), abs(across))), float(eta)
