"""A sweep's resolved settings, as a study file that runs the same sweep again."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from sssta.files.far_field import FarFieldFile, Picked
from sssta.kinds import Physical
from sssta.reference import Reference

from .compose import Sweep
from .intervals import Interval
from .options import DESIGN, LIMITS, RUN, without_password

UsersFile = Reference | FarFieldFile
_SHAPING = ("samples", "tune", *LIMITS)  # the run settings on which the designs depend


def resolved_text(sweep: Sweep) -> str:
    """For the study's folder, where its copies of the pattern files are."""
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
        plain = [_plain(key, value, lambda file: file.name) for value in values]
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


def _plain(key: str, value: Any, file_name: Callable[[UsersFile], str]) -> Any:
    if isinstance(value, Interval):
        return str(value) if value.key == key else f"${{{value.key}}}"
    if isinstance(value, str | Physical):
        return str(value)  # without the source that an OwnMethod carries
    return file_name(value) if isinstance(value, UsersFile) else value


def _yaml(tree: dict[str, Any], flow: bool | None = None) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 100}
    return yaml.dump(tree, Dumper=dumper, default_flow_style=flow, **options)


def files_of(sweep: Sweep) -> list[UsersFile]:
    """Those that `resolved_text` names."""
    values = (v for axes in sweep.grids for key in ("reference", "element") for v in axes[key])
    return [value for value in values if isinstance(value, UsersFile)]


def copy_name(file: UsersFile | Picked) -> str:
    """Where a study keeps its copy of a pattern, a mask or an element."""
    file = file.file if isinstance(file, Picked) else file
    stem, suffix = Path(file.name).stem.removesuffix(f".{file.digest}"), Path(file.name).suffix
    name = re.sub(r"[^\w-]", "_", stem)[:40] + f".{file.digest}"
    if isinstance(file, Reference):
        return f"references/{name}.csv"
    return f"elements/{name}{suffix if re.fullmatch(r'.[0-9A-Za-z]{1,8}', suffix) else '.txt'}"
