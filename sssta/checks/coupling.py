"""A design for ideal dipoles, as coupled wires: the same problem with another radiator."""

from dataclasses import replace

from ..measures.pattern import Pattern
from ..physics.wires import Wire
from ..physics.wires.antenna import Wired
from ..weights import final_weights


def wired(pattern: Pattern, wire: Wire) -> Pattern:
    problem, antenna = pattern.problem, pattern.antenna
    radiator = Wired(problem.radiator.element, problem.radiator.ground, wire, problem.coverage.band)
    real = radiator.antenna(antenna.ports.T, antenna.axes)
    return replace(pattern, problem=replace(problem, radiator=radiator), antenna=real)


def refitted(pattern: Pattern) -> tuple[Pattern, str]:
    """With the weights that its own problem asks for, and a note."""
    problem, antenna = pattern.problem, pattern.antenna
    places = antenna.ports.T if problem.geometry.planar else antenna.ports[1]
    found = final_weights(problem, places, antenna.axes, problem.feed.bound, pattern.weights)
    return replace(pattern, weights=found.values), found.note
