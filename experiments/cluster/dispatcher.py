"""Keep Ray's workers fed, and turn every fault into another try or one design's verdict."""

import queue
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import ray
from ray import cloudpickle
from ray.exceptions import LocalRayletDiedError, OutOfMemoryError, RayError

from ..system.faults import Fault, both_ends
from . import worker
from .backlog import BATCH_SECONDS, Backlog, Job
from .nodes import LABEL, Nodes
from .session import Order

PER_CPU = 2  # tasks in flight, so that a worker's next one is waiting
FEWEST_TASKS = 8  # in flight: those that wait are what makes a cluster grow
ATTEMPTS = 3  # a lost worker or node is seldom the design's fault
TICK = 0.05  # seconds for which results gather
CENSUS = 2.0  # seconds between counts of the nodes
WATCHED = 5.0  # seconds; a longer design tells where it runs, and is spared if another node dies
REST = 3.0  # seconds before another try with all of a node's memory, which others may have held


@dataclass
class _Flight:
    jobs: list[Job]  # none in a probe, which only loads the engine on its node
    memory: int = 0
    node: str | None = None
    begun: float | None = None


class Dispatcher:
    """It says ("done", [(work, kind, content), ...]) at least every CENSUS, and ("note", text)."""

    def __init__(self, order: Order, say: Callable[[Any], None]) -> None:
        cloudpickle.register_pickle_by_value(worker)
        self.functions = worker.tasks(order.files, order.folder, str(Path.cwd()))
        self.remotes: dict[tuple[object, ...], Any] = {}
        self.timeout, self.say = order.timeout, say
        self.limit = order.num_cpus if order.address else None  # our share of the user's cluster
        self.backlog, self.nodes = Backlog(), Nodes(lambda text: say(("note", text)))
        self.flying: dict[Any, _Flight] = {}
        self.probes: dict[Any, _Flight] = {}
        self.overdue: dict[str, list[Job]] = defaultdict(list)  # by node
        self.done: list[tuple[str, str, Any]] = []

    def serve(self, inbox: "queue.SimpleQueue[list[tuple[Any, ...]]]") -> NoReturn:
        counted = -CENSUS
        while True:
            if due := time.monotonic() - counted > CENSUS:
                self._recall(self.nodes.census())
                counted = time.monotonic()
            with suppress(queue.Empty):
                jobs = inbox.get(block=not (self.flying or self.probes or due), timeout=TICK)
                self.backlog.add([Job(*job) for job in jobs])
            try:
                self._submit()
                self._collect()
            finally:
                if self.done or due:
                    self.say(("done", self.done))
                    self.done = []

    def _remote(self, watched: bool, cpus: int, memory: int, selector: str) -> Any:
        key = watched, cpus, memory, selector
        if key not in self.remotes:
            options: dict[str, Any] = {"num_cpus": cpus, "memory": memory or None, "max_retries": 0}
            options |= {"label_selector": {LABEL: selector} if selector else None}
            self.remotes[key] = ray.remote(**options)(self.functions[watched])
        return self.remotes[key]

    def _submit(self) -> None:
        self.backlog.wake()
        if not self.backlog:
            return
        cpus = int(sum(node["CPU"] for node in self.nodes.resources()))
        window = max(PER_CPU * cpus, FEWEST_TASKS)
        window, selector = min(window, self.limit or window), self.nodes.selector()
        while self.backlog and len(self.flying) < window:
            jobs = self.backlog.take(1 if self.timeout else len(self.backlog) // window)
            memory = max(map(self.backlog.memory, jobs))
            memory = memory and min(memory, self._most_memory())
            watched = bool(self.timeout) or self.backlog.expected(jobs[0]) > WATCHED
            task = self._remote(watched, 1, memory, selector).remote(
                [job.settings for job in jobs], 2 * BATCH_SECONDS
            )
            self.flying[task] = _Flight(jobs, memory)

    def _probe(self, node: str) -> None:
        self.probes[self._remote(False, 0, 0, node).remote([], 0)] = _Flight([], node=node)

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
        if outcomes and outcomes[0][0] == "begun":
            flight.node, flight.begun = node, time.monotonic()
            self.flying[task] = flight
            return
        if not flight.jobs:
            self._answered(node)
        if outcomes and outcomes[-1][0] == "unfit":
            self.nodes.shun(node, outcomes.pop()[1])
        else:
            self.nodes.proven.add(node)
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
            self._probe_failed(str(flight.node), error)
        elif isinstance(error, OutOfMemoryError) and len(flight.jobs) == 1:
            self._short_of_memory(flight.jobs[0], flight.memory)
        elif not flight.begun and (unproven := self.nodes.unproven()):
            # Ray does not say where a task failed to start, so each new node is tried alone.
            for node in unproven - self.nodes.suspects:
                self._probe(node)
            self.nodes.suspects |= unproven
            self.backlog.again += flight.jobs
        elif len(flight.jobs) > 1:
            for job in flight.jobs:
                job.alone = True
            self.backlog.again += flight.jobs
        else:
            self._blame(flight.jobs[0], f"its worker crashed {{}} times ({type(error).__name__})")

    def _probe_failed(self, node: str, error: Exception) -> None:
        self._answered(node)
        if isinstance(error, OutOfMemoryError) or node in self.nodes.proven:
            self.nodes.proven.add(node)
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
