"""Cuts and maps of a pattern, on Matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..limits.cross_polar import CrossPolar
from ..limits.mask_file import MaskFile
from ..limits.nulls import Null
from ..measures.lobes import Lobes, in_any
from ..measures.pattern import Pattern
from ..problem import Problem
from ..problem.cut import HALF_POWER
from ..problem.regions import circle
from .envelopes import envelopes
from .levels import Slice, over_panel, round_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADE: dict[str, Any] = {"facecolor": "#D55E001A", "edgecolor": "#D55E00", "linewidth": 0.8}
NULL_COLOUR, CROSS_COLOUR, _ON_MAP = "#882255", "#009E73", "#FF6E9C"
_TAG: dict[str, Any] = {
    "ha": "center",
    "va": "bottom",
    "fontsize": "small",
    "bbox": {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1},
}
_EDGE: dict[str, Any] = {"color": "white", "linewidth": 0.9, "linestyle": "--"}


def shows_cross_polar(problem: Problem) -> bool:
    """Where there is a limit on it, or the beam is not linear."""
    elliptical = problem.coverage.gamma % 90 and problem.coverage.eta % 180
    limited = any(isinstance(limit, CrossPolar) for limit in problem.limits)
    return problem.radiator.polarised and bool(elliptical or limited)


def draw_cut(
    ax: "Axes", cut: Slice, envelope: bool, crossed: bool, floor_db: float, **line: Any
) -> None:
    problem = cut.pattern.problem
    (drawn,) = ax.plot(cut.angles, cut.level(), **line)

    def beside(level: Any, style: str, name: str, colour: Any = None) -> None:
        label = ", ".join(filter(None, [line.get("label"), name]))
        ax.plot(cut.angles, level, style, color=colour or drawn.get_color(), lw=1, label=label)

    if envelope:
        beside(cut.level(copolar=False), ":", "worst polarisation")
    varies = problem.coverage.steered or problem.zone.sphere
    if not isinstance(problem.goal, MaskFile):
        if varies:
            within = "in this cut, " * problem.geometry.planar
            beside(cut.worst(), "--", f"worst sidelobe {within}{_over(problem)}")
    elif (varies or problem.geometry.planar) and not cut.across:  # they run all round the beam
        lowest, highest = envelopes(cut, problem.goal)
        moved = ", moved with the beam" if problem.coverage.reach else ""
        beside(highest, "--", f"highest and lowest {_over(problem)}{moved}")
        ax.plot(cut.angles, lowest, "--", color=drawn.get_color(), lw=1)
        # What a scan brings in from beyond the horizon would hide in the frame.
        if ends := [n for n, m in ((0, 1), (-1, -2)) if highest[n] > max(highest[m] + 1, floor_db)]:
            dots: dict[str, Any] = {"c": drawn.get_color(), "ms": 5, "clip_on": False}
            ax.plot(cut.angles[ends], highest[ends], "o", label="highest beyond ±90°", **dots)
        if cut.nulls and varies:  # these stay put
            nulled = in_any(cut.angles, [null[:2] for null in cut.nulls])
            beside(np.where(nulled, cut.worst(), np.nan), "--", "worst in a null", NULL_COLOUR)
    if crossed:
        beside(cut.crossed(), "-.", "cross-polar", None if "label" in line else CROSS_COLOUR)
    top = max(float(np.nanmax(np.r_[curve.get_ydata(), floor_db])) for curve in ax.get_lines())
    ax.set(xlim=(-90, 90), ylim=(floor_db, top + 3), xticks=range(-90, 91, 30))
    label = r"Angle $\theta$ (degrees)"
    if cut.across:
        label = "Angle from the beam, across that cut (degrees)"
    elif problem.geometry.planar:
        label = rf"Angle $\theta$ at $\phi$ = {problem.coverage.phi:g}° (degrees)"
    ax.set(xlabel=label, ylabel="Response (dB)")
    ax.grid(alpha=0.3, linewidth=0.5)


def _over(problem: Problem) -> str:
    """What an extreme is taken over."""
    coverage = problem.coverage
    over = {
        "azimuths": problem.goal.shaped and problem.geometry.planar,
        "front and back" if problem.geometry.planar else "sphere": problem.zone.sphere,
        f"{len(coverage.listed)} coded aims" if coverage.listed else "scan": coverage.reach,
        "band": coverage.band,
    }
    *most, last = (name for name, held in over.items() if held)
    return "over the " + " and ".join(filter(None, [", ".join(most), last]))


def draw_limits(ax: "Axes", cut: Slice, crossed: bool) -> None:
    """Null sectors, and with `crossed` a cross-polar limit across the half-power beam."""
    known = {drawn.get_gid() for drawn in ax.collections}  # from an array that was drawn before
    shade: dict[str, Any] = {"facecolor": f"{NULL_COLOUR}22", "edgecolor": NULL_COLOUR, "lw": 0.8}
    for index, (low, high, level) in enumerate(cut.nulls):
        if (gid := f"null {low:g} {high:g} {level:g}") not in known:
            label = "_null" if index else "null"
            ax.fill_between([low, high], level + cut.offset, 400, label=label, gid=gid, **shade)
            # At the top, where it hides no curve; in turn lower, as sectors may be neighbours.
            spot = float(np.clip((low + high) / 2, -80, 80)), 0.92 - 0.07 * (index % 3)
            ax.text(*spot, _db(level), transform=ax.get_xaxis_transform(), c=NULL_COLOUR, **_TAG)
    for limit in cut.pattern.problem.limits:
        if crossed and isinstance(limit, CrossPolar) and limit.setting not in known:
            style: dict[str, Any] = {"colors": CROSS_COLOUR, "lw": 2.5, "gid": limit.setting}
            label = f"cross-polar limit, {_db(limit.value)}"
            ax.hlines(limit.value + cut.offset, *_half_power(cut), label=label, **style)


def _db(level: float) -> str:
    return f"{level:g} dB".replace("-", "\N{MINUS SIGN}")


def _half_power(cut: Slice) -> tuple[float, float]:
    lobes = Lobes(cut.angles, cut.pattern.level(cut.toward, copolar=True))
    aim = 0 if cut.across else cut.pattern.problem.coverage.theta
    top = lobes.top((aim, aim))
    under = cut.angles[lobes.level < HALF_POWER * lobes.level[top]]
    peak = cut.angles[top]
    return under[under < peak].max(initial=-90), under[under > peak].min(initial=90)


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
    _outline_nulls(ax, pattern.problem)
    ax.plot(*beam, "+", color="black", markersize=6)
    bar = ax.inset_axes((1.03, 0, 0.04, 1) if region.planar else (1.01, 0, 0.018, 1))
    label = "Response (dB)" if copolar else "Response, any polarisation (dB)"
    ax.figure.colorbar(image, cax=bar, label=label)


def _outline_nulls(ax: "Axes", problem: Problem) -> None:
    for null in (limit for limit in problem.limits if isinstance(limit, Null)):
        right, up = (part[0] for part in null.region.edges(problem.coverage.beam, 0.02)[0])
        if not null.region.planar:  # the whole cone, or only where it meets the cut
            right = np.degrees(np.arcsin(up))[[0, 1, 1, 0]]
            up = np.array([-1, -1, 1, 1]) * (180 if problem.zone.sphere else 8)
        ax.plot(*_closed(right, up), color=_ON_MAP, linewidth=1.2)
        spot = (right.mean(), min(up.max(), 150))
        if null.region.planar:
            spot = right[len(right) * 3 // 4], up[len(up) * 3 // 4]  # midway on its outer edge
        tag = _TAG | {"bbox": _TAG["bbox"] | {"alpha": 0.9}}
        ax.annotate(_db(null.value), spot, (0, 4), textcoords="offset points", **tag)
