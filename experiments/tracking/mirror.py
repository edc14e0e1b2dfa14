"""Bring one MLflow experiment in line with a store: exactly one run for each design.

Nothing is remembered between starts. The runs' own tags tell what is there, and every step can be
repeated, so an interruption anywhere is mended the next time.
"""

import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag, ViewType
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from ..study.csv_views import write_dipoles
from ..study.store import Record, Store
from . import database
from .bulk import Bulk
from .content import Content, Known, content_of, view

_PAGE = 200  # runs; a page must arrive well within the driver's patience


def _known(run: Run) -> Known:
    info, tags = run.info, map(run.data.tags.get, ("design_id", "status", "finished"))
    return Known(
        info.run_id, info.artifact_uri, info.status, info.lifecycle_stage == "deleted", *tags
    )


class Mirror:
    def __init__(self, store: Store, uri: str | None, say: Callable[..., None]) -> None:
        """`say()` is called after each answer from MLflow, and `say(note=...)` for the user."""
        out = store.folder.parent
        self.store, self.uri, self.say = store, uri or database.located(out), say
        self.client = MlflowClient(self.uri)
        self.experiment_id = self._experiment(store.folder.name)
        self.location = self.client.get_experiment(self.experiment_id).artifact_location
        self.bulk = bulk if not uri and (bulk := Bulk(out / database.FILE)).fits() else None
        self.runs: dict[str | None, Known] = {}  # by design: its best run, which may be deleted
        found = self.bulk.known(self.experiment_id) if self.bulk else self._search()
        for run in sorted(found, key=lambda run: (run.deleted, run.run_status == "RUNNING")):
            best = self.runs.setdefault(run.design_id, run)
            if run.design_id and not run.deleted and best.run_id != run.run_id:
                self.client.delete_run(run.run_id)
                self.say()

    def _experiment(self, name: str) -> str:
        experiment = self.client.get_experiment_by_name(name)
        self.say()
        tags = {
            "mlflow.experimentKind": "custom_model_development",
            f"mlflow.sharedViewState.{database.VIEW}": view(),
        }
        if experiment is None:
            served = self.uri.startswith("http")  # a server has its own place for artifacts
            location = None if served else database.artifact_uri(self.store.folder)
            return self.client.create_experiment(name, location, tags)
        if experiment.lifecycle_stage == "deleted":
            self.client.restore_experiment(experiment.experiment_id)
            self.say(note=f"The MLflow experiment {name} had been deleted, and is restored.")
        for key in tags.keys() - experiment.tags.keys():
            self.client.set_experiment_tag(experiment.experiment_id, key, tags[key])
        return experiment.experiment_id

    def _search(self) -> Iterator[Known]:
        token = None
        while True:
            page = self.client.search_runs(
                [self.experiment_id],
                run_view_type=ViewType.ALL,
                max_results=_PAGE,
                page_token=token,
            )
            self.say()
            yield from map(_known, page)
            if not (token := page.token):
                return

    def log(self, records: Sequence[Record]) -> Iterator[str]:
        """Yields each design's id once its run is whole."""
        if self.bulk:
            new = []
            for record in (record for record in records if record.row["id"] not in self.runs):
                run_id = uuid.uuid4().hex
                run = Known.whole(run_id, f"{self.location}/{run_id}/artifacts", record)
                self._upload_dipoles(run, record)
                new.append((run, self._content(record)))
            self.bulk.insert(self.experiment_id, new)
            self.runs |= {run.design_id: run for run, _ in new}
        for record in records:
            run = self._reusable(record) or self._created(record)
            if run != (whole := Known.whole(run.run_id, run.artifacts, record)):
                self._fill(run, whole, record)
            self.runs[whole.design_id] = whole
            yield record.row["id"]

    def _content(self, record: Record) -> Content:
        return content_of(record, self.store.spec(record.row))

    def _reusable(self, record: Record) -> Known | None:
        """The design's run, unless it shows another array: metrics cannot be taken back."""
        run = self.runs.get(record.row["id"])
        if run and run.finished == str(record.finished):
            if run.deleted:
                self.client.restore_run(run.run_id)
            return run._replace(deleted=False)
        if run and not run.deleted:
            if run.status != "ok":
                return run
            self.client.delete_run(run.run_id)
        return None

    def _created(self, record: Record) -> Known:
        content = self._content(record)
        return _known(self.client.create_run(self.experiment_id, content.times[0], content.tags))

    def _fill(self, run: Known, whole: Known, record: Record) -> None:
        content, reused = self._content(record), run.finished != whole.finished
        if reused:  # it must not look whole until it is
            self.client.update_run(run.run_id, "RUNNING")
        self.say()
        self.client.log_batch(
            run.run_id,
            # With the result's own time on each metric, MLflow drops a repeated one.
            [Metric(key, value, record.finished, step) for key, value, step in content.metrics],
            [Param(*item) for item in content.params.items()],
            [RunTag(*item) for item in content.tags.items() if reused],
            synchronous=True,
        )
        self.say()
        self._upload_dipoles(run, record)
        self.client.set_terminated(run.run_id, whole.run_status, record.finished)

    def _upload_dipoles(self, run: Known, record: Record) -> None:
        if record.dipoles:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "dipoles.csv")
                with path.open("w", encoding="utf-8", newline="") as file:
                    write_dipoles([record], file)
                self._upload(run, path)

    def _upload(self, run: Known, path: Path) -> None:
        get_artifact_repository(run.artifacts, self.uri).log_artifact(str(path))
        self.say()

    def attach(self, report: Path) -> None:
        """To the first design's run, so that the experiment holds no run that is not a design."""
        run = self.runs[next(self.store.records()).row["id"]]
        self._upload(run, report)
        link = f"./#/experiments/{self.experiment_id}/runs/{run.run_id}/artifacts/{report.name}"
        note = self.client.get_experiment(self.experiment_id).tags.get("mlflow.note.content", "")
        if not note or note.startswith("[The study's report]"):  # a user's own note stays
            text = f"[The study's report]({link})"
            self.client.set_experiment_tag(self.experiment_id, "mlflow.note.content", text)
