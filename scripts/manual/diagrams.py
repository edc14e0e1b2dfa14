"""The two pictures that define the manual's words, and that of a study."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal.windows import taylor

import sssta

BLUE, ORANGE, GREEN, GREY = "#1f77b4", "#d55e00", "#00805c", "#666666"
_SEEN = np.array([[-0.55, 1, 0], [-0.42, 0, 1]])  # x comes toward the reader


def _arrow(ax: Axes, start: Any, end: Any, colour: str, style: str = "-|>") -> None:
    props = {"arrowstyle": style, "color": colour, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", tuple(end), tuple(start), arrowprops=props)


def _unit(theta: Any, phi: Any) -> np.ndarray:
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])


def _frame(ax: Axes, title: str) -> None:
    for end, name in ((1.15, 0, 0), "x"), ((0, 1.3, 0), "y"), ((0, 0, 1.15), "z: broadside"):
        _arrow(ax, (0, 0), _SEEN @ end, "black")
        ax.annotate(name, tuple(_SEEN @ end * 1.07), ha="center", va="center")
    ax.set(xlim=(-1.35, 1.5), ylim=(-0.65, 1.35), aspect="equal", title=title)
    ax.axis("off")


def _beam(ax: Axes, theta: float, phi: float, length: float, label_at: Any) -> np.ndarray:
    _arrow(ax, (0, 0), tip := _SEEN @ _unit(theta, phi) * length, ORANGE)
    ax.text(tip[0] + 0.03, tip[1] + 0.02, "beam", color=ORANGE)
    ax.plot(*(_SEEN @ _unit(np.linspace(0, theta), phi) * 0.6), color=ORANGE)
    ax.annotate("theta_ml", label_at, color=ORANGE, family="monospace")
    return tip


def axes() -> Figure:
    figure = Figure((11, 4.3), dpi=100, layout="constrained")
    line, panel = figure.subplots(1, 2)

    _frame(line, "A line lies along y")
    line.fill(*(_SEEN @ _unit(np.linspace(-90, 90), 90)), color=BLUE, alpha=0.08)
    for y in -0.9, -0.58, -0.3, 0, 0.3, 0.58, 0.9:
        line.plot(*(_SEEN @ [[-0.14, 0.14], [y, y], [0, 0]]), color=BLUE, lw=3)
    _beam(line, 42, 90, 1.2, (0.05, 0.66))
    line.text(-0.48, 0.42, "the cut:\nthe y-z plane", color=BLUE, ha="center")
    for angle in -90, -45, 90:
        x, y = _SEEN @ _unit(angle, 90) * 1.16
        line.text(x, y + 0.06, f"{angle:+}°", color=GREY, ha="center")
    line.text(0.55, -0.24, "dipoles of orientation x", color=BLUE, ha="center")

    _frame(panel, "A panel lies in the x-y plane")
    corners = np.array([[0, 0.9, 0.9, 0], [0, 0, 1.15, 1.15], [0, 0, 0, 0]])
    panel.fill(*(_SEEN @ corners), color=BLUE, alpha=0.12)
    tip = _beam(panel, 52, 66, 1.4, (0.04, 0.64))
    foot = _SEEN @ (_unit(52, 66) * [1.4, 1.4, 0])
    panel.plot(*np.array([(0, 0), foot, tip]).T, color=GREY, ls=":")
    panel.plot(*(_SEEN @ _unit(90, np.linspace(0, 66)) * 0.35), color=GREEN)
    panel.text(-0.12, -0.25, "phi_ml", color=GREEN, family="monospace")
    panel.text(0.1, -0.5, "max_aperture", color=BLUE, family="monospace", ha="center")
    panel.text(0.97, -0.27, "max_width", color=BLUE, family="monospace")
    return figure


def mask() -> Figure:
    """A Taylor taper whose skirt, at the guard, stands above its sidelobes."""
    aim, guard, asked, floor = 20, 10, -18, -45
    angles, y = np.linspace(-30, 70, 2001), 0.5 * np.arange(16)
    sines = np.sin(np.radians(angles)) - np.sin(np.radians(aim))
    field = abs(np.exp(2j * np.pi * np.outer(sines, y)) @ taylor(len(y), 4, 30))
    db = 20 * np.log10(field / field.max())
    masked = abs(angles - aim) >= guard - 1e-9
    top = np.where(masked, db, floor).argmax()
    peaks = np.r_[False, (db[1:-1] > db[:-2]) & (db[1:-1] > db[2:]), False]
    lobe = np.where(peaks & (angles < aim - guard), db, floor).argmax()

    figure = Figure((9, 4.6), dpi=100, layout="constrained")
    ax = figure.subplots()
    for side in (angles[0], aim - guard), (aim + guard, angles[-1]):
        ax.fill_between(side, asked, 8, facecolor=ORANGE + "22", edgecolor=ORANGE)
    ax.plot(angles, db, color=BLUE)
    ax.plot([aim, aim], [floor + 3.5, 3], color=GREY, ls=":")
    ax.text(aim, floor + 1, "theta_ml", ha="center", family="monospace")
    ax.text(-10, -5, "the mask:\nthe pattern must stay out", color=ORANGE, ha="center")
    ax.text(-29, asked + 0.8, "max_mask_level_db", color=ORANGE, family="monospace")
    for edge in aim - guard, aim + guard:
        _arrow(ax, (aim, 2.5), (edge, 2.5), "black", "<|-|>")
        ax.text((aim + edge) / 2, 4, "guard", ha="center", family="monospace")
    half = angles[db >= -3.01]
    _arrow(ax, (half[0], -3), (half[-1], -3), GREEN, "<|-|>")
    notes = (
        ((half[-1], -3), (36, -3.6), "beamwidth, at half power", GREEN),
        ((angles[top], db[top]), (36, -14), "mask level: the highest point\nbeyond the guard", "k"),
        ((angles[lobe], db[lobe]), (-28, -25), "sidelobe level: the highest sidelobe", "k"),
    )
    for at, start, words, colour in notes:
        pointer = {"arrowstyle": "-", "color": colour, "lw": 0.8, "relpos": (start[0] < at[0], 0.4)}
        ax.annotate(words, at, start, color=colour, arrowprops=pointer)
    ax.plot(angles[[top, lobe]], db[[top, lobe]], "ko", ms=5)
    ax.set(xlim=angles[[0, -1]], ylim=(floor, 8), xlabel="Angle from broadside (degrees)")
    ax.set_ylabel("Level, relative to the beam's aim (dB)")
    return figure


def study(folder: Path) -> Figure:
    """The mask level against the number of elements, for each method."""
    figure = Figure((6.5, 4), dpi=100, layout="constrained")
    ax = figure.subplots()
    for method, rows in sssta.load_results(folder).sort_values("dipoles").groupby("method"):
        ax.plot(rows["dipoles"], rows["mask_level_db"], "o-", label=method)
    ax.set(xlabel="Elements", ylabel="Mask level (dB)")
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.3)
    ax.legend()
    return figure
