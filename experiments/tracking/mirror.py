"""Bring one MLflow experiment in line with a store: exactly one run for each design.

Nothing is remembered between starts. The runs' own tags tell what is there, and every step can be
repeated, so an interruption anywhere is mended the next time.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag, ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from ..store import Record, Store
from ..tables import write_dipoles
from . import content
from .database import artifact_uri

_PAGE = 200  # runs; a page must arrive well within the driver's patience


class _Known(NamedTuple):
    run_id: str
    artifacts: str
    run_status: str
    status: str | None
    finished: str | None
    deleted: bool

    @classmethod
    def of(cls, run: Run) -> "_Known":
        info, tags = run.info, run.data.tags
        deleted = info.lifecycle_stage == "deleted"
        state = info.status, tags.get("status"), tags.get("finished"), deleted
        return cls(info.run_id, info.artifact_uri, *state)


class Mirror:
    def __init__(self, store: Store, uri: str, say: Callable[..., None]) -> None:
        """`say()` is called after each answer from MLflow, and `say(note=...)` for the user."""
        self.store, self.uri, self.say = store, uri, say
        self.client = MlflowClient(uri)
        self.experiment_id = self._experiment(store.folder.name)
        self.runs = self._runs()

    def _experiment(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        self.say()
        if experiment is None:
            served = self.uri.startswith("http")  # a server has its own place for artifacts
            location = None if served else artifact_uri(self.store.folder)
            kind = {"mlflow.experimentKind": "custom_model_development"}
            return self.client.create_experiment(name, location, kind)
        if experiment.lifecycle_stage == "deleted":
            self.client.restore_experiment(experiment.experiment_id)
            self.say(note=f"The MLflow experiment {name} had been deleted, and is restored.")
        return experiment.experiment_id

    def _runs(self) -> dict[str, _Known]:
        """By design: its live run, else its newest deleted one."""
        runs: dict[str, _Known] = {}
        doubles, token = [], None
        while True:
            page = self.client.search_runs(
                [self.experiment_id],
                run_view_type=ViewType.ALL,
                max_results=_PAGE,
                page_token=token,
            )
            self.say()
            for run in page:
                id, known = run.data.tags.get("design_id"), _Known.of(run)
                if id and (id not in runs or (runs[id].deleted and not known.deleted)):
                    runs[id] = known
                elif id and not known.deleted and runs[id].run_id != known.run_id:
                    doubles.append(known.run_id)
            if not (token := page.token):
                break
        for run_id in doubles:
            self.client.delete_run(run_id)
            self.say()
        return runs

    def log(self, record: Record) -> None:
        tags, run_status = content.tags(record), content.RUN_STATUS[record.row["status"]]
        run = self.runs.get(tags["design_id"])
        same = run is not None and run.finished == tags["finished"]
        if run and same and run.deleted:
            self.client.restore_run(run.run_id)
        elif run and not same and (run.deleted or run.status == "ok"):
            if not run.deleted:  # its metrics, the pattern among them, cannot be taken back
                self.client.delete_run(run.run_id)
            run = None
        if run is None:
            started = record.finished - int(1000 * record.row.get("seconds", 0))
            run = _Known.of(self.client.create_run(self.experiment_id, started, tags))
            self.say()
            same = True
        if not same:
            self.client.update_run(run.run_id, "RUNNING")
        if not same or run.run_status != run_status:
            self._fill(run, record, {} if same else tags)
            self.client.set_terminated(run.run_id, run_status, record.finished)
        state = run_status, tags["status"], tags["finished"], False
        self.runs[tags["design_id"]] = _Known(run.run_id, run.artifacts, *state)

    def _fill(self, run: _Known, record: Record, tags: dict[str, str]) -> None:
        # With the result's own time on each metric, MLflow drops a repeated one.
        metrics = content.metrics(record, self.store)
        self.client.log_batch(
            run.run_id,
            [Metric(key, value, record.finished, step) for key, value, step in metrics],
            [Param(*item) for item in content.params(record).items()],
            [RunTag(*item) for item in tags.items()],
            synchronous=True,
        )
        self.say()
        if record.dipoles:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "dipoles.csv")
                with path.open("w", encoding="utf-8", newline="") as file:
                    write_dipoles([record], file)
                self._upload(run, path)

    def _upload(self, run: _Known, path: Path) -> None:
        get_artifact_repository(run.artifacts, self.uri).log_artifact(str(path))
        self.say()

    def attach(self, report: Path) -> None:
        """To the first design's run, so that the experiment holds no run that is not a design."""
        run = self.runs[next(self.store.records()).row["id"]]
        self._upload(run, report)
        link = f"#/experiments/{self.experiment_id}/runs/{run.run_id}/artifacts/{report.name}"
        note = self.client.get_experiment(self.experiment_id).tags.get("mlflow.note.content", "")
        if not note or note.startswith("[The study's report]"):  # a user's own note stays
            text = f"[The study's report]({link})"
            self.client.set_experiment_tag(self.experiment_id, "mlflow.note.content", text)
