"""One array on one page: its layout, its cuts, and its pattern over the sphere."""

import math

from matplotlib.figure import Figure

from ..array import Array
from ..measures.scorer import Score
from ..runtime.threads import one_thread
from ..scoring import pattern_of
from ..spec import Spec
from .layouts import draw_sites, draw_taper
from .levels import Slice
from .patterns import draw_cut, draw_map, draw_mask

DEPTH = 15  # dB shown under the mask


def sheet(spec: Spec, array: Array, title: str = "") -> Figure:
    """It needs no pyplot and no display: save it with `savefig`. `title` is plain text."""
    with one_thread():
        pattern = pattern_of(spec, array)
        oriented = len(pattern.problem.radiator.element.orientations) > 1
        level, word = spec.max_mask_level_db, "required"
        if level is None:
            level, word = Score(pattern).held_db, "reached"
        bounds = [*Slice(pattern).limits[1], *([] if pattern.problem.goal.shaped else [level])]
        lowest = min([-25, *(db for db in bounds if math.isfinite(db))])
        floor = 10 * math.floor((max(lowest, -120) - DEPTH) / 10)
        # Fixed margins, since a layout engine would draw everything twice.
        if spec.planar:
            figure = Figure((11, 8.5), dpi=110)
            grid = {"left": 0.07, "right": 0.91, "wspace": 0.52, "height_ratios": (4, 3)}
            (sites, whole), cuts = figure.subplots(2, 2, gridspec_kw=grid | _margins(0.28))
            draw_sites(sites, spec, array, oriented)
        else:
            figure = Figure((9, 9), dpi=110)
            grid = {"left": 0.09, "right": 0.9, "height_ratios": (2, 5, 4)}
            sites, *cuts, whole = figure.subplots(3, 1, gridspec_kw=grid | _margins(0.42))
            draw_taper(sites, spec, array, oriented)
        for across, ax in enumerate(cuts):
            cut = Slice(pattern, bool(across))
            crossed = pattern.problem.radiator.polarised and spec.sidelobes != "sphere"
            draw_cut(ax, cut, crossed, floor, linewidth=1.2)
            ax.get_lines()[0].set_label("wanted polarisation" if oriented else "pattern")
            draw_mask(ax, cut, level if math.isfinite(level) else None, f"{level:.1f} dB {word}")
        place = {"loc": "lower left", "bbox_to_anchor": (-0.01, 0.99), "borderaxespad": 0.1}
        cuts[0].legend(ncols=4, frameon=False, fontsize="small", **place)
        draw_map(whole, pattern, spec.planar and pattern.problem.zone.copolar, floor)
    figure.suptitle(title, parse_math=False)
    return figure


def _margins(between: float) -> dict[str, float]:
    return {"top": 0.93, "bottom": 0.06, "hspace": between}
