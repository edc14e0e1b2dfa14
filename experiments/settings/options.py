"""The settings of a sweep. Those of a design come from `sssta.Spec`."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from sssta import InputError
from sssta.kinds import Choice, Number
from sssta.methods import METHOD
from sssta.spec import DEFAULTS, KINDS, MEANINGS

from .values import Flag, Option, Options, Text

_PACKAGE = Path(__file__).parent.parent
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

# One plain folder name on any system, which is not MLflow's database or one of its journals.
NAME = Text(
    "a folder name of up to 80 characters, with no / \\ or : and no leading dot, "
    "other than mlflow.db",
    r"(?![.\s])(?!(?i:mlflow\.db))[^/\\:]{1,80}(?<!\s)",
)
_ADDRESS = Text("auto, local or host:port", r"auto|local|[\w.\[\]:-]+:\d{1,5}")
_URI = Text(
    "an http or https address, or a sqlite, postgresql, mysql or mssql URI",
    r"https?://[^\s/]+\S*|sqlite:///.+|(postgresql|mysql|mssql)(\+\w+)?://.+",
)

DESIGN: Options = {"method": Option(METHOD, "how the array is designed", many=True)} | {
    key: Option(KINDS[key], MEANINGS[key], DEFAULTS[key], many=True) for key in KINDS
}
PLACE: Options = {
    "out": Option(Text("a folder", optional=False), "where studies are kept", "runs"),
    "name": Option(NAME, "the study, in <out>/<name>"),
}
TRACKING: Options = {
    "tracking.uri": Option(_URI, "MLflow; none: MLFLOW_TRACKING_URI, else <out>/mlflow.db")
}
RUN: Options = {
    "experiment": Option(
        Choice(tuple(sorted(path.stem for path in (CONF / "experiment").glob("*.yaml")))),
        "a packaged study",
    ),
    "file": Option(Text("the path of a YAML file"), "your own study"),
    **PLACE,
    "timeout": Option(Number(0, 1e7, "seconds", above=True, optional=True), "for one design"),
    "recompute": Option(
        Choice(("none", "stale", "all")), "stored designs to redo; stale: by other engine code"
    ),
    "dry_run": Option(Flag(), "count the designs, and those already done"),
    "ray.address": Option(_ADDRESS, "a Ray cluster; none: RAY_ADDRESS, else start Ray here"),
    "ray.num_cpus": Option(
        Number(1, 10_000, whole=True, optional=True), "designs at a time; none: one for each CPU"
    ),
    **TRACKING,
}
SWEEP = DESIGN | RUN


def address(settings: dict[str, Any], key: str, variable: str) -> str | None:
    """A setting, or the environment variable that stands for it."""
    return settings[key] or SWEEP[key].kind.check(variable, os.environ.get(variable) or None)


def out_folder(settings: dict[str, Any]) -> Path:
    try:
        return Path(settings["out"]).expanduser()
    except RuntimeError:
        raise InputError(f"out={settings['out']} names a home folder that is not known.") from None


def without_password(uri: str) -> str:
    """An address that is fit to print and to record."""
    try:
        login = urlsplit(uri).netloc.rpartition("@")[0]
    except ValueError:
        return uri
    return uri.replace(login + "@", "", 1) if login else uri
