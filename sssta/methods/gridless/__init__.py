"""Gridless design: optimise positions and orientations directly.

There are two searches. `least_error` reads a line's error from tables, one count after another.
`search` descends on the pattern itself, for the lowest mask, for a panel, and for a free phase.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ...array import SPACING_TOLERANCE, Array, nearest_gaps, places_of
from ...errors import InputError, NoSolution
from ...measures.pattern import Pattern, antenna_of
from ...measures.scorer import Score
from ...physics.model import decibels
from ...runtime.threads import one_thread
from ...spec import Spec
from ...target import Target, target_of
from ...target.outline import half_extents, inside
from ...weights.soft import Draft
from ..layout import Layout, finish, layout_of
from . import counts
from .room import MOST, capacity
from .search import Found, Search

FOR_ALPHA_DB = -20.0  # about the mask level of an array that is just within the usual alpha


def gridless(spec: Spec, target: Target) -> Layout:
    _check_room(spec)
    tied = spec.reference is not None and not target.free_phase
    by_tables = not (spec.planar or target.free_phase)
    if by_tables and (tied or spec.redesign == "least_squares"):
        from .least_error import least_error  # loads Numba

        return least_error(spec, target)
    # The least error's array is a good start, and one to do no worse than, where it is quick.
    papers = target.in_one_cut and spec.element == "dipole" and spec.redesign == "minimax"
    if by_tables and papers and spec.max_mask_level_db is None:
        return _from_least_error(spec, target)
    return _searched(spec, target, moving=True)


def lattice(spec: Spec, target: Target) -> Layout:
    """The best equal spacing that keeps `min_spacing`, by the same rules for the count."""
    _check_room(spec)
    return _searched(spec, target, moving=False)


def _check_room(spec: Spec) -> None:
    # No packing of discs is denser than the hexagonal one.
    sides = 2 * half_extents(spec) / spec.min_spacing + 1
    if spec.min_dipoles > (sides.prod() / 0.75**0.5 if spec.planar else capacity(spec)):
        raise _crowded(spec)


def _crowded(spec: Spec) -> NoSolution:
    return NoSolution(
        f"min_dipoles={spec.min_dipoles} do not fit with min_spacing={spec.min_spacing:g}: "
        f"{capacity(spec)} can"
    )


def _searched(spec: Spec, target: Target, *, moving: bool) -> Layout:
    masked = bool(target.limits) or (spec.redesign != "least_squares" and not spec.reference)
    search = Search(target, squares=not masked, moving=moving)
    room = max(capacity(spec), spec.min_dipoles)
    least, most = spec.min_dipoles, min(spec.max_dipoles or MOST, room)
    if spec.max_mask_level_db is not None:
        goal = spec.max_mask_level_db
        found = counts.fewest(search, least, most, counts.first_guess(target, goal), goal)
        missed = f"no count reaches max_mask_level_db={goal:g}: this is the lowest mask level found"
        return _layout(search, found, missed * (found.figure > goal))
    if spec.max_dipoles:
        found = counts.lowest(search, least, most, room)
        count = len(found.layout.axes) if found.layout else 0
        reason = "fit" if count == room else "do better"
        return _layout(
            search, found, f"more than {count} dipoles do not {reason}" * (count < spec.max_dipoles)
        )
    guess = counts.first_guess(target, FOR_ALPHA_DB)
    if target.limits:
        found = counts.fewest(search, least, most, guess, 0)
        missed = "no count keeps within the mask: this is the widest margin found"
        return _layout(search, found, missed * (found.figure > 0))
    by_error, goal = Search(target, squares=True, moving=moving), float(decibels(spec.alpha))
    found = counts.fewest(by_error, least, most, guess, goal)
    missed = f"no count reaches alpha={spec.alpha:g}: this is the count of least error"
    layout = _layout(by_error, found, missed * (found.figure > goal))
    if masked:
        count = len(layout.axes)
        lowest = search.run(count, start=by_error.pools[count][0])
        return replace(_layout(search, lowest, layout.message), alpha=spec.alpha)
    return layout


def _layout(search: Search, found: Found, message: str) -> Layout:
    if found.layout is None:
        raise _crowded(search.spec)
    return replace(found.layout, iterations=search.descents, message=message)


def _from_least_error(spec: Spec, target: Target) -> Layout:
    from .least_error import least_error, within

    first, search = least_error(spec, target), Search(target, squares=False, moving=True)
    count, room = len(first.axes), capacity(spec)
    moved = search.run(count, start=_draft(spec, first))
    if spec.max_dipoles and (most := min(spec.max_dipoles, room)) > count:
        moved = counts.lowest(search, spec.min_dipoles, most, room)
    layout = _layout(
        search, moved, first.message * (len(moved.layout.axes) == count if moved.layout else 0)
    )
    if not spec.max_dipoles and within(target, first) and not within(target, layout):
        return first

    def standing(each: Layout) -> tuple[bool, float]:
        score = _score(target, finish(spec, target, each))
        return score.white_noise_gain_db < spec.min_white_noise_gain_db, score.held_db

    return replace(min(first, layout, key=standing), iterations=first.iterations + search.descents)


def _draft(spec: Spec, layout: Layout) -> Draft:
    middle = half_extents(spec) if spec.planar else layout.positions[[0, -1]].mean()
    return Draft.of(layout.positions - middle, layout.axes)


def _score(target: Target, array: Array) -> Score:
    return Score(Pattern(target, antenna_of(target, array), array.weights))


def refine(spec: Spec, array: Array) -> Array:
    """An array of as many dipoles with a lower error, or `array` itself if none is found.

    `array` must keep `spec.min_spacing`, and fit `spec.max_aperture` or the panel's outline.
    """
    _check_fit(spec, array)
    with one_thread():
        target = target_of(spec)
        before, start = _score(target, array), layout_of(spec, array)
        if spec.planar or target.free_phase:
            plain = target_of(replace(spec, redesign="least_squares"))
            search = Search(plain, squares=True, moving=True)
            found = _layout(search, search.run(len(array), start=_draft(spec, start)), "")
            layout = found if spec.redesign == "least_squares" else replace(found, weights=None)
        else:
            from .least_error import refined

            layout = refined(spec, target, start)
        new = finish(spec, target, layout)
        # Weights that are scaled down can have a lower error than any with a unit main lobe.
        alike = replace(new, weights=new.weights * before.pattern.gain)
        return next(
            (each for each in (new, alike) if _score(target, each).error < before.error), array
        )


def _check_fit(spec: Spec, array: Array) -> None:
    if (gap := nearest_gaps(places_of(array)).min()) < spec.min_spacing - SPACING_TOLERANCE:
        raise InputError(
            f"The array has a gap of {gap:.6g} wavelengths, under min_spacing={spec.min_spacing:g}."
        )
    if spec.planar and not inside(spec, places_of(array)).all():
        raise InputError("The array does not keep the panel's outline, which starts at x = y = 0.")
    if np.ptp(array.positions) > spec.max_aperture + SPACING_TOLERANCE:
        raise InputError(
            f"The array is {np.ptp(array.positions):.6g} wavelengths long, "
            f"over max_aperture={spec.max_aperture:g}."
        )


@cache
def load_kernel(redesign: str = "least_squares") -> None:
    """Compile the kernels, or load them from Numba's cache, outside any design's time."""
    spec = Spec(max_aperture=1, step=30, max_dipoles=1, effort=1, redesign=redesign)
    gridless(spec, target_of(spec))
