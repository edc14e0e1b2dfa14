"""Gridless design: optimise positions and orientations directly, for one count after another.

The search at a count depends only on the settings and on the counts below it. So the answer for
at most N + 1 dipoles has seen the answer for N, and the error cannot rise with the count, except
at the first count that can reach a raised floor on the white-noise gain.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from ...array import SPACING_TOLERANCE, Array, axes_of, keeps_spacing
from ...errors import InputError
from ...measures.scorer import fitted, half_wave_count, residual_of
from ...runtime.threads import one_thread
from ...spec import Spec
from ...target import Target, target_of
from ..layout import Layout, finish, standing

WORTH_A_DIPOLE = 1e-4  # share of the squared error that one more dipole must take off
PATIENCE = 4  # counts in a row that are not worth it, before the search stops
UNASKED = 32  # dipoles that are tried without `max_dipoles`, or twice a half-wave array's
NEGLIGIBLE = 1e-9  # squared error, beside |p|^2: the kernel resolves no less


def gridless(spec: Spec, target: Target) -> Layout:
    from .search import Search  # loads Numba

    search = Search(spec, target)
    room = int((spec.max_aperture + SPACING_TOLERANCE / 2) / spec.min_spacing) + 1
    pool, best, best_count, found = None, None, 0, []
    most = min(room, spec.max_dipoles or max(UNASKED, 2 * half_wave_count(spec.max_aperture)))
    for count in range(1, most + 1):
        pool = search.best(count, smaller=pool)
        if best is None or pool.errors[0] < (1 - WORTH_A_DIPOLE) * best.errors[0]:
            best, best_count = pool, count
            layout = Layout(pool.arrays.positions[0], pool.arrays.axes[0], search.descents)
            found.append((stands := standing(spec, target, layout), count, layout))
            if (
                spec.max_dipoles is None
                and not stands.misses_floor
                and _within(spec, target, layout)
            ):
                return _placed(spec, layout, search.descents)
        if count - best_count >= PATIENCE or best.errors[0] < NEGLIGIBLE * target.energy:
            break
    # Below the floor, the search's error is mostly its penalty, and says little of the final one.
    _, best_count, layout = min(found)
    message = ""
    if spec.max_dipoles is None and not _within(spec, target, layout):
        message = f"no count reaches alpha={spec.alpha:g}: this is the array of least error"
        if count == most < room:
            message += f" with up to {most} dipoles; set max_dipoles to try more"
    elif best_count < (spec.max_dipoles or 0):
        reason = "fit" if best_count == room else "lower the error"
        message = f"more than {best_count} dipoles do not {reason}"
    return _placed(spec, layout, search.descents, message)


def _within(spec: Spec, target: Target, layout: Layout) -> bool:
    return residual_of(target, fitted(target, finish(spec, target, layout))) <= spec.alpha


def _placed(spec: Spec, layout: Layout, descents: int, message: str = "") -> Layout:
    """Starting at zero, unless a pattern file's phase ties the array to the aperture's centre."""
    first = layout.positions[0] if spec.reference is None else 0
    return Layout(layout.positions - first, layout.axes, descents, message)


def refine(spec: Spec, array: Array) -> Array:
    """An array of as many dipoles with a lower error, or `array` itself if none is found.

    `array` must keep `spec.min_spacing` and be no longer than `spec.max_aperture`.
    """
    from .moves import Batch
    from .search import Search

    if not keeps_spacing(array.positions, spec.min_spacing):
        raise InputError(
            f"The array has a gap of {np.diff(array.positions).min():.6g} wavelengths, "
            f"under min_spacing={spec.min_spacing:g}."
        )
    if np.ptp(array.positions) > spec.max_aperture + SPACING_TOLERANCE:
        raise InputError(
            f"The array is {np.ptp(array.positions):.6g} wavelengths long, "
            f"over max_aperture={spec.max_aperture:g}."
        )
    with one_thread():
        target = target_of(spec)
        search = Search(spec, target)
        start = Batch(array.positions[None], axes_of(array)[None])
        found = search.best(len(array), start=start).arrays
        layout = Layout(found.positions[0], found.axes[0], 0)
        refined = finish(spec, target, _placed(spec, layout, search.descents))

        def error(each: Array) -> float:
            return float(np.linalg.norm(target.p - fitted(target, each)))

        # Weights that are scaled down can have a lower error than any with a unit main lobe.
        alike = replace(refined, weights=refined.weights * target.gain(fitted(target, array)))
        return next((each for each in (refined, alike) if error(each) < error(array)), array)


@cache
def load_kernel() -> None:
    """Compile the kernel, or load it from Numba's cache, so that no design's time includes that."""
    spec = Spec(max_aperture=1, step=30, max_dipoles=1)
    gridless(spec, target_of(spec))
