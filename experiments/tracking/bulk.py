"""A quick way into our own mlflow.db: many whole runs in one transaction, and no import of MLflow.

MLflow's client spends ten times as long on a run, more than most designs take. This way is used
only while the tables have exactly the columns below; otherwise the client does everything.
"""

import secrets
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ..study.csv_views import FIGURES
from .client import LACKS, NAME, TAGS, Client, Entry, Experiment, Known, Points
from .content import Content
from .dashboard import PATTERN
from .database import sqlite_uri

_TABLES = {
    "experiments": "experiment_id, name, artifact_location, lifecycle_stage, creation_time, "
    "last_update_time, workspace",
    "experiment_tags": "key, value, experiment_id",
    "runs": "run_uuid, name, source_type, source_name, entry_point_name, user_id, status, "
    "start_time, end_time, source_version, lifecycle_stage, artifact_uri, experiment_id, "
    "deleted_time",
    "params": "key, value, run_uuid",
    "tags": "key, value, run_uuid",
    "metrics": "key, value, timestamp, step, is_nan, run_uuid",
    "latest_metrics": "key, value, timestamp, step, is_nan, run_uuid",
}
_WORKSPACE = "default"
_CACHE_KIB = 2**15


class Bulk(Client):
    batch = 100

    def __init__(self, path: Path, alive: Callable[..., None]) -> None:
        super().__init__(sqlite_uri(path), alive)
        self.db = sqlite3.connect(path, timeout=30)
        self.db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")

    def fits(self) -> bool:
        return all(
            {column[1] for column in self.db.execute(f"PRAGMA table_info({table})")}
            == set(columns.split(", "))
            for table, columns in _TABLES.items()
        )

    def _put(self, table: str, rows: Iterable[tuple[object, ...]]) -> None:
        columns = _TABLES[table]
        marks = ", ".join("?" * len(columns.split(", ")))
        self.db.executemany(f"REPLACE INTO {table} ({columns}) VALUES ({marks})", rows)

    def experiment(self, name: str) -> Experiment | None:
        for id, artifacts, stage in self.db.execute(
            "SELECT experiment_id, artifact_location, lifecycle_stage FROM experiments "
            "WHERE name = ? AND workspace = ?",
            (name, _WORKSPACE),
        ).fetchall():
            query = "SELECT key, value FROM experiment_tags WHERE experiment_id = ?"
            tags = dict(self.db.execute(query, (id,)))
            return Experiment(str(id), artifacts, stage == "deleted", tags)
        return None

    def create_experiment(self, name: str, artifacts: str | None) -> None:
        with self.db:
            self._put(
                "experiments", [(None, name, artifacts, "active", _now(), _now(), _WORKSPACE)]
            )

    def tag_experiment(self, experiment: Experiment, key: str, value: str) -> None:
        with self.db:
            self._put("experiment_tags", [(key, value, int(experiment.id))])

    def known(self, experiment: Experiment) -> Iterator[Known]:
        def value(table: str, key: str) -> str:
            return f"(SELECT value FROM {table} WHERE key = '{key}' AND run_uuid = runs.run_uuid)"

        rows = self.db.execute(
            "SELECT run_uuid, artifact_uri, status, lifecycle_stage = 'deleted', "
            f"{value('latest_metrics', PATTERN)} IS NOT NULL, "
            f"{', '.join(value('tags', key) for key in TAGS)} "
            "FROM runs WHERE experiment_id = ? ORDER BY start_time DESC",
            (int(experiment.id),),
        )
        return map(Known._make, rows.fetchall())

    def delete(self, runs: Sequence[Known]) -> None:
        with self.db:
            self.db.executemany(
                "UPDATE runs SET lifecycle_stage = 'deleted', deleted_time = ? WHERE run_uuid = ?",
                [(_now(), run.run_id) for run in runs],
            )

    def create(self, experiment: Experiment, entries: Sequence[Entry]) -> list[Known]:
        # Rising ids keep the writes at the ends of the indexes, however large those grow.
        ids = (f"{time.time_ns():016x}{secrets.token_hex(8)}" for _ in entries)
        runs = [
            self._with_file(entry.known(id, f"{experiment.artifacts}/{id}/artifacts"), entry)
            for id, entry in zip(ids, entries, strict=True)
        ]
        with self.db:
            for run, (content, *_) in zip(runs, entries, strict=True):
                head = run.run_id, content.tags[NAME], "UNKNOWN", "", "", "unknown", run.run_status
                tail = "", "active", run.artifacts, int(experiment.id), None
                self._put("runs", [(*head, *content.times, *tail)])
                self._put_content(run, content, content.tags)
        return runs

    def mend(self, runs: Sequence[tuple[Known, Entry]]) -> list[Known]:
        mended = [
            self._with_file(entry.known(run.run_id, run.artifacts, run.has_pattern), entry)
            for run, entry in runs
        ]
        with self.db:
            for run, (_, (content, *_)) in zip(mended, runs, strict=True):
                keys = {*FIGURES, *(key for key, _, _ in content.metrics)}
                for table, old in ("metrics", keys), ("latest_metrics", keys), ("tags", {LACKS}):
                    query = f"DELETE FROM {table} WHERE key = ? AND run_uuid = ?"
                    self.db.executemany(query, [(key, run.run_id) for key in old])
                self.db.execute(
                    "UPDATE runs SET status = ?, end_time = ? WHERE run_uuid = ?",
                    (run.run_status, content.times[1], run.run_id),
                )
                tags = {key: value for key, value in content.tags.items() if key != NAME}
                self._put_content(run, content, tags)
        return mended

    def _with_file(self, run: Known, entry: Entry) -> Known:
        return run if self._stored(run, entry) else run._replace(lacks="dipoles.csv")

    def _put_content(self, run: Known, content: Content, tags: dict[str, str]) -> None:
        tags = tags | ({LACKS: run.lacks} if run.lacks else {})
        self._put("params", [(*item, run.run_id) for item in content.params.items()])
        self._put("tags", [(*item, run.run_id) for item in tags.items()])
        self._put_metrics(run, content.metrics, content.times[1])

    def draw(self, patterns: Sequence[tuple[Known, Points, int]]) -> None:
        with self.db:
            for pattern in patterns:
                self._put_metrics(*pattern)

    def _put_metrics(self, run: Known, points: Points, time: int) -> None:
        rows = [(key, value, time, step, 0, run.run_id) for key, value, step in points]
        self._put("metrics", rows)
        self._put("latest_metrics", {row[0]: row for row in rows}.values())

    def upload(self, run: Known, name: str, content: bytes) -> None:
        if not run.artifacts.startswith("file:"):  # the experiment was made in MLflow's UI
            super().upload(run, name, content)
            return
        folder = Path(url2pathname(urlsplit(run.artifacts).path))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _now() -> int:
    return time.time_ns() // 10**6
