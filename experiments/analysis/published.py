"""The paper's own figures, to stand beside ours."""

import csv
from functools import cache
from pathlib import Path

from sssta.spec import DEFAULTS

from ..study.store import Row

_VARIED = ("theta_ml", "gamma", "eta", "alpha", "M")
_FREE = (*_VARIED, "imdsm_rule", "solver")


@cache
def _table() -> dict[tuple[object, ...], dict[str, str]]:
    lines = Path(__file__).with_name("published.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {(row["method"], *(float(row[key]) for key in _VARIED)): row for row in rows}


def published(row: Row) -> dict[str, str] | None:
    """The paper's row for the same request, if it has one."""
    if any(row[key] != default for key, default in DEFAULTS.items() if key not in _FREE):
        return None
    return _table().get((row["method"], *(row[key] for key in _VARIED)))
