"""Run lists of designs: quick work in the driver, and the rest on Ray, which starts only once."""

import os
import pickle
import queue
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import sssta
from sssta import InputError
from sssta.methods import TABLE
from sssta.provenance import engine_digest, scorer_digest, versions

from ..settings.grid import Design
from ..study.store import Result
from ..system import signals
from ..system.child import Child
from ..system.faults import Fault
from ..system.text import storable
from . import session
from .backlog import BATCH_SECONDS, LARGEST_BATCH
from .costs import cost
from .worker import Packed, attempt, files_of

RAY_START = 6.0  # seconds, roughly
TICK = 0.25  # seconds
SLOW = 15.0  # seconds without a word from Ray before the user is told
LOST = 75.0  # and before the head counts as lost; Ray itself gives up after 60
CLOSING = 5.0  # seconds
LARGEST_COMMIT = 1000  # results, roughly
_PLAIN = (bool, int, float, str, type(None))
_GONE: tuple[str, Any] = "fault", ""  # with no word

Arrived = list[tuple[Design, Result]]


class Runner:
    """For the run settings `timeout`, `ray.address` and `ray.num_cpus`. Close it after use."""

    def __init__(self, run: dict[str, Any], notify: Callable[[str], None]) -> None:
        self.settings, self.notify = run, notify
        self.folder = Path(sssta.__file__).parent
        self.files = files_of(self.folder)
        engine_digest(), scorer_digest()  # of those same files, whatever is edited later
        # Seconds that the driver may still spend on designs. Only Ray can stop one.
        self.allowance = 0.0 if run["timeout"] or run["ray.address"] else RAY_START
        self.child: Child | None = None
        self.home: str | None = None
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.last_word: list[Any] = []  # of Ray's process, held back
        self.sent: dict[str, Design] = {}  # by work
        self.ready, self.silence = False, 0.0
        self.nodes = 0  # that take designs

    def run(self, designs: list[Design]) -> Iterator[Arrived]:
        """Results as they arrive, with an empty list every TICK. No two designs may share work."""
        here, rest = self._divided(designs)
        self._send(rest)
        while here or self.sent:
            signals.check()
            if here and (self.ready or self.allowance <= 0):
                self._send(here)
                here = []
            if here:
                yield self._compute(here)
            yield self._receive(wait=not here and bool(self.sent))

    def _divided(self, designs: list[Design]) -> tuple[list[Design], list[Design]]:
        """The quickest, as many as the driver can do before Ray is there; and the others."""
        here, rest, left = [], [], 0 if self.ready else self.allowance
        for design in sorted(designs, key=cost) if left > 0 else designs:
            # A user's method may crash, or never end.
            if (
                left > 0
                and design.settings["method"] in TABLE
                and (left := left - cost(design)) > 0
            ):
                here.append(design)
            else:
                rest.append(design)
        return here, rest

    def _compute(self, designs: list[Design]) -> Arrived:
        """Take a batch from the front. Any trouble but the design's own is left to Ray."""
        arrived = []
        batch = [design.settings for design in designs[:LARGEST_BATCH]]
        with warnings.catch_warnings(action="ignore"):  # as a worker's are
            outcomes = list(attempt(batch, self.files, BATCH_SECONDS))
        signals.check()  # or a library's answer to Ctrl-C could be stored as a failure
        for kind, content, seconds in outcomes:
            self.allowance -= seconds
            if kind in ("result", "failed"):
                arrived.append((designs.pop(0), _result(kind, content)))
            else:
                self.allowance = 0
        return arrived

    def _send(self, designs: list[Design]) -> None:
        if designs:
            self.child = self.child or self._start()
            self.sent |= {design.work: design for design in designs}
            pickles: dict[int, bytes] = {}
            self.child.send([_job(design, pickles) for design in designs])

    def _start(self) -> Child:
        address = session.cluster_address(self.settings["ray.address"])
        cpus = self.settings["ray.num_cpus"]
        if address in (None, "local"):
            from joblib import cpu_count  # unlike Ray, it heeds CPU affinity

            address, cpus = None, cpus or cpu_count()
            self.home = tempfile.mkdtemp(prefix="sssta", dir=session.temp_root())
        child = Child(session.__name__, session.environment(address, self.home), self.inbox.put)
        timeout, folder = self.settings["timeout"], os.fspath(self.folder)
        child.send(session.Order(address, self.home, cpus, timeout, self.files, folder))
        return child

    def _receive(self, wait: bool) -> Arrived:
        """All that is waiting, so that a slow disk makes commits larger, and not the queue."""
        arrived: Arrived = []
        while len(arrived) < LARGEST_COMMIT:
            try:
                message = self.last_word.pop() if self.last_word else self.inbox.get(wait, TICK)
            except queue.Empty:
                self._unheard(TICK * (wait and self.ready))
                break
            kind, content = message or _GONE
            wait, self.silence = False, 0
            if kind == "done":
                self.ready = True
                arrived += [(self.sent.pop(work), _result(*outcome)) for work, *outcome in content]
            elif kind == "nodes":
                self.nodes = content
            elif kind == "note":
                self.notify(content)
            elif arrived:  # they are stored first
                self.last_word.append(message)
                break
            else:
                signals.check()  # a scheduler signals every process at once
                raise InputError(content) if kind == "refused" else self._stopped(content)
        return arrived

    def _unheard(self, seconds: float) -> None:
        """Counted in waits, not by the clock, which goes on while the driver is suspended."""
        if self.silence < SLOW <= self.silence + seconds:
            self.notify("Ray's head does not answer. Waiting a minute for it to come back.")
        self.silence += seconds
        if self.silence > LOST:
            raise self._stopped("")

    def _stopped(self, why: str) -> Fault:
        if not why and self.ready:
            why = "Ray's head was lost, or Ray was stopped on this machine."
        elif not why and self.child:
            why = f"Ray did not start. {self.child.last_words()}"
        return Fault(
            f"{why}\nFinished designs are stored, and are in the tables. Once Ray is mended, "
            "the same command goes on from here."
        )

    def idle_nodes(self) -> str:
        """Words for the end of a sweep that had fewer nodes than its Slurm job, or none."""
        allocated = os.environ.get("SLURM_JOB_NUM_NODES", "")
        used = self.nodes if self.child else 1
        if not allocated.isdecimal() or used >= int(allocated):
            return ""
        why = (
            "The others had not joined Ray, or were lost."
            if self.settings["ray.address"] not in (None, "local")
            else "scripts/slurm.sh starts Ray on all of them."
        )
        return f"the sweep ended on {used} of the {allocated} nodes of its Slurm job. {why}"

    def close(self) -> None:
        if self.child:
            self.child.close(CLOSING)
            if self.home:  # in case it was killed before it could
                session.clear_up(self.home, self.child.process.pid)
            self.child = None


def _job(design: Design, pickles: dict[int, bytes]) -> tuple[str, str, float, Packed]:
    """Objects are opened only by the engine that was shipped, and a pattern file is sent once."""
    packed = design.settings
    for key, value in design.settings.items():
        if type(value) not in _PLAIN:
            if id(value) not in pickles:
                pickles[id(value)] = pickle.dumps(value)
            packed = packed | {key: pickles[id(value)]}
    name = "".join(design.settings["method"])  # plain text, of a user's method too
    return design.work, name, cost(design), packed


def _result(kind: str, content: Any) -> Result:
    if kind == "result":
        result = pickle.loads(content)
    else:
        origin = {"engine": engine_digest(), "versions": versions()}
        result = {"status": kind, "message": content, "figures": {}, "dipoles": [], **origin}
    return result | {"message": storable(result["message"])}  # a user's method may say anything
