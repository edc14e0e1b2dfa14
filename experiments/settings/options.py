"""The settings of a sweep. Those of a design come from `sssta.Spec`."""

import os
import re
import sys
from collections.abc import Container
from pathlib import Path
from typing import Any

from sssta import InputError
from sssta.errors import shown
from sssta.kinds import Choice, Number
from sssta.methods import TABLE
from sssta.methods.own import NAME as OWN_NAME
from sssta.spec import DEFAULTS, KINDS, MEANINGS

from .grammar import MAX_DESIGNS
from .limits import CAUTIOUS, MEETING, TUNABLE, limit_options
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
# A database's password may hold a / or stand in the query, and SQLAlchemy takes both.
_LOGIN = re.compile(r"(?<=://)[^/@:]*(:(?!\d+/).*)?@")
_SECRET = re.compile(r"(?<=[?&])(password|passwd|pwd|odbc_connect)=[^&]*&?", re.IGNORECASE)
_VARIABLES = {
    "ray.address": ("RAY_ADDRESS", "The designs run on this machine"),
    "tracking.uri": ("MLFLOW_TRACKING_URI", "The runs are kept in <out>/mlflow.db"),
}


class _Methods(Choice):
    """A user's own is only a name here. `compose_sweep` reads its file, if it was typed."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed}, or your own, as file.py:function"

    def check(self, key: str, value: Any) -> str:
        return value if OWN_NAME.fullmatch(str(value)) else super().check(key, value)


class _Goal(Choice):
    @property
    def allowed(self) -> str:
        return "a measure of results.csv, such as error or dipoles, or none"

    def check(self, key: str, value: Any) -> Any:
        word = super().check(key, "none" if value == "null" else value)
        return None if word == "none" else word


DESIGN: Options = {
    "method": Option(_Methods(tuple(TABLE)), "how the array is designed", many=True)
} | {key: Option(KINDS[key], MEANINGS[key], DEFAULTS[key], many=True) for key in KINDS}
PLACE: Options = {
    "out": Option(Text("a folder", optional=False), "where studies are kept", "runs"),
    "name": Option(NAME, "the study, in <out>/<name>"),
}
TRACKING: Options = {
    "tracking.uri": Option(_URI, "MLflow; unset: MLFLOW_TRACKING_URI; none: <out>/mlflow.db")
}
RUN: Options = {
    "experiment": Option(
        Text(", ".join(sorted(path.stem for path in (CONF / "experiment").glob("*.yaml")))),
        "a packaged study, or your own under --config-dir",
    ),
    "file": Option(Text("the path of a YAML file"), "your own study"),
    "samples": Option(
        Number(1, MAX_DESIGNS, whole=True, optional=True), "points drawn from the intervals"
    ),
    "tune": Option(_Goal(("none", *TUNABLE)), "seek the points that are best by this, with Optuna"),
    **PLACE,
    "timeout": Option(Number(0, 1e7, "seconds", above=True, optional=True), "for one design"),
    "recompute": Option(
        Choice(("none", "stale", "all")), "stored designs to redo; stale: by other engine code"
    ),
    "dry_run": Option(Flag(), "count the designs, and those already done"),
    "ray.address": Option(_ADDRESS, "a Ray cluster; unset: RAY_ADDRESS; none: this machine"),
    "ray.num_cpus": Option(
        Number(1, 10_000, whole=True, optional=True), "designs at a time; none: one for each CPU"
    ),
    **TRACKING,
}
LIMITS = limit_options(("max", "min"), TUNABLE, "a limit for tune") | CAUTIOUS | MEETING
SWEEP = DESIGN | RUN | LIMITS


def address(key: str, settings: dict[str, Any], typed: Container[str]) -> str | None:
    """A setting, or else its environment variable, unless `none` was typed.

    The variable may be meant for Ray's or MLflow's own commands, which take more than we do.
    """
    variable, instead = _VARIABLES[key]
    value = os.environ.get(variable)
    if settings[key] or key in typed or not value:
        return settings[key]
    try:
        return SWEEP[key].kind.check(variable, value)
    except InputError:
        print(
            f"note: {variable}={shown(without_password(value))} is left aside, since it is not "
            f"{SWEEP[key].kind.allowed}. {instead}, unless you set {key}.",
            file=sys.stderr,
        )
        return None


def out_folder(settings: dict[str, Any]) -> Path:
    try:
        return Path(settings["out"]).expanduser()
    except RuntimeError:
        raise InputError(f"out={settings['out']} names a home folder that is not known.") from None


def without_password(uri: str) -> str:
    """An address that is fit to print and to record."""
    return _SECRET.sub("", _LOGIN.sub("", uri, count=1))
