"""Gridless design: optimise positions and orientations directly.

There are two searches. `least_error` reads a line's error from tables, one count after another.
`search` descends on the pattern itself, for the lowest mask, for a panel, and for a free phase.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ...array import SPACING_TOLERANCE, Array, nearest_gaps, places_of
from ...errors import InputError, NoSolution
from ...measures.scorer import Score
from ...physics.model import decibels
from ...physics.wires.clearance import most_wires
from ...posing import problem_of
from ...problem import Problem
from ...problem.geometry import MOST, Line
from ...problem.sites import DrawingGrid
from ...runtime.crew import current_crew
from ...runtime.threads import one_thread
from ...scoring import pattern_in
from ...spec import Spec
from ...weights import final_weights
from ..layout import Layout, finish, layout_of
from . import counts
from .scout import Result
from .search import Search

FOR_ALPHA_DB = -20.0  # about the mask level of an array that is just within the usual alpha


def gridless(spec: Spec, problem: Problem) -> Layout:
    _check_capacity(spec, problem)
    if problem.cut.tied and isinstance(line := problem.geometry, Line) and line.zones:
        parts = {name: getattr(line, name) for name in line.__dataclass_fields__}
        grid = DrawingGrid(**parts, pitch=(1, line.length / (spec.M - 1)))
        problem = replace(problem, geometry=grid.listed())
    if problem.cut.tied and not problem.geometry.tied:  # only the tables know its phases
        problem = problem.uncoupled().without_steps()
    plain = problem.least_error and not (problem.constraints or problem.ideal())
    if _by_tables(problem) and (problem.cut.shaped or plain):
        from .least_error import least_error  # loads Numba

        return least_error(spec, problem)
    # The least error's array is a good start, and one to do no worse than, where it is quick.
    papers = problem.in_one_cut and spec.element == "dipole" and not problem.feed.equal
    if _by_tables(problem) and papers and not (problem.limits or problem.ideal()):
        return _from_least_error(spec, problem)
    return _searched(spec, problem, regular=False)


def lattice(spec: Spec, problem: Problem) -> Layout:
    """The best equal spacing that keeps `min_spacing`, by the same rules for the count."""
    _check_capacity(spec, problem)
    return _searched(spec, problem, regular=True)


def _by_tables(problem: Problem) -> bool:
    geometry = problem.geometry
    free_line = not (geometry.planar or geometry.tied)
    return free_line and problem.radiator.point_sources and not problem.cut.free_phase


def _check_capacity(spec: Spec, problem: Problem) -> None:
    if spec.min_dipoles > problem.geometry.ceiling:
        raise _crowded(spec, problem)


def _crowded(spec: Spec, problem: Problem) -> NoSolution:
    return NoSolution(
        f"min_dipoles={spec.min_dipoles} do not fit with min_spacing={spec.min_spacing:g}: "
        f"{problem.geometry.capacity} can"
    )


def _searched(spec: Spec, problem: Problem, *, regular: bool) -> Layout:
    masked = problem.goal.shaped or not (problem.least_error or problem.cut.shaped)
    search = Search(problem, spec.seed, spec.effort, squares=not masked, regular=regular)
    capacity = max(problem.geometry.capacity, spec.min_dipoles)
    least, most = spec.min_dipoles, min(spec.max_dipoles or MOST, capacity)
    if wire := problem.geometry.wire:
        most = min(most, most_wires(wire))
    first = _as_ideal(spec, problem, regular)

    def fewest(search: Search, guess_db: float, goal: float, missed: str) -> Layout:
        guess = len(first.axes) if first else counts.first_guess(problem, guess_db)
        if first:
            search.adopt(first)
        found = counts.fewest(search, least, most, guess, goal)
        if found[:2] > (0, goal) and most <= counts.FARTHEST * max(guess, counts.FEW):
            # A miss is no worse than what the search for the lowest level finds by itself.
            other = Search(problem, spec.seed, spec.effort, squares=search.squares, regular=regular)
            if (lowest := counts.lowest(other, least, most, capacity))[:2] < found[:2]:
                found = lowest
        return _layout(
            spec, search, found, missed if found.figure > goal and not found.broken else ""
        )

    if (level := spec.max_mask_level_db) is not None:
        missed = (
            f"no count reaches max_mask_level_db={level:g}: this is the lowest mask level found"
        )
        return fewest(search, level, level, missed)
    if spec.max_dipoles:
        if first:
            search.adopt(first)
        layout = _layout(spec, search, counts.lowest(search, least, most, capacity))
        if (count := len(layout.axes)) == spec.max_dipoles:
            return layout
        reason = "fit" if count == capacity else "do better"
        return replace(layout, message=f"more than {count} dipoles do not {reason}")
    if problem.goal.shaped:
        missed = "no count keeps within the mask: this is the widest margin found"
        return fewest(search, FOR_ALPHA_DB, 0, missed)
    by_error = Search(problem, spec.seed, spec.effort, squares=True, regular=regular)
    missed = f"no count reaches alpha={spec.alpha:g}: this is the count of least error"
    layout = fewest(by_error, FOR_ALPHA_DB, float(decibels(spec.alpha)), missed)
    if not masked:
        return layout
    lowest = search.run(
        count := len(layout.axes), start=search.candidate_at(layout.positions, layout.axes)
    )
    return replace(_layout(spec, search, lowest, layout.message), alpha=spec.alpha)


def _as_ideal(spec: Spec, problem: Problem, regular: bool) -> Layout | None:
    """The answer without coupling, tolerances and steps, with its weights."""
    if not (ideal := problem.ideal()):
        return None
    found = (lattice if regular else gridless)(spec, ideal)
    searched = found.weights is not None
    weights = final_weights(
        ideal, found.positions, found.axes, ideal.feed.bound, found.weights, searched=searched
    )
    return replace(found, weights=weights.values)


def _layout(spec: Spec, search: Search, found: Result, message: str = "") -> Layout:
    if found.layout is None:
        raise _crowded(spec, search.problem)
    return replace(found.layout, iterations=search.descents, message=message)


def _from_least_error(spec: Spec, problem: Problem) -> Layout:
    from .least_error import least_error, within

    first, capacity = least_error(spec, problem), problem.geometry.capacity
    search = Search(problem, spec.seed, spec.effort, squares=False)
    moved = search.run(
        count := len(first.axes), start=search.candidate_at(first.positions, first.axes)
    )
    if spec.max_dipoles and (most := min(spec.max_dipoles, capacity)) > count:
        moved = counts.lowest(search, spec.min_dipoles, most, capacity)
    layout = _layout(spec, search, moved)
    if len(layout.axes) == count:
        layout = replace(layout, message=first.message)
    if not spec.max_dipoles and within(spec, problem, first) and not within(spec, problem, layout):
        return first

    def rank(each: Layout) -> tuple[bool, float]:
        score = Score(pattern_in(problem, finish(problem, each)))
        return score.white_noise_gain_db < spec.min_white_noise_gain_db, score.held_db

    return replace(min(first, layout, key=rank), iterations=first.iterations + search.descents)


def refine(spec: Spec, array: Array) -> Array:
    """An array of as many dipoles with a lower error, or `array` itself if none is found.

    `array` must keep `spec.min_spacing`, and fit `geometry.length` or the panel's outline.
    """
    with one_thread():
        _check_fit(problem := problem_of(spec), array)
        before, start = Score(pattern_in(problem, array)), layout_of(problem, array)
        if not _by_tables(problem):
            plain = problem_of(replace(spec, redesign="least_squares"))
            search = Search(plain, spec.seed, spec.effort, squares=True)
            found = _layout(
                spec,
                search,
                search.run(len(array), start=search.candidate_at(start.positions, start.axes)),
            )
            layout = found if problem.least_error else replace(found, weights=None)
        else:
            from .least_error import refined

            layout = refined(spec, problem, start)
        new = finish(problem, layout)
        # Weights that are scaled down can have a lower error than any with a unit main lobe.
        alike = replace(new, weights=new.weights * before.pattern.gain)
        return next(
            (
                each
                for each in (new, alike)
                if Score(pattern_in(problem, each)).error < before.error
            ),
            array,
        )


def _check_fit(problem: Problem, array: Array) -> None:
    geometry = problem.geometry
    if (gap := nearest_gaps(places_of(array)).min()) < geometry.spacing - SPACING_TOLERANCE:
        raise InputError(
            f"The array has a gap of {gap:.6g} wavelengths, under min_spacing={geometry.spacing:g}."
        )
    if (geometry.planar or geometry.tied) and not geometry.fits(places_of(array)):
        raise InputError(
            "The array does not keep the panel's outline, which starts at x = y = 0, or the "
            "sites and zones."
        )
    if np.ptp(array.positions) > geometry.length + SPACING_TOLERANCE:
        raise InputError(
            f"The array is {np.ptp(array.positions):.6g} wavelengths long, "
            f"over max_aperture={geometry.length:g}."
        )


@cache
def load_kernel(redesign: str = "least_squares") -> None:
    """Compile the kernels, or load them from Numba's cache, outside any design's time."""
    spec = Spec(max_aperture=1, step=30, max_dipoles=1, effort=1, redesign=redesign)
    with current_crew().aside():
        gridless(spec, problem_of(spec))
