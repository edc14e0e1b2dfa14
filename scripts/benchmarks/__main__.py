"""Measure sssta beside the alternatives, and print a Markdown table. Keep the machine idle."""

import argparse
import platform
import re
import tempfile
from importlib import import_module
from pathlib import Path

from joblib import cpu_count

from sssta.provenance import versions

from .timing import Run

ROWS = {
    "l1": "solver.beside_rivals",
    "paper": "sweeps.paper",
    "quick": "sweeps.quick",
    "workers": "scale.workers",
    "server": "scale.server",
    "overhead": "sweeps.overhead",
    "atlas": "sweeps.atlas",
    "M": "growth.with_grid",
    "aperture": "growth.with_aperture",
    "designs": "scale.many_designs",
    "kills": "kills.at_seeded_moments",
    "gridless": "gridless.beside_rivals",
    "masks": "masks.known_levels",
    "panels": "discs.small",
    "large": "discs.large",
    "cores": "parallel.two_cores",
    "small": "parallel.small_line",
    "serial": "parallel.useful_cores",
    "remedies": "unmet.remedies",
    "design": "masks.design_command",
    "built": "built.known_levels",
    "thinning": "thinning_rivals.beside_rivals",
    "wires": "built.many_wires",
    "yields": "built.yields",
    "bits": "built.bits",
    "tuning": "tuning.beside_sobol",
    "files": "files.far_fields",
}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor()


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark.sh", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(ROWS)}; by default all")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--pictures", type=Path, default=Path("runs"), help="where they go")
    parser.add_argument(
        "--against", default="8c2308e", help="a commit; by default the last release"
    )
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]}. The rows are {', '.join(ROWS)}.")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1.")
    libraries = ", ".join(f"{name} {version}" for name, version in versions().items())
    print(f"{processor()}, {cpu_count()} cores; {libraries}")
    print("Each figure is the median over its repeats, with the least and the greatest.")
    for row in options.rows or ROWS:
        module, function = ROWS[row].split(".")
        print(f"\n### {row}\n\n| what | measured |\n| --- | --- |")
        with tempfile.TemporaryDirectory() as folder:
            measure = getattr(import_module(f".{module}", __package__), function)
            run = Run(options.repeats, Path(folder), options.pictures, options.against)
            for what, figure in measure(run):
                print(f"| {what} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
