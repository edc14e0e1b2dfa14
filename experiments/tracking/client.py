"""All that we ask of MLflow, through its own client."""

import math
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..study.csv_views import FIGURES
from .content import Content
from .dashboard import PATTERN

T = TypeVar("T")
PAGE = 200  # runs; a page must arrive well within the driver's patience
THREADS = 4  # requests at a time, as many as a server has workers by default
LACKS = "missing_artifact"  # a tag, for as long as a run's dipoles.csv could not be stored
NAME = "mlflow.runName"
_CHANGED = AttributeError, ImportError, TypeError  # from a private part of another MLflow
Points = list[tuple[str, float, int]]  # key, value and step


class Experiment(NamedTuple):
    id: str
    artifacts: str
    deleted: bool
    tags: dict[str, str]


class Known(NamedTuple):
    """Enough of a run to tell whether it is ours, whole and current. The last six are tags."""

    run_id: str
    artifacts: str
    run_status: str
    deleted: bool
    has_pattern: bool
    design_id: str | None
    status: str | None
    finished: str | None  # which result of the design the run shows
    edition: str | None  # and which scoring of that result
    study: str | None
    lacks: str | None


TAGS = "design_id", "status", "finished", "edition", "study", LACKS


class Entry(NamedTuple):
    """A run as it should be."""

    content: Content
    run_status: str
    dipoles: bytes  # the content of dipoles.csv, if there is an array

    def known(self, run_id: str, artifacts: str, has_pattern: bool = False) -> Known:
        tags = map(self.content.tags.get, TAGS)
        return Known(run_id, artifacts, self.run_status, False, has_pattern, *tags)


class Client:
    """`alive()` is called after each answer from MLflow, and `alive(loading=True)` before a step
    that is long even when all is well.
    """

    batch = 20  # runs between looks at the clock

    def __init__(self, uri: str, alive: Callable[..., None]) -> None:
        self.uri, self.alive = uri, alive
        self.refusal: Exception | None = None  # why the last dipoles.csv was not stored

    @cached_property
    def mlflow(self) -> Any:
        self.alive(loading=True)
        from mlflow import MlflowClient

        if not self.uri.startswith("http"):
            self.alive()
            _knock(self.uri)
            self.alive(loading=True)  # a new database gets its tables
        client = MlflowClient(self.uri)
        self.alive()
        return client

    def _each(self, call: Callable[..., T], items: Sequence[tuple[Any, ...]]) -> list[T]:
        if not self.uri.startswith("http"):
            return [call(*item) for item in items]
        with ThreadPoolExecutor(THREADS) as threads:
            return list(threads.map(lambda item: call(*item), items))

    def experiment(self, name: str) -> Experiment | None:
        found = self.mlflow.get_experiment_by_name(name)
        self.alive()
        return found and Experiment(
            found.experiment_id,
            found.artifact_location,
            found.lifecycle_stage == "deleted",
            found.tags,
        )

    def create_experiment(self, name: str, artifacts: str | None) -> None:
        self.mlflow.create_experiment(name, artifacts)

    def tag_experiment(self, experiment: Experiment, key: str, value: str) -> None:
        self.mlflow.set_experiment_tag(experiment.id, key, value)

    def known(self, experiment: Experiment) -> Iterator[Known]:
        """Newest first, and each once: pages shift when someone adds a run, and then overlap."""
        from mlflow.entities import ViewType

        token, seen = None, set()
        while True:
            page = self.mlflow.search_runs(
                [experiment.id], run_view_type=ViewType.ALL, max_results=PAGE, page_token=token
            )
            self.alive()
            for run in page:
                info, data = run.info, run.data
                if info.run_id in seen:
                    continue
                seen.add(info.run_id)
                state = info.status, info.lifecycle_stage == "deleted", PATTERN in data.metrics
                yield Known(info.run_id, info.artifact_uri, *state, *map(data.tags.get, TAGS))
            if not (token := page.token):
                return

    def delete(self, runs: Sequence[Known]) -> None:
        self._each(lambda id: (self.mlflow.delete_run(id), self.alive()), [run[:1] for run in runs])

    def create(self, experiment: Experiment, entries: Sequence[Entry]) -> list[Known]:
        def one(entry: Entry) -> Known:
            content = entry.content
            info = self.mlflow.create_run(experiment.id, content.times[0], content.tags).info
            run = entry.known(info.run_id, info.artifact_uri)
            self._log(run, content.metrics, content.times[1], content.params)
            return self._ended(run, entry)

        return self._each(one, [(entry,) for entry in entries])

    def mend(self, runs: Sequence[tuple[Known, Entry]]) -> list[Known]:
        """Complete runs that were cut off, showed a failure, or were scored again since.

        What a user has added stays, and so does the run's name.
        """
        return self._each(self._mend, runs)

    def _mend(self, run: Known, entry: Entry) -> Known:
        held, content = self.mlflow.get_run(run.run_id).data, entry.content
        whole = entry.known(run.run_id, run.artifacts, run.has_pattern)
        only_figures = (run.finished, run.run_status, run.lacks) == (
            whole.finished,
            whole.run_status,
            None,
        )
        if not only_figures:  # it must not look whole until it is
            self.mlflow.update_run(run.run_id, "RUNNING")
        if run.lacks:
            self.mlflow.delete_tag(run.run_id, LACKS)
        gone = (held.metrics.keys() & FIGURES) - {key for key, _, _ in content.metrics}
        points = [point for point in content.metrics if held.metrics.get(point[0]) != point[1]]
        self._log(
            run,
            points + [(key, math.nan, 0) for key in gone],  # a metric cannot be taken back
            max(time.time_ns() // 10**6, content.times[1] + 1),  # the latest value is shown
            {key: value for key, value in content.params.items() if key not in held.params},
            {key: value for key, value in content.tags.items() if key != NAME},
        )
        return whole if only_figures else self._ended(whole, entry)

    def _ended(self, run: Known, entry: Entry) -> Known:
        if not self._stored(run, entry):
            self.mlflow.set_tag(run.run_id, LACKS, "dipoles.csv")
            run = run._replace(lacks="dipoles.csv")
        self._terminate(run.run_id, entry.run_status, entry.content.times[1])
        self.alive()
        return run

    def _terminate(self, run_id: str, status: str, end: int) -> None:
        """The public way makes two more requests, to print a link."""
        from mlflow.entities import RunStatus

        try:
            self.mlflow._tracking_client.store.update_run_info(
                run_id=run_id, run_status=RunStatus.from_string(status), end_time=end, run_name=None
            )
        except _CHANGED:
            self.mlflow.set_terminated(run_id, status, end)

    def _log(
        self,
        run: Known,
        points: Points,
        moment: int,
        params: dict[str, str] | None = None,
        tags: dict[str, str] | None = None,
    ) -> None:
        from mlflow.entities import Metric, Param, RunTag

        self.mlflow.log_batch(
            run.run_id,
            [Metric(key, value, moment, step) for key, value, step in points],
            [Param(*item) for item in (params or {}).items()],
            [RunTag(*item) for item in (tags or {}).items()],
            synchronous=True,
        )
        self.alive()

    def draw(self, patterns: Sequence[tuple[Known, Points, int]]) -> None:
        self._each(self._log, patterns)

    def _stored(self, run: Known, entry: Entry) -> bool:
        """A run is worth having without its artifact."""
        try:
            if entry.dipoles:
                self.upload(run, "dipoles.csv", entry.dipoles)
        except Exception as error:
            self.refusal = error
            return False
        return True

    def upload(self, run: Known, name: str, content: bytes) -> None:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, name)).write_bytes(content)
            try:  # the public way first asks the server where the run keeps its files
                from mlflow.store.artifact import artifact_repository_registry as registry

                registry.get_artifact_repository(run.artifacts, self.uri).log_artifact(str(path))
            except _CHANGED:
                self.mlflow.log_artifact(run.run_id, str(path))
        self.alive()


def _knock(uri: str) -> None:
    """Fail at once on a database that MLflow would try again for two minutes."""
    from sqlalchemy import NullPool, create_engine, inspect, make_url

    if not uri.startswith("sqlite") or Path(make_url(uri).database or "").exists():
        inspect(create_engine(uri, poolclass=NullPool)).get_table_names()
