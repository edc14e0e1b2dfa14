"""What a design's run holds."""

import numpy as np

from sssta.array import sums_of
from sssta.model import decibels, received
from sssta.target import target_of

from ..labels import design_name
from ..settings.arguments import spelled
from ..store import Record, Store, array_of
from ..tables import FIGURES, SETTINGS

ANGLES = np.arange(-90.0, 91.0)
FLOOR_DB = -60.0  # a null would otherwise squash the chart
RUN_STATUS = {"ok": "FINISHED", "no_solution": "FINISHED", "failed": "FAILED", "timeout": "KILLED"}


def params(record: Record) -> dict[str, str]:
    return {key: spelled(record.row[key]) for key in SETTINGS}


def tags(record: Record) -> dict[str, str]:
    row = record.row
    return {
        "mlflow.runName": design_name(row)[:250],
        "design_id": row["id"],
        "status": row["status"],
        "message": row["message"],
        "engine": row["engine"],
        "versions": ", ".join(f"{name} {version}" for name, version in record.versions.items()),
        "finished": str(record.finished),  # which result of the design this run shows
    }


def metrics(record: Record, store: Store) -> list[tuple[str, float, int]]:
    """Key, value and step. Settings are here too, since params neither sort nor chart as numbers.

    `pattern_db` has the angle for its step, so that the UI overlays the patterns of several runs.
    """
    row = record.row
    found = [
        (key, float(row[key]), 0)
        for key in (*FIGURES, *SETTINGS)
        if isinstance(row.get(key), int | float)
    ]
    if record.dipoles:
        sums = sums_of(array_of(record), ANGLES)
        main = target_of(store.spec(row)).main_polarisation
        levels = np.maximum(decibels(received(ANGLES, sums, *main)), FLOOR_DB).tolist()
        found += [("pattern_db", db, int(angle)) for angle, db in zip(ANGLES, levels, strict=True)]
    return found
