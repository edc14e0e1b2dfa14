"""The aims of a scan at which phase shifters of a few bits are worth trying."""

import numpy as np

from .._types import Reals
from ..physics.directions import Directions, over_disc
from ..physics.model import received, strength
from ..physics.sums import BLOCK
from ..problem.coverage import State
from ..problem.regions import Zone
from .pattern import Pattern

AIMS = 128, 4096  # at least and at most
WORK = 2**16  # aims times sources, between those
WORST = 6  # aims, at each frequency
INSIDE = 0.01  # of a span, so that the rounding at its ends is not in doubt


def rounded_aims(pattern: Pattern) -> Reals:
    """Degrees across and along the cut, shape (2, K).

    A line's shifters take only so many settings in a scan. If those are few, each is tried at the
    two ends of the span that it serves; if they are more, in its middle.
    """
    coverage, antenna, bits = (
        pattern.problem.coverage,
        pattern.antenna,
        pattern.problem.feed.phase_bits,
    )
    assert bits
    count = int(np.clip(WORK // antenna.sources.shape[1], *AIMS))
    if pattern.problem.geometry.planar:  # a sunflower's seeds cover a disc evenly
        turns = np.pi * (3 - np.sqrt(5)) * np.arange(count)
        return np.sqrt(np.linspace(0, 1, count)) * np.array(coverage.rim(turns))
    ends = np.clip(coverage.theta + np.array([-1, 1]) * coverage.scan, -90, 90)
    shifts = np.sin(np.radians(ends)) - coverage.beam.v
    steps = 2**bits  # to a turn
    starts, rates = steps * np.angle(pattern.weights) / (2 * np.pi), steps * antenna.ports[1]
    if (settings := abs(rates).sum() * np.ptp(shifts)) > count:
        tried = np.linspace(shifts[0], shifts[1], count)
    else:
        spans = np.sort(np.rint(starts[:, None] + np.outer(rates, shifts)))
        each = zip(spans, starts, rates, strict=True)
        jumps = [(np.arange(*span) + 0.5 - start) / rate for span, start, rate in each]
        edges = np.sort(np.concatenate([shifts, *jumps]))
        within = [INSIDE, 1 - INSIDE] if 2 * settings <= count else [0.5]
        tried = (edges[:-1] + np.outer(within, np.diff(edges))).ravel()
    sines = np.clip(coverage.beam.v + tried, -1, 1)
    return np.array([np.zeros(len(sines)), np.degrees(np.arcsin(sines)) - coverage.theta])


def worst_states(pattern: Pattern, cell: Reals, zone: Zone) -> list[State]:
    """Where the zone's level is highest, at the band's centre and at each of its ends."""
    aims, band, found = rounded_aims(pattern), pattern.problem.coverage.band, []
    for ratio in sorted({1 - band, 1.0, 1 + band}):
        states = State(aims[0], aims[1], np.full(aims.shape[1], ratio))
        levels = np.maximum(_sampled(pattern, states, cell, zone), _on_edge(pattern, states, zone))
        worst = np.argsort(-levels, kind="stable")[:WORST]
        found += [states.take(index) for index in worst]
    return found


def _sampled(pattern: Pattern, states: State, cell: Reals, zone: Zone) -> Reals:
    """Each state's level in the mask, by samples `cell` apart. Rounding can raise any lobe."""
    coverage, antenna = pattern.problem.coverage, pattern.antenna
    aim, drives, ratio = (
        coverage.aim(states),
        pattern.drives(states).T,
        pattern.tuned(states).ratio[0],
    )
    u, v = (np.linspace(-1, 1, 2 * round(1 / each) + 1) for each in cell)
    u, v = (grid.ravel() for grid in np.meshgrid(u if zone.region.planar else 0, v))
    highest, blocks = np.zeros(len(aim.v)), 1 + len(v) * max(drives.shape) // BLOCK
    for some in np.array_split(np.arange(len(v)), min(blocks, len(v))):
        toward = over_disc(u[some], v[some])
        field, at = (
            antenna.columns(toward, ratio) @ drives,
            Directions(*(x[:, None] for x in toward)),
        )
        level = abs(received(field, coverage.wanted(at))) if zone.copolar else strength(field, at)
        held = zone.region.holds(at.u, at.v, aim)
        highest = np.maximum(highest, (level * held).max(axis=0))
    return highest / pattern.beam_gain(states)


def _on_edge(pattern: Pattern, states: State, zone: Zone) -> Reals:
    """Each state's level where the mask begins. The beam's skirt is too steep there for samples."""
    coverage = pattern.problem.coverage
    aim, highest = coverage.aim(states), np.zeros(len(states.ratio))
    edges = zone.region.edges(aim, step=np.inf)  # the coarsest
    for u, v in (point for us, vs in edges for point in zip(us.T, vs.T, strict=True)):
        if (visible := np.hypot(u, v) <= 1).any():
            level = pattern.level(over_disc(u, v), states, copolar=zone.copolar)
            highest = np.maximum(highest, visible * level)
    return highest
