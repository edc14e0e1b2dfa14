"""Draw a pattern and a layout on Matplotlib axes. Fonts and sizes are left to your own style."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .array import Array
from .measures.pattern import pattern_of
from .physics.model import decibels
from .spec import Spec

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["layout", "pattern"]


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

    `line` goes to `ax.plot`. Call it again on the same axes to overlay another array.
    """
    ax, beam = ax or _new_axes(), pattern_of(spec, array)
    angles, level = beam.angles, decibels(beam.lobes.level)
    (drawn,) = ax.plot(angles, level, **_style(line, linewidth=1.2))
    if envelope:
        worst = decibels(beam.in_cut(angles, copolar=False))
        label = ", ".join(filter(None, [line.get("label"), "worst polarisation"]))
        ax.plot(angles, worst, ":", color=drawn.get_color(), linewidth=1, label=label)
    highest = max(float(np.max(curve.get_ydata())) for curve in ax.get_lines())
    ax.set(xlim=(-90, 90), ylim=(floor_db, highest + 3), xticks=range(-90, 91, 30))
    ax.set(xlabel=r"Angle $\theta$ (degrees)", ylabel="Response (dB)")
    ax.grid(alpha=0.3, linewidth=0.5)
    return ax


def layout(array: Array, ax: "Axes | None" = None, *, length: float = 0.47, **line: Any) -> "Axes":
    """The dipoles to scale, each `length` wavelengths long, seen along x."""
    ax = ax or _new_axes()
    style = _style(line, color="C0", linewidth=2, solid_capstyle="butt")
    ends = np.array([-length, length]) / 2
    ax.axhline(0, color="0.8", linewidth=0.5, zorder=0)
    for at, axis in zip(array.positions, array.orientations, strict=True):
        end_on: dict[str, Any] = {"marker": "o", "markersize": 5} if axis == "x" else {}
        ax.plot(at + ends * (axis == "y"), ends * (axis == "z"), **style | end_on)
        ax.text(at, 0.75 * length, axis, ha="center", va="bottom", fontsize="small")
        style.pop("label", None)
    margin = max(length, 0.3)
    ax.set(xlim=(array.positions[0] - margin, array.positions[-1] + margin), aspect="equal")
    ax.set(ylim=(-margin, 1.8 * margin), yticks=[], xlabel="Position along y (wavelengths)")
    ax.spines[["left", "right", "top"]].set_visible(False)
    return ax


def _new_axes() -> "Axes":
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _style(line: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """The user's style over ours, with `lw` as `linewidth` so that the two do not clash."""
    from matplotlib import cbook, lines

    return defaults | cbook.normalize_kwargs(line, lines.Line2D)
