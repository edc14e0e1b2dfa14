"""What a design's run holds."""

import math
import sys
from itertools import islice
from typing import NamedTuple

import numpy as np

from sssta import Spec
from sssta.physics.model import decibels
from sssta.scoring import pattern_of

from ..analysis.asked import asked, limited
from ..analysis.goals import aim
from ..analysis.labels import short_name
from ..settings.arguments import spelled
from ..study.csv_views import FIGURES, SETTINGS
from ..study.store import Record, Store, array_of
from .dashboard import LOADED, PATTERN, view
from .database import VIEW

ANGLES = np.arange(-90.0, 91.0)
FLOOR_DB = -60.0  # a null would otherwise squash the chart
LONG = 12  # wavelengths; from there on, one sample a degree can miss a lobe's top by 0.5 dB
LARGEST = sys.float_info.max  # what MLflow keeps for infinity; it sorts and filters as that would
VIEW_TAG = f"mlflow.sharedViewState.{VIEW}"


class Content(NamedTuple):
    times: tuple[int, int]  # start and end
    params: dict[str, str]
    tags: dict[str, str]
    metrics: list[tuple[str, float, int]]  # key, value and step, in order of step for each key


def content_of(record: Record) -> Content:
    row = record.row
    tags = {key: row[key] for key in ("status", "message", "engine")} | {
        "mlflow.runName": short_name(row)[:250],
        "design_id": row["id"],
        "versions": ", ".join(f"{name} {version}" for name, version in record.versions.items()),
        "finished": str(record.finished),
    }
    if row["status"] == "ok":
        tags["cautions"] = row.get("cautions") or "none"
    # Settings are metrics too, since params neither sort nor chart as numbers.
    numeric = (key for key in (*FIGURES, *SETTINGS) if isinstance(row.get(key), int | float))
    values = {key: float(row[key]) for key in numeric}
    if "active_vswr" in values:
        tags["infinite"] = " ".join(key for key in values if math.isinf(values[key])) or "none"
    return Content(
        times=(record.finished - int(1000 * row.get("seconds", 0)), record.finished),
        params={key: spelled(row[key]) for key in SETTINGS},
        tags=tags,
        metrics=[(key, max(-LARGEST, min(value, LARGEST)), 0) for key, value in values.items()],
    )


def experiment_tags(store: Store) -> dict[str, str]:
    designs, first = store.planned(), list(islice(store.rows(), LOADED))
    given = {key for settings in designs for key in settings}
    swept = [
        key
        for key in SETTINGS
        if key in given and any(each.get(key) != designs[0].get(key) for each in designs)
    ]
    more = [limit.measure for limit in asked(first)] if first else []
    more += ["active_vswr"] * any("active_vswr" in row for row in first)
    more += ["meets"] * any(map(limited, first))
    return {
        "mlflow.experimentKind": "custom_model_development",
        VIEW_TAG: view(swept, len(designs), aim(first) if first else "error", more),
    }


def pattern(record: Record, spec: Spec) -> list[tuple[str, float, int]]:
    """With the angle for its step, so that the UI overlays the patterns of several runs.

    Steps are whole numbers, so a long array gets the highest level within each degree.
    """
    drawn = pattern_of(spec, array_of(record))
    side = int(record.row["aperture"] // LONG)
    within = np.clip(ANGLES[:, None] + np.arange(-side, side + 1) / (2 * side + 1), -90, 90)
    response = drawn.in_cut(within.ravel()).reshape(within.shape).max(axis=1)
    levels = np.maximum(decibels(response), FLOOR_DB).tolist()
    return [(PATTERN, level, int(angle)) for angle, level in zip(ANGLES, levels, strict=True)]
