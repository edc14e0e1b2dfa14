"""One array on one page: its layout, its cuts, and its pattern over the sphere."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..array import Array
from ..limits.cross_polar import CrossPolar
from ..limits.nulls import Null
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..runtime.threads import one_thread
from ..scoring import pattern_of
from ..spec import Spec
from .layouts import draw_sites, draw_taper
from .levels import Slice, over_panel, round_beam
from .patterns import draw_cut, draw_limits, draw_map, draw_mask, shows_cross_polar

DEPTH = 15  # dB shown under the mask
ROUND_BEAM = "highest in any direction, this far from the beam"
LEGEND_LETTERS = 75  # that fit in one row


def sheet(spec: Spec, array: Array, title: str = "", pattern: Pattern | None = None) -> Figure:
    """It needs no pyplot and no display: save it with `savefig`. `title` is plain text.

    Give its `pattern` if that is at hand, since a table of codes is dear to find again.
    """
    with one_thread():
        pattern = pattern or pattern_of(spec, array)
        problem, crossed = pattern.problem, shows_cross_polar(pattern.problem)
        oriented = len(pattern.problem.radiator.element.orientations) > 1
        level, word = spec.max_mask_level_db, "required"
        if level is None:
            level, word = Score(pattern).held_db, "reached"
        bounds = [*Slice(pattern).limits[1], *([] if pattern.problem.goal.shaped else [level])]
        bounds += [limit.value for limit in problem.limits if isinstance(limit, Null | CrossPolar)]
        lowest = min([-25, *(db for db in bounds if math.isfinite(db))])
        floor = 10 * math.floor((max(lowest, -120) - DEPTH) / 10)
        # Fixed margins, since a layout engine would draw everything twice.
        if spec.planar:
            figure = Figure((11, 8.5), dpi=110)
            grid = {"left": 0.07, "right": 0.91, "wspace": 0.52, "height_ratios": (4, 3)}
            (sites, whole), cuts = figure.subplots(2, 2, gridspec_kw=grid | _margins(0.34))
            draw_sites(sites, spec, problem.geometry, array, oriented)
        else:
            figure = Figure((9, 9), dpi=110)
            grid = {"left": 0.09, "right": 0.9, "height_ratios": (2, 5, 4)}
            sites, *cuts, whole = figure.subplots(3, 1, gridspec_kw=grid | _margins(0.5))
            draw_taper(sites, spec, problem.geometry, array, oriented)
        ringed = spec.planar and not problem.goal.shaped  # a mask file has envelopes of its own
        everywhere = over_panel(pattern, problem.zone.copolar) if ringed else None
        for across, ax in enumerate(cuts):
            cut = Slice(pattern, bool(across))
            # Beside the cross-polar curve, the worst polarisation is shown only where it is held.
            held = spec.sidelobes == "all_polarisations" or not (crossed or problem.zone.sphere)
            draw_cut(ax, cut, held and problem.radiator.polarised, crossed, floor, linewidth=1.2)
            ax.get_lines()[0].set_label("wanted polarisation" if oriented else "pattern")
            if everywhere:
                ax.plot(cut.angles, round_beam(cut, everywhere), c="0.35", lw=1, label=ROUND_BEAM)
            draw_mask(ax, cut, level if math.isfinite(level) else None, f"{level:.1f} dB {word}")
            draw_limits(ax, cut, crossed)
        _legend(cuts)
        draw_map(whole, pattern, spec.planar and pattern.problem.zone.copolar, floor)
    figure.suptitle(title, parse_math=False)
    return figure


def _legend(cuts: Sequence[Axes]) -> None:
    """One for all the cuts, over the first."""
    entries = {
        label: handle
        for ax in cuts
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (-0.01, 0.99)}
    cuts[0].legend(
        entries.values(),
        entries.keys(),
        ncols=len(entries) if len("".join(entries)) < LEGEND_LETTERS else -(-len(entries) // 2),
        frameon=False,
        fontsize="small",
        borderaxespad=0.1,
        **place,
    )


def _margins(between: float) -> dict[str, float]:
    return {"top": 0.93, "bottom": 0.06, "hspace": between}
