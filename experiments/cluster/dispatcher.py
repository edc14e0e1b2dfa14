"""Keep Ray's workers fed, and turn every fault into another try or one design's verdict."""

import math
import queue
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import ray
from ray import cloudpickle
from ray.exceptions import LocalRayletDiedError, NodeDiedError, OutOfMemoryError, RayError

from ..system.faults import Fault, both_ends
from . import worker
from .backlog import Backlog, Job, batch_seconds
from .nodes import LABEL, Nodes
from .parcels import Parcels
from .session import Order

PER_CPU = 2  # tasks in flight, so that a worker's next one is waiting
FEWEST_TASKS = 8  # in flight: those that wait are what makes a cluster grow
ATTEMPTS = 3  # a lost worker or node is seldom the design's fault
TICK = 0.05  # seconds for which results gather
CENSUS = 2.0  # seconds between counts of the nodes
WATCHED = 5.0  # seconds; a longer design tells where it runs, and is spared if another node dies
REST = 3.0  # seconds before another try with all of a node's memory, which others may have held
# Counts of the nodes after which one that has never answered is probed, left out, and given up.
PROBED, LEFT_OUT, GIVEN_UP = 10, 20, 90
INSTALLING = 600  # seconds more, which Ray allows for a runtime environment by default


@dataclass
class _Flight:
    jobs: list[Job]  # none in a probe
    memory: int = 0
    node: str | None = None
    begun: float | None = None
    loads: set[str] = field(default_factory=set)  # the methods that a probe loads on its node


class Dispatcher:
    """It says ("done", [(work, kind, content), ...]) at least every CENSUS.

    It also says ("note", text), and ("nodes", how many take designs).
    """

    def __init__(self, order: Order, say: Callable[[Any], None]) -> None:
        cloudpickle.register_pickle_by_value(worker)
        self.functions = worker.tasks(order.files, order.folder, str(Path.cwd()))
        self.remotes: dict[tuple[object, ...], Any] = {}
        self.timeout, self.say = order.timeout, say
        self.limit = order.num_cpus if order.address else None  # our share of the user's cluster
        self.backlog, self.nodes = Backlog(), Nodes(lambda text: say(("note", text)))
        self.parcels = Parcels()
        self.flying: dict[Any, _Flight] = {}
        self.probes: dict[Any, _Flight] = {}
        self.overdue: dict[str, list[Job]] = defaultdict(list)  # by node
        self.done: list[tuple[str, str, Any]] = []
        self.patience = GIVEN_UP + _installing() / CENSUS  # in counts of the nodes

    def serve(self, inbox: "queue.SimpleQueue[list[tuple[Any, ...]]]") -> NoReturn:
        counted = -CENSUS
        while True:
            if due := time.monotonic() - counted > CENSUS:
                self._recall(self.nodes.census())
                self._chase()
                counted = time.monotonic()
            with suppress(queue.Empty):
                jobs = inbox.get(block=not (self.flying or self.probes or due), timeout=TICK)
                light = self.parcels.light
                self.backlog.add(
                    [Job(work, name, cost, light(it)) for work, name, cost, it in jobs]
                )
            try:
                self._submit()
                self._collect()
            finally:
                if self.done or due:
                    self.say(("nodes", self.nodes.working()))
                    self.say(("done", self.done))
                    self.done = []

    def _remote(self, function: str, cpus: int, memory: int, selector: str) -> Any:
        key = function, cpus, memory, selector
        if key not in self.remotes:
            options: dict[str, Any] = {"num_cpus": cpus, "memory": memory or None, "max_retries": 0}
            options |= {"label_selector": {LABEL: selector} if selector else None}
            self.remotes[key] = ray.remote(**options)(self.functions[function])
        return self.remotes[key]

    def _submit(self) -> None:
        self.backlog.wake()
        if not self.backlog or self.nodes.all_barred():
            return
        cpus = int(sum(node["CPU"] for node in self.nodes.resources()))
        window = max(PER_CPU * cpus, FEWEST_TASKS)
        window, selector = min(window, self.limit or window), self.nodes.selector()
        seconds = batch_seconds(min(cpus, window))
        while self.backlog and len(self.flying) < window:
            jobs = self.backlog.take(1 if self.timeout else len(self.backlog) // window, seconds)
            memory = max(map(self.backlog.memory, jobs))
            memory = memory and min(memory, self._most_memory())
            watched = bool(self.timeout) or self.backlog.expected(jobs[0]) > WATCHED
            task = self._remote("watched" if watched else "batch", 1, memory, selector).remote(
                [job.settings for job in jobs], 2 * seconds
            )
            self.flying[task] = _Flight(jobs, memory)

    def _probe(self, node: str, jobs: Sequence[Job] = ()) -> None:
        task = self._remote("probe", 0, 0, node).remote([job.settings for job in jobs])
        self.probes[task] = _Flight([], node=node, loads={job.method for job in jobs})

    def _chase(self) -> None:
        """Where workers die as they start, Ray holds the node's tasks for ever, without a word."""
        for node, counts in self.nodes.silences().items():
            if counts == PROBED:
                self._probe(node)
            elif counts == LEFT_OUT:
                self.nodes.suspect(node)
                for task in [task for task, flight in self.flying.items() if not flight.begun]:
                    ray.cancel(task)
                    self.backlog.again += self.flying.pop(task).jobs
            elif counts >= self.patience:
                self.nodes.shun(node, "cannot be set up (its workers do not start)")

    def _collect(self) -> None:
        if tasks := [*self.flying, *self.probes]:
            for task in ray.wait(tasks, num_returns=len(tasks), timeout=TICK)[0]:
                self._read(task)
        if self.timeout:
            limit = time.monotonic() - self.timeout
            for task in [t for t, f in self.flying.items() if f.begun and f.begun < limit]:
                self._stop(task)

    def _read(self, task: Any) -> None:
        flight = self.flying.pop(task, None) or self.probes.pop(task)
        try:
            node, outcomes = ray.get(task if isinstance(task, ray.ObjectRef) else next(task))
        except LocalRayletDiedError:
            raise Fault("Ray has stopped on this machine.") from None
        except (RayError, StopIteration) as error:
            self._mishap(flight, error)
            return
        self.nodes.heard.add(node)
        if outcomes and outcomes[0][0] == "begun":
            flight.node, flight.begun = node, time.monotonic()
            self.flying[task] = flight
            return
        if not flight.jobs:
            self._answered(node)
        if outcomes and outcomes[-1][0] == "unfit":
            self.nodes.shun(node, outcomes.pop()[1])
        else:
            loaded = flight.loads | {job.method for job in flight.jobs[: len(outcomes)]}
            self.nodes.proven |= {(node, method) for method in loaded}
        for job, (kind, content, seconds) in zip(flight.jobs, outcomes, strict=False):
            if kind == "memory":
                self._short_of_memory(job, flight.memory)
            elif kind == "changed":
                self.backlog.again.append(job)
            else:
                self.backlog.timed(job, seconds)
                self.done.append((job.work, kind, content))
        self.backlog.again += flight.jobs[len(outcomes) :]

    def _stop(self, task: Any) -> None:
        """The verdict waits for a word from the node, which may itself have gone silent."""
        ray.cancel(task, force=True)
        flight = self.flying.pop(task)
        assert flight.node
        if flight.node not in self.overdue:
            self._probe(flight.node)
        self.overdue[flight.node] += flight.jobs

    def _answered(self, node: str) -> None:
        self.nodes.suspects.discard(node)
        for job in self.overdue.pop(node, []):
            self.done.append((job.work, "timeout", f"stopped after timeout={self.timeout:g} s"))

    def _recall(self, died: set[str]) -> None:
        """Take back what may be on dead nodes. Ray would wait minutes for a silent one."""
        if not died:
            return
        for flights in self.flying, self.probes:
            for task in [t for t, f in flights.items() if f.node is None or f.node in died]:
                ray.cancel(task)
                if (flight := flights.pop(task)).begun:
                    self._blame(flight.jobs[0], "its worker crashed {} times (NodeDiedError)")
                else:
                    self.backlog.again += flight.jobs
        for job in (job for node in died for job in self.overdue.pop(node, [])):
            self._blame(job, "its worker crashed {} times (NodeDiedError)")

    def _mishap(self, flight: _Flight, error: Exception) -> None:
        if not flight.jobs:
            self._probe_failed(str(flight.node), flight.loads, error)
        elif isinstance(error, OutOfMemoryError) and len(flight.jobs) == 1:
            self._short_of_memory(flight.jobs[0], flight.memory)
        elif not flight.begun and (
            unproven := self.nodes.unproven({j.method for j in flight.jobs})
        ):
            # Ray does not say where a task failed to start, so each new node is tried alone.
            for node in unproven - self.nodes.suspects:
                self._probe(node, flight.jobs)
            self.nodes.suspects |= unproven
            self.backlog.again += flight.jobs
        elif len(flight.jobs) > 1:
            for job in flight.jobs:
                job.alone = True
            self.backlog.again += flight.jobs
        else:
            self._blame(flight.jobs[0], f"its worker crashed {{}} times ({type(error).__name__})")

    def _probe_failed(self, node: str, loads: set[str], error: Exception) -> None:
        self._answered(node)
        passing = isinstance(error, OutOfMemoryError | NodeDiedError)
        if passing or (node in self.nodes.heard and not loads):
            self.nodes.heard.add(node)
            self.nodes.proven |= {(node, method) for method in loads}
        else:
            self.nodes.shun(node, f"cannot be set up ({both_ends(error)})")

    def _blame(self, job: Job, verdict: str, rest: float = 0) -> None:
        job.mishaps += 1
        if job.mishaps < ATTEMPTS:
            self.backlog.rest(job, rest)
        else:
            self.backlog.needs.pop(job.work, None)  # it holds up no others
            self.done.append((job.work, "failed", verdict.format(ATTEMPTS)))

    def _most_memory(self) -> int:
        return int(max((node.get("memory", 0) for node in self.nodes.resources()), default=0))

    def _short_of_memory(self, job: Job, had: int) -> None:
        """Reserve twice as much for it and its like, up to all that the largest node has."""
        most = self._most_memory()
        if had >= most:
            self._blame(job, "it ran out of memory {} times, with a node's all reserved", REST)
            return
        share = min(node.get("memory", most) / node["CPU"] for node in self.nodes.resources())
        wanted = min(int(2 * (had or share)), most)
        if wanted > self.backlog.memory(job):
            self.backlog.needs[job.work] = job.method, job.cost, wanted
            self.nodes.notify(
                f"Memory ran short. Fewer {job.method} designs of this size now run at a time, "
                f"with {wanted / 2**30:.1f} GiB for each."
            )
        self.backlog.again.append(job)


def _installing() -> float:
    """The seconds in which a node may still be installing the job's runtime environment."""
    config = ray.get_runtime_context().runtime_env.get("config") or {}
    seconds = config.get("setup_timeout_seconds", INSTALLING)
    return seconds if seconds > 0 else math.inf
