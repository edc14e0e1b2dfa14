"""Pass a search's tasks to Ray, and their results back. `crew` is at the other end."""

import queue
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import ray
from ray import cloudpickle

from . import worker
from .nodes import LABEL, Nodes
from .session import Order

CENSUS = 2.0  # seconds between counts of the nodes


class Relay:
    """It says ("done", (number, result)), ("lost", number), ("room", tasks) and ("note", text)."""

    def __init__(self, order: Order, say: Callable[[Any], None]) -> None:
        cloudpickle.register_pickle_by_value(worker)
        errand = worker.tasks(order.files, order.folder, str(Path.cwd()))["errand"]
        self.errand = ray.remote(num_cpus=1, max_retries=0)(errand)
        self.say, self.most = say, order.num_cpus
        self.nodes = Nodes(lambda text: say(("note", text)))
        self.flying: dict[int, Any] = {}

    def serve(self, inbox: "queue.SimpleQueue[Any]") -> NoReturn:
        counted = -CENSUS
        while True:
            if time.monotonic() - counted > CENSUS:
                self._count()
                counted = time.monotonic()
            with suppress(queue.Empty):
                number, content = inbox.get(timeout=CENSUS)
                if isinstance(content, bytes):
                    self._submit(number, content).add_done_callback(partial(_ended, inbox, number))
                elif self.flying.pop(number, None):
                    self._answer(number, content)

    def _count(self) -> None:
        """A task on a node that went silent can stay unanswered for minutes, and Ray does not say
        where each is. So all are given up: they are short, and can be done again.
        """
        if self.nodes.census():
            while self.flying:
                number, task = self.flying.popitem()
                ray.cancel(task)
                self.say(("lost", number))
        cpus = int(sum(node["CPU"] for node in self.nodes.resources()))
        self.say(("room", min(cpus, self.most or cpus)))

    def _submit(self, number: int, task: bytes) -> "Future[Any]":
        selector = self.nodes.selector()
        errand = self.errand.options(label_selector={LABEL: selector}) if selector else self.errand
        self.flying[number] = errand.remote(task)
        return self.flying[number].future()

    def _answer(self, number: int, future: "Future[Any]") -> None:
        node, kind, content = ("", "lost", "") if future.exception() else future.result()
        if kind == "unfit":
            self.nodes.shun(node, content)
        self.say(("done", (number, content)) if kind == "done" else ("lost", number))


def _ended(inbox: "queue.SimpleQueue[Any]", number: int, future: "Future[Any]") -> None:
    inbox.put((number, future))
