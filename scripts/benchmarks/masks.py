"""The search for the lowest mask level: known levels, rivals, and `sssta design`."""

import csv
from dataclasses import replace
from pathlib import Path
from statistics import median

import sssta
from experiments.settings.arguments import read_arguments
from experiments.settings.options import DESIGN
from experiments.settings.values import Option, parse
from sssta.methods.gridless import load_kernel

from .placement import evolved_for_mask
from .timing import Figures, Run, command, spread, timed
from .unit import unit_seconds

KNOWN = Path(__file__).parents[2] / "tests" / "data" / "mask_levels.csv"
EXAMPLE = "frequency=2.4GHz theta_ml=20 max_mask_level_db=-25 max_aperture=1.2m min_spacing=70mm"
PANEL = (
    "element=cosine max_width=4 max_aperture=4 guard=19 redesign=uniform max_dipoles=36 effort=5"
)


def spec_of(settings: str) -> sssta.Spec:
    """From words as on the command line."""
    return sssta.Spec(**read_arguments(settings.split(), DESIGN, _one))


def _one(key: str, text: str, option: Option) -> object:
    return parse(key, text, replace(option, many=False))


def _level(spec: sssta.Spec, array: sssta.Array) -> float:
    return sssta.evaluate(spec, array).mask_level_db


def known_levels(run: Run) -> Figures:
    """Each is designed once, beside a CVXPY solve of its own.

    A line's rivals get its count, and evolution its time too.
    """
    load_kernel("minimax")
    for row in csv.DictReader(line for line in KNOWN.read_text().splitlines() if line[0] != "#"):
        spec = spec_of(row["settings"])
        unit, (seconds, array) = unit_seconds(), timed(sssta.design, spec, "gridless")
        found = f"{_level(spec, array):.2f} dB with {len(array)}, in {seconds / unit:.2f} solves"
        if not spec.planar:
            found += f"; equal spacing {_level(spec, sssta.design(spec, 'lattice')):.2f}"
        if not spec.planar and len(array) < 100:
            evolved = (evolved_for_mask(spec, seconds, seed) for seed in range(run.repeats))
            found += f"; evolution {median(_level(spec, each) for each in evolved):.2f}"
        yield f"`{row['settings']}`", found + f"; published {row['published_db'] or 'none'}"


def design_command(run: Run) -> Figures:
    command("experiments.design", *EXAMPLE.split(), cwd=run.scratch)  # fills Numba's cache
    pairs = [
        (command("experiments.design", *EXAMPLE.split(), cwd=run.scratch).seconds, unit_seconds())
        for _ in range(run.repeats)
    ]
    seconds, units = spread((a for a, _ in pairs), " s"), spread(a / b for a, b in pairs)
    yield (
        "the tutorial's first `sssta design`, start to exit",
        f"{seconds}, or {units} CVXPY solves",
    )
    command("experiments.design", *PANEL.split(), "name=panel", cwd=run.scratch)
    run.pictures.mkdir(parents=True, exist_ok=True)
    for name in "design", "panel":
        (picture,) = (run.scratch / "runs" / name / "arrays").glob("*.png")
        (run.pictures / f"{name}.png").write_bytes(picture.read_bytes())
    yield "pictures", f"design.png and panel.png, in {run.pictures}"
