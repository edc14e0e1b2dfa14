"""A quick way into our own mlflow.db: many whole runs in one transaction.

MLflow's client spends ten times as long on a run, more than most designs take. This way is used
only while the tables have exactly the columns below; otherwise the client does everything.
"""

import sqlite3
from collections.abc import Sequence
from pathlib import Path

from .content import Content, Known

_TABLES = {
    "runs": "run_uuid, name, source_type, source_name, entry_point_name, user_id, status, "
    "start_time, end_time, source_version, lifecycle_stage, artifact_uri, experiment_id, "
    "deleted_time",
    "params": "key, value, run_uuid",
    "tags": "key, value, run_uuid",
    "metrics": "key, value, timestamp, step, is_nan, run_uuid",
    "latest_metrics": "key, value, timestamp, step, is_nan, run_uuid",
}


class Bulk:
    def __init__(self, path: Path) -> None:
        self.db = sqlite3.connect(path, timeout=30)

    def fits(self) -> bool:
        return all(
            {column[1] for column in self.db.execute(f"PRAGMA table_info({table})")}
            == set(columns.split(", "))
            for table, columns in _TABLES.items()
        )

    def known(self, experiment_id: str) -> list[Known]:
        """Newest first, as MLflow lists them."""
        tags = (
            f"(SELECT value FROM tags WHERE key = '{key}' AND run_uuid = runs.run_uuid)"
            for key in ("design_id", "status", "finished")
        )
        rows = self.db.execute(
            "SELECT run_uuid, artifact_uri, status, lifecycle_stage = 'deleted', "
            f"{', '.join(tags)} FROM runs WHERE experiment_id = ? ORDER BY start_time DESC",
            (int(experiment_id),),
        )
        return [Known(*row) for row in rows]

    def insert(self, experiment_id: str, runs: Sequence[tuple[Known, Content]]) -> None:
        with self.db:
            for known, content in runs:
                id, name, times = known.run_id, content.tags["mlflow.runName"], content.times
                source, place = (
                    ("UNKNOWN", "", "", "unknown"),
                    (known.artifacts, int(experiment_id)),
                )
                metrics = [
                    (key, value, times[1], step, 0, id) for key, value, step in content.metrics
                ]
                rows: dict[str, list[tuple[object, ...]]] = {
                    "runs": [
                        (id, name, *source, known.run_status, *times, "", "active", *place, None)
                    ],
                    "params": [(*item, id) for item in content.params.items()],
                    "tags": [(*item, id) for item in content.tags.items()],
                    "metrics": [*metrics],
                    "latest_metrics": [*{row[0]: row for row in metrics}.values()],
                }
                for table, columns in _TABLES.items():
                    marks = ", ".join("?" * len(columns.split(", ")))
                    self.db.executemany(
                        f"INSERT INTO {table} ({columns}) VALUES ({marks})", rows[table]
                    )
