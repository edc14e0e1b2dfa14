"""The checks' patterns, as a picture and as a table."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sssta.checks.curves import cut_db, second_db, second_view
from sssta.limits.mask import Mask
from sssta.limits.nulls import Null
from sssta.measures.pattern import Pattern

from ..system.atomic import replacing
from ..system.faults import writing

_STYLES = ("#1c2430", "-"), ("#D55E00", "--"), ("#0072B2", "-")
FLOOR_DB, DEPTH_DB = -50, 10  # or else so far under the lowest limit


class Panel(NamedTuple):
    title: str
    curves: dict[str, np.ndarray]  # in dB, one row for each view; the ideal pattern comes first


def views(pattern: Pattern, ideal: Pattern) -> np.ndarray:
    """The beam's cut, and a second view if the design has one, at the angles of `ideal`."""
    shown = [cut_db, second_db] if second_view(ideal.problem) else [cut_db]
    return np.array([view(pattern, ideal) for view in shown])


def save_figure(ideal: Pattern, panels: list[Panel], folder: Path) -> None:
    second = second_view(ideal.problem)
    _draw(ideal, panels, folder / "patterns.png")
    curves = {
        f"{label}{suffix} (dB)": levels[view]
        for view, suffix in enumerate(["", f", {second}"][: 1 + bool(second)])
        for panel in panels
        for label, levels in panel.curves.items()
    }
    with replacing(folder / "patterns.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["theta", *curves])
        writer.writerows(np.column_stack([ideal.angles, *curves.values()]).round(4).tolist())


def _draw(ideal: Pattern, panels: list[Panel], path: Path) -> None:
    from matplotlib.figure import Figure

    labels = [r"Angle $\theta$ (degrees)"]
    if ideal.problem.geometry.planar:
        labels = [
            rf"{labels[0]}, at $\phi$ = {ideal.problem.coverage.phi:g}°",
            "Degrees across the beam",
        ]
    elif second_view(ideal.problem):
        labels.append("Cone (degrees): its highest level, in any polarisation")
    levels_asked = (it.value for it in ideal.problem.limits if isinstance(it, Mask | Null))
    floor = min([FLOOR_DB, *(level - DEPTH_DB for level in levels_asked)])
    size = 4 + 4.5 * len(labels), 0.4 + 2.7 * len(panels)
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(panels), len(labels), sharex="col", sharey="row", squeeze=False)
    if ideal.problem.geometry.planar:
        figure.suptitle("Two cuts only: lobes between them can be far higher. Go by the tables.")
    for row, panel in zip(grid, panels, strict=True):
        for (label, levels), (colour, dashes) in zip(panel.curves.items(), _STYLES, strict=False):
            for ax, level in zip(row, levels, strict=True):
                ax.plot(ideal.angles, level, dashes, color=colour, linewidth=1.1, label=label)
                ax.grid(alpha=0.3, linewidth=0.5)
        top = min(max(levels.max() for levels in panel.curves.values()), 40)
        row[0].set(ylim=(floor, top + 3), ylabel="Response (dB)")
        row[0].set_title(panel.title, loc="left", fontweight="bold", fontsize=11)
        row[-1].legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0
        )
    for ax, label in zip(grid[-1], labels, strict=True):
        ax.set(xlim=(-90, 90), xlabel=label, xticks=range(-90, 91, 15))
    with writing(path):
        figure.savefig(path, dpi=120)
