"""Run designs as Ray tasks, a bounded number at a time, and turn every fault into a result."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from sssta.job import engine_digest, versions
from sssta.methods import TABLE
from sssta.spec import DEFAULTS

from ..settings.grid import Design
from ..study.store import Result
from ..system import signals
from ..system.faults import Fault, one_line

PER_CPU = 4  # tasks in flight, so that no worker waits while the driver stores a result
ATTEMPTS = 3  # a lost worker or node is seldom the design's fault
TICK = 0.25  # seconds
CENSUS = 5.0  # seconds between counts of the cluster's CPUs
CVXPY_COST = 100  # times that of the native solver


def cost(design: Design) -> float:
    """Rough seconds. It orders the work and weights the progress bar."""
    settings = DEFAULTS | design.settings
    method = TABLE[settings["method"]]
    seconds = method.cost * (settings["max_aperture"] / DEFAULTS["max_aperture"]) ** 2
    if "M" in method.settings:
        seconds *= (1 + settings["M"] / DEFAULTS["M"]) / 2
    if "solver" in method.settings and settings["solver"] == "cvxpy":
        seconds *= CVXPY_COST
    if "effort" in method.settings:
        seconds *= (2 + settings["effort"]) / (2 + DEFAULTS["effort"])
    return seconds + 0.003 + 0.3 * (settings["redesign"] == "minimax")


def in_order(designs: list[Design]) -> list[Design]:
    """The longest and the shortest by turns.

    The longest start first, so none is left to run alone at the end. The shortest keep MLflow's
    one writer busy from the start, where a last burst of them would leave it far behind.
    """
    ranked = sorted(designs, key=cost, reverse=True)
    return [ranked[-(i + 1) // 2 if i % 2 else i // 2] for i in range(len(ranked))]


def _task() -> Callable[..., Iterator[Any]]:
    """A nested function travels by value, so a worker needs the engine and nothing of this."""

    def design(method: str, packed: bytes) -> Iterator[Any]:
        import pickle

        try:
            from sssta import job

            settings = pickle.loads(packed)
            job.prepare(method, settings)
            yield "started", None
            yield "result", job.run(method, settings)
        except ImportError as error:
            import ray

            yield "unfit", (ray.get_runtime_context().get_node_id(), error.name or str(error))
        except Exception as error:
            yield "failed", f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"

    return design


@dataclass
class _Flight:
    design: Design
    started: float | None = None


class Runner:
    """Needs `ray_session`. `limit` caps the designs at a time on a cluster that is shared."""

    def __init__(
        self, timeout: float | None, limit: int | None, notify: Callable[[str], None]
    ) -> None:
        import ray

        self.ray: Any = ray
        self.timeout, self.limit, self.notify = timeout, limit, notify
        self.task: Any = ray.remote(num_cpus=1, max_retries=0)(_task())
        self.queue: deque[Design] = deque()
        self.flying: dict[Any, _Flight] = {}
        self.crashes: Counter[str] = Counter()
        self.unfit: set[str] = set()  # nodes that lack a dependency
        self.window, self.counted = 0, -CENSUS

    def run(self, designs: list[Design]) -> Iterator[list[tuple[Design, Result]]]:
        """The results that have arrived, which may be none, at least every TICK."""
        self.queue.extend(in_order(designs))
        while self.queue or self.flying:
            signals.check()
            self._submit()
            tasks = list(self.flying)
            self.ray.wait(tasks, timeout=max(0, min([TICK, *self._time_left().values()])))
            arrived = []
            for task in self.ray.wait(tasks, num_returns=len(tasks), timeout=0)[0]:
                design = self.flying[task].design
                if result := self._advance(task):
                    arrived.append((design, result))
            for task, left in self._time_left().items():
                if left <= 0:
                    self.ray.cancel(task, force=True)
                    result = _unfinished("timeout", f"stopped after timeout={self.timeout:g} s")
                    arrived.append((self.flying.pop(task).design, result))
            yield arrived

    def _time_left(self) -> dict[Any, float]:
        now, limit = time.monotonic(), self.timeout
        return {t: f.started + limit - now for t, f in self.flying.items() if limit and f.started}

    def _submit(self) -> None:
        import pickle

        if time.monotonic() - self.counted > CENSUS:
            self._census()
        while self.queue and len(self.flying) < self.window:
            design = self.queue.popleft()
            settings = {key: value for key, value in design.settings.items() if key != "method"}
            # Packed, so that a node without NumPy gets as far as saying so.
            task = self.task.remote(design.settings["method"], pickle.dumps(settings))
            self.flying[task] = _Flight(design)

    def _census(self) -> None:
        nodes = [n for n in self.ray.nodes() if n["Alive"] and n["NodeID"] not in self.unfit]
        cpus = int(sum(node["Resources"].get("CPU", 0) for node in nodes))
        if not cpus and self.unfit:
            raise Fault("no node of the cluster can run the engine. Finished designs are stored.")
        if not cpus and self.window != 1:
            self.notify("The cluster has no CPUs. Waiting for a node to join; Ctrl-C stops.")
        self.window = max(1, min(PER_CPU * cpus, self.limit or PER_CPU * cpus))
        self.counted = time.monotonic()

    def _advance(self, task: Any) -> Result | None:
        """Take a task's next message. Its result, if that ends it for good."""
        faults = self.ray.exceptions
        try:
            kind, content = self.ray.get(next(task))
        except (faults.LocalRayletDiedError, faults.RuntimeEnvSetupError) as error:
            signals.check()
            raise Fault(
                f"Ray cannot go on. Finished designs are stored. {one_line(error)}"
            ) from None
        except (faults.RayError, StopIteration) as error:
            kind, content = "crashed", type(error).__name__
        if kind == "started":
            self.flying[task].started = time.monotonic()
            return None
        design = self.flying.pop(task).design
        if kind == "result":
            return content
        if kind == "failed":
            return _unfinished("failed", content)
        if kind == "unfit":
            self._shun(*content)
        else:
            self.crashes[design.work] += 1
            if self.crashes[design.work] == ATTEMPTS:
                return _unfinished("failed", f"its worker crashed {ATTEMPTS} times ({content})")
        self.queue.appendleft(design)
        return None

    def _shun(self, node: str, module: str) -> None:
        if not self.unfit:
            name = next(n["NodeManagerHostname"] for n in self.ray.nodes() if n["NodeID"] == node)
            self.notify(
                f"The node {name} cannot import {module}. Install sssta's dependencies on every "
                "node; those that lack one get no more designs."
            )
        self.unfit.add(node)
        selector = {"ray.io/node-id": f"!in({','.join(sorted(self.unfit))})"}
        self.task = self.ray.remote(num_cpus=1, max_retries=0, label_selector=selector)(_task())
        self._census()


def _unfinished(status: str, message: str) -> Result:
    origin = {"engine": engine_digest(), "versions": versions()}
    return {"status": status, "message": message, "figures": {}, "dipoles": [], **origin}
