"""One search on the user's cluster: a crew whose tasks go to Ray, through `relay`."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import sssta
from sssta import InputError
from sssta.runtime.crew import Crew, Watcher
from sssta.runtime.sharing import Sharing

from ..system.child import Child
from ..system.faults import Fault
from . import session
from .worker import files_of

T = TypeVar("T")
CLOSING = 5.0  # seconds
_GONE: tuple[str, Any] = "gone", None


class RayCrew(Sharing):
    """It has joined the cluster once it is made. `most` is our share of the CPUs, or all."""

    def __init__(
        self, address: str, most: int | None, watcher: Watcher, notify: Callable[[str], None]
    ) -> None:
        super().__init__(watcher, 0.0)
        self.notify, self.room, self.sent = notify, 0, set[int]()
        folder, named = Path(sssta.__file__).parent, session.cluster_address(address)
        self.child = Child(session.__name__, session.environment(named, None), self.inbox.put)
        try:
            files = files_of(folder)
            self.child.send(session.Order(named, None, most, None, files, os.fspath(folder), True))
            self._join()
        except BaseException:
            self.close()
            raise

    def _join(self) -> None:
        while True:
            kind, content = self.inbox.get() or ("fault", self.child.last_words())
            if kind in ("refused", "fault"):
                raise InputError(content) if kind == "refused" else Fault(content)
            self.hear((kind, content))
            if kind == "room":
                return

    def each(self, seconds: float, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Nodes have only the engine, so these are done here, and their searches there."""
        return Crew.each(self, seconds, tasks)

    def hire(self) -> None:
        """The cluster has its own workers."""

    def has_room(self) -> bool:
        return len(self.sent) < self.room

    def short_handed(self) -> bool:
        return not self.room

    def send(self, number: int, task: bytes) -> None:
        self.sent.add(number)
        self.child.send((number, task))

    def hear(self, message: Any) -> None:
        kind, content = message or _GONE
        if kind == "room":
            self.room = content
        elif kind in ("note", "fault"):  # after a fault, it goes
            self.notify(content)
        elif kind == "done":
            self.sent.remove(content[0])
            self.answered(*content)
        elif kind == "lost":
            self.sent.remove(content)
            self.lost(content)
        else:
            self.notify("Ray is of no more use. The search goes on here, on one core.")
            self.room = 0
            while self.sent:
                self.lost(self.sent.pop())

    def close(self) -> None:
        self.child.close(CLOSING)
