"""`gridless` beside the paper's designs, equal spacing and differential evolution."""

import csv
from dataclasses import replace
from pathlib import Path
from statistics import median

import matplotlib.figure
from matplotlib.axes import Axes

import sssta
from experiments.analysis.labels import COLOURS
from experiments.analysis.published import published
from sssta.methods.gridless import load_kernel
from sssta.spec import DEFAULTS

from .placement import equal_spacing, evolution
from .timing import Figures, Run, spread, timed
from .unit import unit_seconds

KNOWN = Path(__file__).parents[2] / "tests" / "data" / "least_errors.csv"
COUNTS = range(4, 14)
SPECS = (
    sssta.Spec(),
    sssta.Spec(theta_ml=10, gamma=55, alpha=0.75),
    sssta.Spec(theta_ml=30, gamma=55, alpha=0.75),
    sssta.Spec(theta_ml=50, gamma=55, alpha=0.75),
    sssta.Spec(theta_ml=60, gamma=55, alpha=0.75),
    sssta.Spec(theta_ml=-70, gamma=60, eta=-10, alpha=0.8),
)
LARGE = sssta.Spec(theta_ml=30, max_aperture=40, guard=2.5, step=0.25)
MARKERS = {"cs_imdsm": "v", "bcs_imdsm": "s", "airms": "D"}


def _ours(spec: sssta.Spec, count: int) -> tuple[float, float]:
    """Seconds, and the error."""
    seconds, array = timed(sssta.design, replace(spec, max_dipoles=count), "gridless")
    return seconds, sssta.evaluate(spec, array).error


def _compared(spec: sssta.Spec, ax: Axes, seeds: int) -> tuple[str, str]:
    """Draws one scenario. Returns its errors at the count of the paper's best design."""
    ours = {n: _ours(spec, n) for n in COUNTS}
    curves = {
        "best equal spacing": {n: equal_spacing(spec, n) for n in COUNTS},
        "differential evolution, same time": {
            n: median(evolution(spec, n, ours[n][0], seed) for seed in range(seeds)) for n in COUNTS
        },
        "gridless": {n: ours[n][1] for n in COUNTS},
    }
    styles = [("0.55", "-", 4), ("0.15", ":", 1.5), (COLOURS["gridless"], "o-", 1.5)]
    for (label, curve), (colour, line, width) in zip(curves.items(), styles, strict=True):
        ax.plot(COUNTS, [*curve.values()], line, color=colour, lw=width, ms=4, label=label)
    papers = []
    for method, marker in MARKERS.items():
        row = published(DEFAULTS | vars(spec) | {"method": method})
        if row and row["error"]:
            error, count = float(row["error"]), int(row["dipoles"])
            papers.append((error, count))
            ax.plot(count, error, marker, color=COLOURS[method], ms=7, label=f"paper: {method}")
    ax.set(title=rf"$\theta_{{ML}}$ = {spec.theta_ml:g}°", xticks=COUNTS, ylim=(0, None))
    ax.grid(alpha=0.3)
    error, count = min(papers)
    figures = ", ".join(f"{name} {curve[count]:.3f}" for name, curve in curves.items())
    return f"{spec.theta_ml:g}°, {count} dipoles", f"paper {error:.2f}, {figures}"


def beside_rivals(run: Run) -> Figures:
    load_kernel()
    rows = [*csv.DictReader(line for line in KNOWN.read_text().splitlines() if line[0] != "#")]
    specs = [
        sssta.Spec(
            theta_ml=float(row["theta_ml"]), gamma=float(row["gamma"]), eta=float(row["eta"])
        )
        for row in rows
    ]
    times, units = [], []
    for _ in range(run.repeats):
        found = [_ours(spec, int(row["dipoles"])) for spec, row in zip(specs, rows, strict=True)]
        times.append(median(seconds for seconds, _ in found))
        units.append(times[-1] / unit_seconds())
    ratios = [error / float(row["error"]) for (_, error), row in zip(found, rows, strict=True)]
    yield (
        f"error over the least known, {len(rows)} cases",
        f"{min(ratios):.3f} to {max(ratios):.3f}",
    )
    yield "their median time", f"{spread(times, ' s')}, or {spread(units)} CVXPY solves"
    large = [_ours(LARGE, 40) for _ in range(run.repeats)]
    yield "40 dipoles over 40 wavelengths", spread((seconds for seconds, _ in large), " s")
    yield "their error", f"{large[0][1]:.3f}, and equally spaced {equal_spacing(LARGE, 40):.3f}"

    figure = matplotlib.figure.Figure((10, 6.4), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True)
    for spec, ax in zip(SPECS, panels.flat, strict=True):
        yield _compared(spec, ax, run.repeats)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("Dipoles")
    figure.supylabel("Error")
    run.pictures.mkdir(parents=True, exist_ok=True)
    figure.savefig(run.pictures / "gridless.png", dpi=110)
    yield "picture", str(run.pictures / "gridless.png")
