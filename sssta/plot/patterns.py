"""Cuts and maps of a pattern, on Matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..measures.pattern import Pattern
from ..problem.regions import circle
from .levels import Slice, over_panel, round_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADE: dict[str, Any] = {"facecolor": "#D55E001A", "edgecolor": "#D55E00", "linewidth": 0.8}
_EDGE: dict[str, Any] = {"color": "white", "linewidth": 0.9, "linestyle": "--"}


def draw_cut(ax: "Axes", cut: Slice, envelope: bool, floor_db: float, **line: Any) -> None:
    problem = cut.pattern.problem
    (drawn,) = ax.plot(cut.angles, cut.level(), **line)

    def beside(level: Any, style: str, name: str) -> None:
        label = ", ".join(filter(None, [line.get("label"), name]))
        ax.plot(cut.angles, level, style, color=drawn.get_color(), linewidth=1, label=label)

    if envelope:
        beside(cut.level(copolar=False), ":", "worst polarisation")
    if problem.coverage.steered or problem.zone.sphere:
        beside(cut.worst(), "--", _worst_name(cut.pattern))
    highest = max(float(np.nanmax(np.r_[curve.get_ydata(), floor_db])) for curve in ax.get_lines())
    ax.set(xlim=(-90, 90), ylim=(floor_db, highest + 3), xticks=range(-90, 91, 30))
    label = r"Angle $\theta$ (degrees)"
    if cut.across:
        label = "Angle from the beam, across that cut (degrees)"
    elif problem.geometry.planar:
        label = rf"Angle $\theta$ at $\phi$ = {problem.coverage.phi:g}° (degrees)"
    ax.set(xlabel=label, ylabel="Response (dB)")
    ax.grid(alpha=0.3, linewidth=0.5)


def _worst_name(pattern: Pattern) -> str:
    coverage = pattern.problem.coverage
    over = {"sphere": pattern.problem.zone.sphere, "scan": coverage.reach, "band": coverage.band}
    *most, last = (name for name, held in over.items() if held)
    return "worst sidelobe over the " + " and ".join(filter(None, [", ".join(most), last]))


def draw_mask(ax: "Axes", cut: Slice, level_db: float | None, label: str) -> None:
    """Shade where the pattern must not go: beyond a mask file's limits, or above `level_db`."""
    low, high = cut.limits
    if cut.pattern.problem.goal.shaped:
        label = "limits"
    elif level_db is None:
        return
    else:
        high = np.where(cut.masked(), level_db, np.inf)
    if any(drawn.get_label() == label for drawn in ax.collections):
        return
    for limit, far in (high, 400), (low, -400):
        if (held := np.isfinite(limit)).any():
            ax.fill_between(
                cut.angles, np.where(held, limit, 0), far, where=held, label=label, **_SHADE
            )
            label = f"_{label}"


def _closed(*parts: np.ndarray) -> list[np.ndarray]:
    return [np.r_[part, part[0]] for part in parts]


def draw_map(ax: "Axes", pattern: Pattern, copolar: bool, floor_db: float) -> None:
    coverage, region = pattern.problem.coverage, pattern.problem.zone.region
    right, up, levels = (over_panel if region.planar else round_line)(pattern, copolar)
    half = (right[1] - right[0]) / 2, (up[1] - up[0]) / 2
    image = ax.imshow(
        levels,
        origin="lower",
        extent=(right[0] - half[0], right[-1] + half[0], up[0] - half[1], up[-1] + half[1]),
        aspect="equal" if region.planar else "auto",
        vmin=floor_db,
        vmax=max(0.0, float(np.nanmax(levels))),
        interpolation="nearest" if len(right) < 400 else "antialiased",
    )
    if region.planar:
        ax.plot(*_closed(*circle(0.01)), color="0.3", linewidth=0.8)
        for u, v in region.edges(coverage.beam, 0.01):
            ax.plot(*_closed(u[0], v[0]), **_EDGE)
        ax.set(xlabel=r"u = sin $\theta$ cos $\phi$", ylabel=r"v = sin $\theta$ sin $\phi$")
        ax.set(xlim=(-1.02, 1.02), ylim=(-1.02, 1.02))
        ax.set(xticks=np.linspace(-1, 1, 5), yticks=np.linspace(-1, 1, 5))
        beam = coverage.beam[:2]
    else:
        for sine in region.edges(coverage.beam, 0)[0][1][0]:
            if abs(sine) < 1:
                ax.axvline(np.degrees(np.arcsin(sine)), **_EDGE)
        ax.set(xlim=(-90, 90), xticks=range(-90, 91, 30), xlabel=r"Angle $\theta$ (degrees)")
        ax.set(ylim=(-180, 180), ylabel="Turn about the line")
        ax.set_yticks(range(-180, 181, 90), ["back", "\N{MINUS SIGN}x", "front", "+x", "back"])
        beam = np.array([coverage.theta]), np.zeros(1)
    ax.plot(*beam, "+", color="black", markersize=6)
    bar = ax.inset_axes((1.03, 0, 0.04, 1) if region.planar else (1.01, 0, 0.018, 1))
    label = "Response (dB)" if copolar else "Response, any polarisation (dB)"
    ax.figure.colorbar(image, cax=bar, label=label)
