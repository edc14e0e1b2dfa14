"""The picture of `experiment=coupling`: level, VSWR and directivity against min_spacing.

python -m scripts.benchmarks.coupling runs/coupling docs/images/coupling.png
"""

import math
import sys
from pathlib import Path

import matplotlib.figure

import sssta
from experiments.analysis.labels import COLOURS
from sssta.spec import DEFAULTS

LOOKS = {
    "none": ("ideal dipoles", ":", "s"),
    "scored": ("designed as ideal, scored as wires", "--", "x"),
    "designed": ("designed as wires", "-", "o"),
}
ROWS = {
    "mask_level_db": "Mask level (dB)",
    "active_vswr": "Active VSWR",
    "directivity_dbi": "Directivity (dBi)",
}


def draw(study: Path, picture: Path) -> None:
    frame = sssta.load_results(study)
    frame = frame[frame["min_yield"].isna()].sort_values("min_spacing")
    entrants = frame.groupby(["method", "min_white_noise_gain_db"])
    figure = matplotlib.figure.Figure((10, 6.4), layout="constrained")
    panels = figure.subplots(
        3, len(entrants), sharex=True, sharey="row", squeeze=False, height_ratios=(2, 1, 1)
    )
    for ((method, floor), rows), column in zip(entrants, panels.T, strict=True):
        usual = floor == DEFAULTS["min_white_noise_gain_db"]
        column[0].set_title(method if usual else f"{method}, WNG ≥ {floor:g} dB", fontsize=10)
        for coupling, (label, line, marker) in LOOKS.items():
            own = rows[rows["coupling"] == coupling]
            look = {"linestyle": line, "marker": marker, "fillstyle": "none", "label": label}
            for measure, ax in zip(ROWS, column, strict=True):
                ax.plot(own["min_spacing"], own[measure], color=COLOURS[method], **look)
                ax.grid(visible=True, alpha=0.3)
            for spacing in own["min_spacing"][own["active_vswr"] == math.inf]:
                top = column[1].get_xaxis_transform()
                column[1].text(spacing, 1.02, f"{coupling}: ∞", transform=top, ha="center")
    for title, ax in zip(ROWS.values(), panels[:, 0], strict=True):
        ax.set_ylabel(title)
    legend = figure.legend(
        *panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3
    )
    for handle in legend.get_lines():
        handle.set_color("black")
    figure.supxlabel("min_spacing (wavelengths). Where a point is missing, there was no array")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    draw(*map(Path, sys.argv[1:3]))
