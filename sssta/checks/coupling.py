"""A design for ideal dipoles, as coupled wires: the same problem with another radiator."""

from dataclasses import replace

from ..measures.pattern import Pattern
from ..physics.wires import Wire
from ..physics.wires.antenna import Wired
from ..weights import final_weights
from ..weights.codes import with_table
from .outcome import with_radiator, without_table


def wired(pattern: Pattern, wire: Wire) -> Pattern:
    radiator, band = pattern.problem.radiator, pattern.problem.coverage.band
    return with_radiator(pattern, Wired(radiator.element, radiator.ground, wire, band))


def uncoupled(pattern: Pattern) -> Pattern:
    """`wired` in reverse."""
    problem = pattern.problem.uncoupled()
    return with_radiator(replace(pattern, problem=problem), problem.radiator)


def refitted(pattern: Pattern) -> tuple[Pattern, str]:
    """With the weights that its own problem asks for, and any table of codes; and a note."""
    problem, antenna = without_table(pattern.problem), pattern.antenna
    places = antenna.ports.T if problem.geometry.planar else antenna.ports[1]
    found = final_weights(problem, places, antenna.axes, problem.feed.bound, pattern.weights)
    again = replace(pattern, problem=problem, weights=found.values)
    return with_table(again) if problem.feed.needs_table else again, found.note
