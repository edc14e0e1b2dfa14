"""Draw patterns and layouts on Matplotlib axes. Fonts and sizes are left to your own style."""

from typing import TYPE_CHECKING, Any

from ..array import Array
from ..scoring import pattern_of
from ..spec import Spec
from . import layouts, levels, patterns

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["layout", "pattern", "sphere"]


def pattern(
    spec: Spec,
    array: Array,
    ax: "Axes | None" = None,
    *,
    envelope: bool = False,
    floor_db: float = -50,
    **line: Any,
) -> "Axes":
    """The response in dB of the main lobe. `envelope` adds the worst polarisation's, dotted.

    Under a scan, a band or `sidelobes=sphere`, the worst sidelobe at each angle is dashed.
    `max_mask_level_db` is shaded. So are a mask file's limits, and the pattern then has the gain
    that fits them best.

    `line` goes to `ax.plot`. Call it again on the same axes to overlay another array.
    """
    cut = levels.Slice(pattern_of(spec, array))
    ax = ax or _new_axes()
    patterns.draw_cut(ax, cut, envelope, floor_db, **_style(line, linewidth=1.2))
    patterns.draw_mask(ax, cut, spec.max_mask_level_db, "mask")
    return ax


def sphere(
    spec: Spec,
    array: Array,
    ax: "Axes | None" = None,
    *,
    copolar: bool = False,
    floor_db: float = -40,
) -> "Axes":
    """Every direction as a map, in dB of the beam, with the mask's edge dashed.

    For a line, it is the angle from broadside against the turn about the line. For a panel, it is
    u against v, with the higher of front and back. Each direction has its best polarisation;
    `copolar` takes the wanted one, and a panel's front alone.
    """
    beam = pattern_of(spec, array)
    patterns.draw_map(ax := ax or _new_axes(), beam, copolar, floor_db)
    return ax


def layout(
    array: Array, ax: "Axes | None" = None, *, length: float = layouts.DIPOLE, **line: Any
) -> "Axes":
    """The dipoles to scale, each `length` wavelengths long: a line along x, a panel along z."""
    draw = layouts.draw_panel if array.positions_x.any() else layouts.draw_line
    style = _style(line, color="C0", linewidth=2, solid_capstyle="butt")
    draw(ax := ax or _new_axes(), array, length, **style)
    return ax


def _new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _style(line: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The user's style over ours, with `lw` as `linewidth` so that the two do not clash."""
    from matplotlib import cbook, lines

    return defaults | cbook.normalize_kwargs(line, lines.Line2D)
