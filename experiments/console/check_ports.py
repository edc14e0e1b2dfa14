"""The ports: their active VSWR as a picture and a table, and their S-parameters as Touchstone."""

import csv
import math
from pathlib import Path

import numpy as np

from sssta.checks.band import covered, over_band
from sssta.checks.loading import users_order
from sssta.checks.ports import PortSweep
from sssta.files.text import inert
from sssta.files.touchstone import touchstone_text
from sssta.measures.pattern import Pattern
from sssta.measures.ports import reflections, vswr_of, worst_reflection
from sssta.physics.model import LIGHT_SPEED
from sssta.problem.coverage import stacked

from ..system.atomic import replacing
from ..system.faults import writing
from .check_files import element_name
from .check_subject import Subject
from .terminal import say

PICTURE, TABLE = "vswr.png", "vswr.csv"
HIGHEST_DRAWN = 10.0
_INK, _LOW, _HIGH, _FAINT = "#1c2430", "#D55E00", "#0072B2", "0.7"


def ports(subject: Subject, pattern: Pattern, asked: float) -> list[str]:
    """The names of the files that it wrote."""
    spec, folder, percent = subject.spec, subject.folder, covered(subject.spec, asked)
    print("\n== Ports: the active VSWR, with every element driven")
    _print_worst(subject, pattern)
    sweep = PortSweep(over_band(spec, pattern, percent)[0], percent)
    each, worst = sweep.by_frequency()
    order, names = users_order(pattern), subject.array.names
    labels = [names[row] if names else str(n) for n, row in enumerate(order, 1)]
    with replacing(folder / TABLE) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["offset_pct", "worst", *map(inert, labels)])
        table = np.column_stack([100 * (sweep.ratios - 1), worst, each[:, order]])
        writer.writerows((table.round(4) + 0.0).tolist())
    _draw(subject, sweep, each, worst, folder / PICTURE)
    hertz = sweep.ratios * (spec.frequency or LIGHT_SPEED)
    with replacing(path := folder / f"array.s{len(order)}p") as file:
        file.write(touchstone_text(hertz, sweep.s()[:, order][:, :, order], labels))
    print(f"VSWR      {folder / PICTURE}, {folder / TABLE}")
    print(f"S-matrix  {path}")
    if any("ohms" in text for text in getattr(spec.touchstone, "notes", ())):
        say("Its header says 50 ohms, but it is against the impedances of your own file.")
    return [PICTURE, TABLE, path.name]


def _print_worst(subject: Subject, pattern: Pattern) -> None:
    coverage, (size, state) = pattern.problem.coverage, worst_reflection(pattern)
    port = int(reflections(pattern, stacked(np.array([state[:2]]), [float(state.ratio)])).argmax())
    where = [f"at element {element_name(subject, port)}"]
    if coverage.reach:
        where.append(f"steered by {math.hypot(*state[:2]):.3g} degrees")
    if coverage.band:
        where.append(f"{100 * (state.ratio - 1):+z.3g}% from the centre frequency")
    else:
        where.append("at the design's one frequency")
    vswr = "infinite, since power flows back into a source" if size >= 1 else f"{vswr_of(size):.2f}"
    say(f"The worst is {vswr}, {', '.join(where)}.")


def _draw(
    subject: Subject, sweep: PortSweep, each: np.ndarray, worst: np.ndarray, path: Path
) -> None:
    from matplotlib.figure import Figure

    spec, coverage = subject.spec, sweep.pattern.problem.coverage
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    by_aim, by_frequency = figure.subplots(1, 2, sharey=True)
    ends = {1.0: _INK}
    if coverage.band:
        ends |= {1 - coverage.band: _LOW, 1 + coverage.band: _HIGH}
    paths = sweep.paths()
    for (plane, (offsets, aims)), dashes in zip(paths.items(), ("-", "--"), strict=False):
        for ratio, colour in ends.items():
            label = f"{100 * (ratio - 1):+.3g}%" if ratio != 1 else "centre frequency"
            label += f", {plane} plane" if spec.planar else ""
            # An infinite one would leave a gap, and so look harmless.
            highest = sweep.vswr(aims, ratio).max(axis=1).clip(max=1e3)
            style = ("o" if coverage.listed else "") + dashes
            by_aim.plot(offsets, highest, style, color=colour, markersize=3, label=label)
    percents, dots = 100 * (sweep.ratios - 1), {"marker": "o", "markersize": 3}
    first, *_ = by_frequency.plot(percents, each.clip(max=1e3), color=_FAINT, lw=0.8, marker=".")
    first.set_label("each element, not steered")
    label = "the worst over the scan" if coverage.reach else "the worst"
    by_frequency.plot(percents, worst.clip(max=1e3), color=_INK, label=label, **dots)
    if coverage.band:
        by_frequency.axvspan(
            -100 * coverage.band, 100 * coverage.band, color="0.93", label="the design's band"
        )
    drawn = np.concatenate([worst, *(line.get_ydata() for line in by_aim.get_lines())])
    top = max(min(drawn.max(), HIGHEST_DRAWN), spec.max_vswr or 1)
    for ax in by_aim, by_frequency:
        if spec.max_vswr:
            ax.axhline(spec.max_vswr, color="#CC79A7", linestyle=":", label="max_vswr")
        ax.grid(alpha=0.3, linewidth=0.5)
        ax.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=2,
            frameon=False,
            fontsize="small",
        )
    steered = "Beam steered from its aim (degrees)"
    by_aim.set(xlabel=steered if coverage.reach else f"{steered}; the design has no scan")
    by_aim.set(ylim=(1, top + 0.08 * (top - 1) + 0.01), ylabel="Active VSWR of the worst element")
    centre = f"{spec.frequency / 1e6:g} MHz" if spec.frequency else "the centre"
    by_frequency.set(xlabel=f"Frequency, from {centre} (%)", ylabel="Active VSWR")
    with writing(path):
        figure.savefig(path, dpi=120)
