"""A sweep's resolved settings, as a study file that runs the same sweep again."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import yaml

from sssta.files.given import UsersFile, file_of
from sssta.kinds import Physical
from sssta.spec import FILES
from sssta.tables import Nulls

from .compose import Sweep
from .intervals import Interval
from .options import DESIGN, LIMITS, RUN, without_password

_SHAPING = ("samples", "tune", *LIMITS)  # the run settings on which the designs depend


def resolved_text(sweep: Sweep) -> str:
    """For the study's folder, where its copies of the user's files are."""
    tree = {key: sweep.run[key] for key in ("name", "timeout")}
    tree |= {key: sweep.run[key] for key in _SHAPING if sweep.run[key] is not None}
    tree |= _design_tree(sweep, lambda key, values: [_plain(key, v, copy_name) for v in values])
    # Where it ran is recorded, but a replay should not reach for those hosts.
    where = {key: value for key, value in sweep.run.items() if key not in tree and value}
    remarks = "".join(f"# {key}: {without_password(str(value))}\n" for key, value in where.items())
    return remarks + _yaml(tree)


def composed_text(sweep: Sweep) -> str:
    """For --cfg job: every setting, with a list only where there are several values."""

    def written(key: str, values: list[Any]) -> Any:
        plain = [_plain(key, value, lambda _, file: file.name) for value in values]
        return plain if len(plain) > 1 else plain[0]

    run = {key: value for key, value in sweep.run.items() if key in RUN or value is not None}
    del run["experiment"], run["file"]  # their settings are all here
    run["tracking.uri"] = run["tracking.uri"] and without_password(run["tracking.uri"])
    tree = _design_tree(sweep, written) | run
    return _yaml(tree, flow=None if any(isinstance(v, list) for v in tree.values()) else False)


def _design_tree(sweep: Sweep, written: Callable[[str, list[Any]], Any]) -> dict[str, Any]:
    first = sweep.grids[0]
    shared = [key for key in DESIGN if all(axes[key] == first[key] for axes in sweep.grids)]
    tree = {key: written(key, first[key]) for key in shared}
    if len(shared) < len(DESIGN):
        tree["cases"] = [
            {key: written(key, axes[key]) for key in DESIGN if key not in shared}
            for axes in sweep.grids
        ]
    return tree


def _plain(key: str, value: Any, file_name: Callable[[str, UsersFile], str]) -> Any:
    if isinstance(value, Interval):
        return str(value) if value.key == key else f"${{{value.key}}}"
    if isinstance(value, str | Physical | Nulls):
        return str(value)  # without the source that an OwnMethod carries
    return file_name(key, value) if isinstance(value, UsersFile) else value


def _yaml(tree: dict[str, Any], flow: bool | None = None) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 100}
    return yaml.dump(tree, Dumper=dumper, default_flow_style=flow, **options)


def files_of(sweep: Sweep) -> dict[str, UsersFile]:
    """Those that `resolved_text` names, by those names."""
    values = ((key, value) for axes in sweep.grids for key in FILES for value in axes[key])
    return {copy_name(key, file): file for key, file in values if isinstance(file, UsersFile)}


def copy_name(key: str, file: UsersFile) -> str:
    """Where a study keeps its copy of the file that the setting `key` names."""
    stem = Path(file.name).stem.removesuffix(f".{file.digest}")
    suffix = FILES[key].suffix or getattr(file, "suffix", "")
    name = re.sub(r"[^\w-]", "_", stem)[:40]
    return f"{FILES[key].folder}/{name}.{file.digest}{suffix}"


def as_in_row(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A design's settings, with its files by the names of their copies."""
    row = dict(settings)
    for key in FILES.keys() & row.keys():
        file = file_of(row[key])
        row[key] = copy_name(key, file) if file else row[key] and str(row[key])
    return row
