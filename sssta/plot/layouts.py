"""Where the elements stand, on Matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..array import Array, places_of
from ..physics.model import AXES, LIGHT_SPEED, decibels
from ..problem.sites import Geometry
from ..spec import Spec
from .places import along_line, bounds, over_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIPOLE = 0.47  # wavelengths
_MARKERS = dict(zip(AXES, "os^", strict=True))


def draw_line(ax: "Axes", array: Array, length: float, **style: Any) -> None:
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


def draw_panel(ax: "Axes", array: Array, length: float, **style: Any) -> None:
    """Seen from the front, where a z dipole is a dot."""
    for axis in np.unique(array.orientations):
        places = places_of(array)[array.orientations == axis]
        if axis == "z":
            ax.plot(*places.T, "o", **style)
        else:
            ends = np.outer([-0.5, 0.5, np.nan], np.equal(AXES[:2], axis)) * length
            ax.plot(*(places[:, None] + ends).reshape(-1, 2).T, **style)
        style.pop("label", None)
    ax.set(xlabel="x (wavelengths)", ylabel="y (wavelengths)", aspect="equal")


def _unit(spec: Spec) -> tuple[float, str]:
    return (1000 * LIGHT_SPEED / spec.frequency, "mm") if spec.frequency else (1, "wavelengths")


def _legend(ax: "Axes") -> None:
    if ax.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        ax.legend(loc="lower right", ncols=5, frameon=False, fontsize="small", **place)


def draw_taper(ax: "Axes", spec: Spec, geometry: Geometry, array: Array, oriented: bool) -> None:
    """A line's amplitudes, each at its element's position."""
    (scale, unit), sizes = _unit(spec), abs(array.weights) / abs(array.weights).max()
    at = scale * array.positions
    ax.vlines(at, 0, sizes, color="0.6", linewidth=0.8)
    for index, axis in enumerate(AXES):
        if (some := array.orientations == axis).any():
            style: dict[str, Any] = {
                "color": f"C{index}",
                "markersize": 6 if len(array) < 60 else 3,
            }
            label = f"{axis} dipole" if oriented else None
            ax.plot(at[some], sizes[some], _MARKERS[axis], label=label, **style)
    along_line(ax, geometry, array, scale)
    ends = scale * np.r_[bounds(geometry)[:, 1], array.positions]
    ax.set_xlim(ends.min() - 0.02 * np.ptp(ends), ends.max() + 0.02 * np.ptp(ends))
    ax.set(ylim=(0, 1.15), xlabel=f"Position along y ({unit})", ylabel="Amplitude")
    _legend(ax)


def draw_sites(ax: "Axes", spec: Spec, geometry: Geometry, array: Array, oriented: bool) -> None:
    """A panel to scale within its outline, with each element's amplitude as its colour."""
    from matplotlib import collections, colors, patches

    (scale, unit), levels = _unit(spec), decibels(array.weights / abs(array.weights).max())
    places, sides = scale * places_of(array), 2 * scale * geometry.half
    outline: dict[str, Any] = {"fill": False, "color": "0.6", "linewidth": 0.8}
    if geometry.ellipse:
        ax.add_patch(patches.Ellipse(tuple(scale * geometry.centre), *sides, **outline))
    elif not spec.sites:  # those have no outline but their own
        ax.add_patch(patches.Rectangle(tuple(scale * bounds(geometry)[0]), *sides, **outline))
    over_panel(ax, geometry, array, scale)
    _legend(ax)
    turns = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    bar = np.array([[-1, -0.2], [1, -0.2], [1, 0.2], [-1, 0.2]])
    dot = np.c_[np.cos(turns), np.sin(turns)] * (0.45 if oriented else 0.7)
    shapes = {"x": bar if oriented else dot, "y": bar[:, ::-1], "z": dot}
    pairs = zip(places, array.orientations, strict=True)
    sites = collections.PolyCollection(
        [place + shapes[axis] * scale * DIPOLE / 2 for place, axis in pairs],
        array=levels,
        cmap="plasma",
        norm=colors.Normalize(np.clip(levels.min(), -40, -3), 0),
        edgecolors="0.2",
        linewidths=0.3,
    )
    ax.add_collection(sites)
    ax.autoscale_view()
    ax.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    ax.set_aspect("equal", adjustable="datalim")
    ax.figure.colorbar(sites, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label="Amplitude (dB)")
