"""Bring one MLflow experiment in line with a store: exactly one run for each design.

The runs' own tags tell what is there, and every step can be repeated, so an interruption anywhere
is mended the next time. Another study's run is never changed.
"""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from pathlib import Path

from sssta.spec import SCENARIO

from ..study.csv_views import write_dipoles
from ..study.store import Record, Store
from . import database
from .bulk import Bulk
from .client import Client, Entry, Experiment, Known
from .content import VIEW_TAG, content_of, experiment_tags, pattern
from .owner import Owner

_RUN_STATUS = {"ok": "FINISHED", "no_solution": "FINISHED", "failed": "FAILED", "timeout": "KILLED"}
_HEARTBEAT = 5000  # designs read between words to the driver, which takes silence for trouble
_NOTE, _LINK = "mlflow.note.content", "[The study's report]"


class Mirror:
    def __init__(
        self, store: Store, uri: str | None, owner: Owner, say: Callable[..., None]
    ) -> None:
        """`say()` is called after each answer from MLflow, and `say(note=...)` for the user."""
        self.store, self.owner, self.say, self.shared = store, owner, say, bool(uri)
        self.client = Client(uri, say) if uri else _own(store.folder.parent, say)
        self.experiment = self._experiment(store.folder.name)
        self.runs: dict[str, Known] = {}  # by design: our best run, which may be deleted
        self.others: dict[tuple[str, str | None], Known] = {}  # by design and result
        self.plain: dict[str, None] = {}  # the arrays that have no pattern yet
        self._sort(self.client.known(self.experiment))

    def _experiment(self, name: str) -> Experiment:
        if not (experiment := self.client.experiment(name)):
            served = self.client.uri.startswith("http")  # a server has its own place for artifacts
            place = None if served else database.artifact_uri(self.store.folder)
            try:
                self.client.create_experiment(name, place)
            except Exception:
                if not self.client.experiment(name):  # or another sweep was first
                    raise
            return self._experiment(name)
        if experiment.deleted:
            self.client.mlflow.restore_experiment(experiment.id)
            self.say(note=f"The MLflow experiment {name} had been deleted, and is restored.")
        self._tag(experiment)
        return experiment

    def _tag(self, experiment: Experiment) -> None:
        """The dashboard follows the study as it grows. Any other tag that is there stays."""
        for key, value in experiment_tags(self.store).items():
            if key not in experiment.tags or (key == VIEW_TAG and experiment.tags[key] != value):
                self.client.tag_experiment(experiment, key, value)

    def _sort(self, found: Iterator[Known]) -> None:
        """Into ours and others', and delete ours that are doubled."""
        doubled = []
        for run in sorted(found, key=lambda run: (run.deleted, run.run_status == "RUNNING")):
            if not (id := run.design_id):
                continue
            # In <out>/mlflow.db, the experiment's name is the study's folder, and needs no tag.
            if (run.study or self.shared) and not self.owner.owns(run.study, id, run.finished):
                if not run.deleted:
                    self.others[id, run.finished] = run
            elif self.runs.setdefault(id, run) is not run and not run.deleted:
                doubled.append(run)
        self.client.delete(doubled)
        if self.others:
            self.say(
                note=f"note: the MLflow experiment {self.store.folder.name} also holds runs of "
                f"another study, which are left alone. Ours have tags.study = '{self.owner.id}'."
            )

    def survey(self) -> tuple[set[str], list[str]]:
        """The ids of the designs whose runs are whole and current, and those of the rest."""
        current, behind = set(), []
        for id, status, stamp in self.store.stamps():
            if (run := self.runs.get(id)) and not run.deleted and _shows(run, status, stamp):
                current.add(id)
                self._note_plain(id, status)
            else:
                behind.append(id)
            if (len(current) + len(behind)) % _HEARTBEAT == 0:
                self.say()
        return current, behind

    def _note_plain(self, id: str, status: str) -> None:
        self.plain.pop(id, None)
        if status == "ok" and (run := self.runs.get(id)) and not run.has_pattern:
            self.plain[id] = None

    def log(self, records: Sequence[Record]) -> None:
        """Give each its run, without the beam pattern."""
        new, outdated, amiss = [], [], []
        for record in records:
            id, finished = record.row["id"], str(record.finished)
            run = self.runs.get(id)
            if run and run.finished == finished:
                if run.deleted:
                    self.client.mlflow.restore_run(run.run_id)
                    self.runs[id] = run._replace(deleted=False)
                    self.say()
                if not _shows(run, record.row["status"], record.stamp):
                    amiss.append((run, self._entry(record)))
            elif run and not run.deleted and run.status != "ok":
                amiss.append((run, self._entry(record)))
            else:
                if run and not run.deleted:  # it shows another array: metrics cannot be taken back
                    outdated.append(run)
                self.runs.pop(id, None)
                if (id, finished) not in self.others:  # as it is in a copy of another study
                    new.append(self._entry(record))
        self.client.delete(outdated)
        made = self.client.mend(amiss) + self.client.create(self.experiment, new)
        self.runs |= {str(run.design_id): run for run in made}
        for record in records:
            self._note_plain(record.row["id"], record.row["status"])

    def _entry(self, record: Record) -> Entry:
        content, table = content_of(record), io.StringIO()
        content.tags["edition"] = record.stamp
        if self.shared:
            content.tags["study"] = self.owner.id
        if record.dipoles:
            write_dipoles([record], table)
        return Entry(content, _RUN_STATUS[record.row["status"]], table.getvalue().encode())

    def best_plain(self) -> list[str]:
        """Those that lack a pattern: each scenario's least error, then its next, and so on."""
        places: dict[int, int] = defaultdict(int)
        scenario_of, arrays, ranks = itemgetter(*SCENARIO), [], {}
        for count, row in enumerate(self.store.rows() if self.plain else ()):
            if row["id"] in self.plain:
                arrays.append((row.get("error", 0), hash(scenario_of(row)), row["id"]))
            if count % _HEARTBEAT == 0:
                self.say()
        for _, scenario, id in sorted(arrays):
            ranks[id] = places[scenario] = places[scenario] + 1
        return sorted(ranks, key=ranks.__getitem__)

    def draw(self, ids: Sequence[str]) -> None:
        """Add the beam patterns of these designs, each of which costs as much as a whole run."""
        patterns = [
            (run, pattern(record, self.store.spec(record.row)), record.finished)
            for record in self.store.records(ids=ids)
            if (run := self.runs[record.row["id"]]).finished == str(record.finished)
        ]
        self.client.draw(patterns)
        for id in ids:
            del self.plain[id]

    def lacking(self) -> int:
        return sum(bool(run.lacks) and not run.deleted for run in self.runs.values())

    def attach(self, report: Path) -> None:
        """To the first design's run, so that the experiment holds no run that is not a design."""
        ours = (self.runs.get(record.row["id"]) for record in self.store.records())
        if not (run := next(filter(None, ours), None)):
            return
        self.client.upload(run, report.name, report.read_bytes())
        link = f"./#/experiments/{self.experiment.id}/runs/{run.run_id}/artifacts/{report.name}"
        link += database.workspace_query("?")
        now = self.client.experiment(self.store.folder.name) or self.experiment
        self._tag(now)
        note = now.tags.get(_NOTE, "")
        theirs = any(other.run_id in note for other in self.others.values())
        if not note or (note.startswith(_LINK) and not theirs):  # a user's own note stays
            self.client.tag_experiment(self.experiment, _NOTE, f"{_LINK}({link})")


def _shows(run: Known, status: str, stamp: str) -> bool:
    """Whether the run is whole, and has the design's row as it now is."""
    return (run.run_status, run.edition, run.lacks) == (_RUN_STATUS[status], stamp, None)


def _own(out: Path, alive: Callable[..., None]) -> Client:
    uri = database.located(out)
    return bulk if (bulk := Bulk(out / database.FILE, alive)).fits() else Client(uri, alive)
