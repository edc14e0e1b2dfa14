"""A sweep's resolved settings, as a study file that runs the same sweep again."""

import re
from pathlib import Path
from typing import Any

import yaml

from sssta.reference import Reference

from .compose import Sweep
from .options import DESIGN, without_password


def resolved_text(sweep: Sweep) -> str:
    first = sweep.grids[0]
    shared = [key for key in DESIGN if all(axes[key] == first[key] for axes in sweep.grids)]
    tree = {"name": sweep.run["name"], "timeout": sweep.run["timeout"]}
    tree |= {key: _plain(first[key]) for key in shared}
    if len(shared) < len(DESIGN):
        tree["cases"] = [
            {key: _plain(axes[key]) for key in DESIGN if key not in shared} for axes in sweep.grids
        ]
    # Where it ran is recorded, but a replay should not reach for those hosts.
    where = {key: value for key, value in sweep.run.items() if key not in tree and value}
    remarks = "".join(f"# {key}: {without_password(str(value))}\n" for key, value in where.items())
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 100}
    return remarks + yaml.dump(tree, Dumper=dumper, default_flow_style=None, **options)


def _plain(values: list[Any]) -> list[Any]:
    return [copy_name(value) if isinstance(value, Reference) else value for value in values]


def copy_name(reference: Reference) -> str:
    """Where a study keeps its copy of a pattern file."""
    stem = re.sub(r"[^\w-]", "_", Path(reference.name).stem.removesuffix(f".{reference.digest}"))
    return f"references/{stem[:40]}.{reference.digest}.csv"
