"""The checks' patterns, as a picture and as a table."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..system.atomic import replacing
from ..system.faults import writing

_STYLES = ("#1c2430", "-"), ("#D55E00", "--"), ("#0072B2", "-")
FLOOR_DB = -50


class Panel(NamedTuple):
    title: str
    curves: dict[str, np.ndarray]  # in dB; the ideal pattern comes first


def save_figure(angles: np.ndarray, panels: list[Panel], folder: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 0.4 + 2.7 * len(panels)), layout="constrained")
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for ax, panel in zip(axes, panels, strict=True):
        for (label, level), (colour, dashes) in zip(panel.curves.items(), _STYLES, strict=True):
            ax.plot(angles, level, dashes, color=colour, linewidth=1.1, label=label)
        top = min(max(level.max() for level in panel.curves.values()), 40)
        ax.set(xlim=(-90, 90), ylim=(FLOOR_DB, top + 3), ylabel="Response (dB)")
        ax.set_title(panel.title, loc="left", fontweight="bold", fontsize=11)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderaxespad=0)
        ax.grid(alpha=0.3, linewidth=0.5)
    axes[-1].set(xlabel=r"Angle $\theta$ (degrees)", xticks=range(-90, 91, 15))
    with writing(path := folder / "patterns.png"):
        figure.savefig(path, dpi=120)
    curves = {label: level for panel in panels for label, level in panel.curves.items()}
    with replacing(folder / "patterns.csv") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["theta", *(f"{label} (dB)" for label in curves)])
        writer.writerows(np.column_stack([angles, *curves.values()]).round(4).tolist())
