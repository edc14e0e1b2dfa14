"""One array at another frequency, or with its beam steered to another aim."""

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
from .outcome import without_table


def detuned(pattern: Pattern, ratio: float) -> Pattern:
    """At `ratio` times the design frequency, with phase shifters that keep their phases."""
    return replace(pattern, tuning=ratio)


def scan_states(coverage: Coverage, step: float) -> list[State]:
    """Aims `step` degrees apart, and the scan's limits; or those of a table of codes, if any."""
    aims = sorted(coverage.listed) or _even_aims(coverage, step)
    return _distinct(coverage, [_state(*aim) for aim in aims])


def sample_states(coverage: Coverage, step: float) -> list[State]:
    """Likewise, but of a table of codes only those that are nearest to such aims."""
    states = [_state(*aim) for aim in _even_aims(coverage, step)]
    return _distinct(coverage, list(map(coverage.allowed, states)) if coverage.listed else states)


def scan_ends(coverage: Coverage) -> list[State]:
    """The two ends of the scan in the y-z plane, or in the x-z plane if it has only that."""
    turns = np.pi * (np.array([1.0, 0.0]) + (0 if coverage.scan else 0.5))
    return [_state(*aim) for aim in np.transpose(coverage.rim(turns)).round(9)]


def _state(across: float, along: float) -> State:
    return State(np.array(across), np.array(along), np.ones(()))


def _distinct(coverage: Coverage, states: list[State]) -> list[State]:
    """Several may stop at one point of the horizon."""
    return list({aim_of(coverage, state): state for state in states}.values())


def _even_aims(coverage: Coverage, step: float) -> list[tuple[float, float]]:
    """Those of a line's table. A panel's lie on rings about the beam, so that its rim is met."""
    line = replace(coverage, scan=coverage.reach).table(step, planar=False)
    radii = sorted({along for _, along in line})
    if not (coverage.scan and coverage.scan_x):
        end = np.array(scan_ends(coverage)[1][:2]) / (coverage.reach or 1)
        return [tuple(end * radius) for radius in radii]
    aims = [(0.0, 0.0)]
    for radius in (each for each in radii if each > 0):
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
    problem = _moved(without_table(pattern.problem).without_steps(), state)  # the drives have them
    return replace(pattern, problem=problem, weights=pattern.drives(state))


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
