"""Draw patterns and layouts on Matplotlib axes. Fonts and sizes are left to your own style."""

from typing import TYPE_CHECKING, Any

from ..array import Array
from ..posing import geometry_of
from ..scoring import pattern_of
from ..spec import Spec
from . import layouts, levels, patterns, places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["layout", "pattern", "sphere"]


def pattern(
    spec: Spec,
    array: Array,
    ax: "Axes | None" = None,
    *,
    envelope: bool = False,
    cross_polar: bool | None = None,
    floor_db: float | None = None,
    **line: Any,
) -> "Axes":
    """The response in dB of the main lobe. `envelope` adds the worst polarisation's, dotted.

    Under a scan, a band or `sidelobes=sphere`, the worst sidelobe at each angle is dashed.
    `max_mask_level_db` and the nulls are shaded. So are a mask file's limits: the pattern then has
    the gain that fits them best, and its extremes are dashed, each moved back with its beam.

    Unless `cross_polar` says otherwise, that is drawn if it has a limit or the beam is not linear.
    `floor_db` is -50, or lower where a null needs it.

    `line` goes to `ax.plot`. Call it again on the same axes to overlay another array.
    """
    cut = levels.Slice(pattern_of(spec, array))
    ax = ax or _new_axes()
    problem = cut.pattern.problem
    crossed = patterns.shows_cross_polar(problem) if cross_polar is None else cross_polar
    crossed = crossed and problem.radiator.polarised
    if floor_db is None:
        floor_db = min([-50, *(level - 10 for *_, level in cut.nulls)])
    patterns.draw_cut(ax, cut, envelope, crossed, floor_db, **_style(line, linewidth=1.2))
    patterns.draw_mask(ax, cut, spec.max_mask_level_db, "mask")
    patterns.draw_limits(ax, cut, crossed)
    return ax


def sphere(
    spec: Spec,
    array: Array,
    ax: "Axes | None" = None,
    *,
    copolar: bool = False,
    floor_db: float = -40,
) -> "Axes":
    """Every direction as a map, in dB of the beam, with the mask's edge and the nulls.

    For a line, it is the angle from broadside against the turn about the line. For a panel, it is
    u against v, with the higher of front and back. Each direction has its best polarisation;
    `copolar` takes the wanted one, and a panel's front alone.
    """
    beam = pattern_of(spec, array)
    patterns.draw_map(ax := ax or _new_axes(), beam, copolar, floor_db)
    return ax


def layout(
    array: Array,
    ax: "Axes | None" = None,
    *,
    length: float = layouts.DIPOLE,
    spec: Spec | None = None,
    **line: Any,
) -> "Axes":
    """The dipoles to scale, each `length` wavelengths long: a line along x, a panel along z.

    With its `spec`, the empty sites and the keep-out zones are drawn too.
    """
    planar = array.positions_x.any() or (spec is not None and spec.planar)
    draw = layouts.draw_panel if planar else layouts.draw_line
    style = _style(line, color="C0", linewidth=2, solid_capstyle="butt")
    draw(ax := ax or _new_axes(), array, length, **style)
    if spec and planar:
        places.over_panel(ax, geometry_of(spec), array)
    elif spec:
        places.along_line(ax, geometry := geometry_of(spec), array)
        low, high = places.bounds(geometry)[:, 1]
        ends = ax.get_xlim()
        ax.set_xlim(min(ends[0], low - places.MARGIN), max(ends[1], high + places.MARGIN))
    return ax


def _new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _style(line: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The user's style over ours, with `lw` as `linewidth` so that the two do not clash."""
    from matplotlib import cbook, lines

    return defaults | cbook.normalize_kwargs(line, lines.Line2D)
