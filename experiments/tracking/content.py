"""What a design's run holds."""

import json
from typing import NamedTuple

import numpy as np

from sssta import Spec
from sssta.measures.pattern import pattern_of
from sssta.physics.model import decibels

from ..analysis.labels import short_name
from ..settings.arguments import spelled
from ..study.csv_views import FIGURES, SETTINGS
from ..study.store import Record, Store, array_of
from .database import VIEW

ANGLES = np.arange(-90.0, 91.0)
FLOOR_DB = -60.0  # a null would otherwise squash the chart
PATTERN = "beam_pattern_db"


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
    # Settings are metrics too, since params neither sort nor chart as numbers.
    numeric = (key for key in (*FIGURES, *SETTINGS) if isinstance(row.get(key), int | float))
    return Content(
        times=(record.finished - int(1000 * row.get("seconds", 0)), record.finished),
        params={key: spelled(row[key]) for key in SETTINGS},
        tags=tags,
        metrics=[(key, float(row[key]), 0) for key in numeric],
    )


def experiment_tags(store: Store) -> dict[str, str]:
    """Each is set only where the experiment lacks it."""
    return {
        "mlflow.experimentKind": "custom_model_development",
        f"mlflow.sharedViewState.{VIEW}": view(),
    }


def view() -> str:
    """The UI's state for our link. Left alone, its runs table shows no measure at all."""
    columns = "dipoles", "error", "peak_sidelobe_db", "theta_ml", "seconds"
    chosen = [f"metrics.`{key}`" for key in columns] + ["tags.`status`", "tags.`design_id`"]
    return json.dumps({"selectedColumns": chosen})


def pattern(record: Record, spec: Spec) -> list[tuple[str, float, int]]:
    """With the angle for its step, so that the UI overlays the patterns of several runs."""
    response = pattern_of(spec, array_of(record)).in_cut(ANGLES)
    levels = np.maximum(decibels(response), FLOOR_DB).tolist()
    return [(PATTERN, level, int(angle)) for angle, level in zip(ANGLES, levels, strict=True)]
