"""One array at another frequency, or with its beam steered by phase alone."""

import math
from dataclasses import replace

import numpy as np

from .._types import Complexes, Reals
from ..measures.pattern import Pattern
from ..physics.directions import Directions, basis
from ..target import Target, target_of
from ..target.coverage import Coverage, State
from ..target.cut import Stop


def detuned(pattern: Pattern, ratio: float) -> Pattern:
    """At `ratio` times the design frequency, with phase shifters that keep their phases."""
    centre = pattern.target.spec.max_aperture / 2  # a pattern file's phase is taken about it
    return replace(pattern, antenna=pattern.antenna.scaled(ratio, centre))


def scan_states(coverage: Coverage, step: float) -> list[State]:
    """Aims `step` degrees apart, and the scan's limits. A panel's lie on rings about the beam."""
    radii = [*np.arange(step, coverage.scan - 1e-9, step), coverage.scan]
    aims = [(0.0, along) for along in sorted([0, *radii, *np.negative(radii)])]
    if coverage.planar:
        aims = [(0.0, 0.0)]
        for radius in radii:
            turns = np.linspace(0, 2 * np.pi, 4 * math.ceil(np.pi / 2 * radius / step), False)
            aims += zip(radius * np.sin(turns), radius * np.cos(turns), strict=True)
    states = [State(np.array(across), np.array(along), np.ones(())) for across, along in aims]
    return list({aim_of(coverage, state): state for state in states}.values())  # one horizon


def aim_of(coverage: Coverage, state: State) -> tuple[float, float]:
    """theta and phi in degrees, as `theta_ml` and `phi_ml` would give them."""
    u, v, n = (float(part[0]) for part in coverage.aim(state))
    if not coverage.planar:
        return round(math.degrees(math.atan2(v, n)), 6) + 0.0, 90.0
    theta = round(math.degrees(math.atan2(math.hypot(u, v), n)), 6)
    return theta, round(math.degrees(math.atan2(v, u)), 6) + 0.0 if theta else coverage.phi


def port_weights(pattern: Pattern, state: State) -> Complexes:
    """As the phase shifters give them."""
    coverage = pattern.target.coverage
    steer = coverage.steer(state, coverage.aim(state))
    return replace(pattern.antenna, feed=None).drives(pattern.weights, steer)


def steered(pattern: Pattern, state: State) -> Pattern:
    """As an array that is fixed at that aim, with the mask moved along."""
    weights = port_weights(pattern, state)
    return Pattern(_moved(pattern.target, state), pattern.antenna, weights)


def _moved(target: Target, state: State) -> Target:
    spec, coverage = target.spec, target.coverage
    (theta, phi), aim = aim_of(coverage, state), coverage.aim(state)
    if coverage.planar:
        gamma, eta = polarisation_angles(coverage.wanted(aim), aim, phi)
        return target_of(replace(spec, theta_ml=theta, phi_ml=phi, gamma=gamma, eta=eta, scan=0))
    moved = target_of(replace(spec, theta_ml=theta, scan=0, guard=min(spec.guard, 90)))
    spans: Reals = np.array(coverage.spans) + coverage.steer(state, aim).v
    seen = spans[(spans[:, 0] <= 1) & (spans[:, 1] >= -1)]
    held = tuple(map(tuple, np.degrees(np.arcsin(seen.clip(-1, 1))).tolist()))
    stops = tuple(Stop(low, high, spec.gamma, spec.eta) for low, high in held)
    return replace(
        moved,
        coverage=replace(moved.coverage, spans=tuple(map(tuple, spans.tolist()))),
        cut=replace(moved.cut, held=held, stops=stops),
    )


def polarisation_angles(wave: Complexes, toward: Directions, phi: float) -> tuple[float, float]:
    """gamma and eta of that field vector, in the basis of the azimuth `phi`."""
    along, across = (complex((wave * unit).sum()) for unit in basis(toward, phi))
    eta = np.angle(along * across.conjugate(), deg=True)
    return math.degrees(math.atan2(abs(along), abs(across))), float(eta)
