"""Weights for real wires, by the spec's own kind of redesign.

A design's own solvers take one point source for each weight. These take any antenna's columns.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..measures.pattern import Pattern
from ..measures.peaks import peaks
from ..measures.scorer import Score, held_zone
from ..physics.directions import Directions, basis
from ..physics.model import Antenna, received
from ..physics.sums import BLOCK
from ..target.coverage import NOMINAL, State
from ..target.rows import mask_rows
from ..weights.least_squares import least_squares, weight_bound
from ..weights.minimax import FAILED, minimax, rows_of

SHARPNESS = (8, 32, 128, 512, 512)  # of the soft maximum, in each round
ITERATIONS = 150  # in a round
NEAR_PEAK = 10 ** (-3 / 20)  # peaks this close to the highest join the samples
NEGLIGIBLE = 30.0  # a sample whose share of the soft maximum is under exp(-this) is left out
STIFFNESS = 100.0  # of the penalty on weights beyond their bound


class _Rows(NamedTuple):
    """Of one beam position and frequency."""

    mask: Complexes  # (polarisations, K, N)
    beam: Complexes  # (N,)


def refitted(ideal: Pattern, wires: Sequence[Pattern]) -> tuple[Complexes, str]:
    """And a note. `wires` are at the centre frequency, and then at any edges of the band."""
    centre, spec = wires[0], ideal.target.spec
    target, bound = centre.target, weight_bound(spec)
    if spec.redesign == "uniform":
        beam = _rows(centre, NOMINAL, target.coverage.beam).beam
        return beam.conj() / abs(beam) / abs(beam).sum(), ""
    if ideal.target.in_one_cut:
        S, p = rows_of(target, centre.antenna), target.rows.p
        designed = rows_of(target, ideal.antenna) @ ideal.weights
        if target.limits:  # the designed pattern is the one that is known to fit the mask
            return least_squares(S, designed, bound), ""
        p = abs(p) * np.exp(1j * np.angle(designed)) if target.free_phase else p
        weights, settled = least_squares(S, p, bound), True
        if spec.redesign == "minimax":
            weights, settled = minimax(target, centre.antenna, p, weights, bound)
        return weights, "" if settled else FAILED
    states = target.coverage.states()
    rows = [_rows(one, state, _mask(one, state)) for one in wires for state in states]
    weights = _least_power(centre, rows, bound)
    if spec.redesign == "least_squares":
        return weights, ""
    return _lowest(wires, rows, [weights, ideal.weights / centre.gain], bound), ""


def _mask(pattern: Pattern, state: State) -> Directions:
    target = pattern.target
    toward = mask_rows(target.spec, target.radiator, target.coverage, state).toward
    return Directions(*np.unique(toward, axis=1))  # it holds each polarisation's


def _rows(pattern: Pattern, state: State, toward: Directions) -> _Rows:
    coverage, antenna = pattern.target.coverage, pattern.antenna
    aim = coverage.aim(state)
    ramp = replace(antenna, feed=None).drives(np.ones(1, complex), coverage.steer(state, aim))
    copolar = held_zone(pattern.target.spec).copolar
    waves = np.array([coverage.wanted(toward)] if copolar else basis(toward))
    beam = _received(antenna, aim, coverage.wanted(aim)[None])[0, 0]
    return _Rows(_received(antenna, toward, waves) * ramp, beam * ramp)


def _received(antenna: Antenna, toward: Directions, waves: Complexes) -> Complexes:
    """Each port's response to `waves` (P, 3, K), shape (P, K, N)."""
    count, parts = len(toward.v), []
    for some in np.array_split(np.arange(count), 1 + count * antenna.sources.shape[1] // BLOCK):
        columns = antenna.columns(toward.take(some))
        parts.append([received(columns, wave[:, some, None]) for wave in waves])
    return np.concatenate(parts, axis=1)


def _least_power(centre: Pattern, rows: list[_Rows], bound: float) -> Complexes:
    """The least error, with every state in an equal share."""
    target, size = centre.target, len(centre.weights)
    share = mask_rows(target.spec, target.radiator, target.coverage, NOMINAL).weights[:1].sum()
    R = np.empty((0, size), dtype=complex)
    for each in rows:  # the triangular factor has the same errors
        R = np.asarray(np.linalg.qr(np.r_[R, each.mask.reshape(-1, size)], mode="r"))
    S = np.r_[rows[0].beam[None], R * share / np.sqrt(len(rows))]
    return least_squares(S, np.eye(1, len(S), dtype=complex)[0], bound)


def _lowest(
    wires: Sequence[Pattern], rows: list[_Rows], starts: list[Complexes], bound: float
) -> Complexes:
    """Lower a soft maximum. Before each round the scorer's own peaks join the samples."""
    from scipy.optimize import minimize

    tried, weights = list(starts), starts[0]
    bound = max(bound, float(np.linalg.norm(weights)))
    for sharpness in SHARPNESS:
        for one in wires:
            rows += _peak_rows(replace(one, weights=weights))
        found = minimize(
            _soft_maximum,
            (weights / np.linalg.norm(weights)).view(float),
            args=(rows, sharpness, bound),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": ITERATIONS, "maxcor": 30},
        ).x.view(complex)
        tried.append(weights := found / (rows[0].beam @ found))
    allowed = (w for w in tried if np.linalg.norm(w) <= 1.01 * bound)  # a penalty gives a little
    return min(allowed, key=lambda w: max(Score(replace(o, weights=w)).held_db for o in wires))


def _peak_rows(pattern: Pattern) -> list[_Rows]:
    zone, count = held_zone(pattern.target.spec), 4 * len(pattern.weights) + 48
    _, toward, states = peaks(pattern, zone, count, NEAR_PEAK)
    distinct, which = np.unique(np.column_stack(states), axis=0, return_inverse=True)
    return [
        _rows(pattern, State(*state), toward.take(which == index))
        for index, state in enumerate(distinct)
    ]


def _soft_maximum(
    point: Reals, rows: list[_Rows], sharpness: float, bound: float
) -> tuple[float, Reals]:
    """(1/p) log sum exp(p l), for l = log |A w|^2 - log |b w|^2, and its gradient.

    `point` holds w as pairs of real and imaginary parts. Its scale drops out.
    """
    w = point.view(complex)
    fields, beams = [each.mask @ w for each in rows], [each.beam @ w for each in rows]
    powers = [(abs(field) ** 2).sum(axis=0) + 1e-300 for field in fields]
    logs = [np.log(power / abs(beam) ** 2) for power, beam in zip(powers, beams, strict=True)]
    top = max(each.max(initial=-np.inf) for each in logs)
    total, slope = 0.0, np.zeros(len(w), dtype=complex)
    for each, field, power, beam, log in zip(rows, fields, powers, beams, logs, strict=True):
        near = np.flatnonzero(sharpness * (top - log) < NEGLIGIBLE)
        shares = np.exp(sharpness * (log[near] - top))
        pulls = field[:, near].conj() * shares / power[near]
        slope += np.tensordot(pulls, each.mask[:, near], 2) - shares.sum() * each.beam / beam
        total += shares.sum()
    norm = np.vdot(w, w).real
    over = max(np.log(norm / abs(beams[0] * bound) ** 2), 0)
    slope = slope / total + 2 * STIFFNESS * over * (w.conj() / norm - rows[0].beam / beams[0])
    return top + np.log(total) / sharpness + STIFFNESS * over**2, (2 * slope.conj()).view(float)
