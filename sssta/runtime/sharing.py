"""A crew that hands its tasks out, and does them itself for as long as nobody else can.

It has no thread of its own to hand them out: a kernel holds the interpreter's lock, so this process
either works or keeps the workers fed.
"""

import pickle
import queue
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, TypeVar

from .crew import Crew, Watcher

T = TypeVar("T")
LOSSES = 3  # of its worker, after which a task is done here
BRIEF = 1.0  # seconds; a longer task had better wait for a worker that is on its way
TICK = 0.25  # seconds; on Windows, Ctrl-C does not end a wait


@dataclass(eq=False)
class _Ticket:
    task: Callable[[], Any]
    seconds: float
    losses: int = 0
    done: bool = False
    result: Any = None


class Sharing(Crew, ABC):
    """Whatever listens to the workers puts their messages in `inbox`, and `hear` reads them."""

    def __init__(self, watcher: Watcher | None, worth: float) -> None:
        super().__init__(watcher)
        self.worth = worth  # seconds of work that repay the start of workers
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.most_at_once = 0  # tasks that have been open
        self._seen = self._expected = 0.0
        self._waiting: list[_Ticket] = []
        self._out: dict[int, _Ticket] = {}
        self._numbers = count()

    @abstractmethod
    def hire(self) -> None:
        """Start any workers that are wanted, without waiting for them."""

    @abstractmethod
    def has_room(self) -> bool:
        """Whether a task that is sent now would begin."""

    @abstractmethod
    def short_handed(self) -> bool:
        """Whether this process should work too."""

    @abstractmethod
    def send(self, number: int, task: bytes) -> None: ...

    @abstractmethod
    def hear(self, message: Any) -> None: ...

    @property
    def brief(self) -> bool:
        """Whether the next task is."""
        return not self._waiting or self._waiting[0].seconds < BRIEF

    def answered(self, number: int, result: bytes | None) -> None:
        """A task that has failed is done again here, where its error is raised as it is."""
        ticket = self._out.pop(number)
        if result is None:
            ticket.losses = LOSSES
            self._waiting.insert(0, ticket)
        else:
            ticket.result, ticket.done = pickle.loads(result), True

    def lost(self, number: int) -> None:
        self._waiting.insert(0, ticket := self._out.pop(number))
        ticket.losses += 1

    def expect(self, seconds: float) -> None:
        self._expected = seconds

    def submit(self, seconds: float, task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        self._expected = max(self._expected, seconds * (1 + len(self._waiting)))
        self._waiting.append(ticket := _Ticket(partial(task, *arguments), seconds))
        self.most_at_once = max(self.most_at_once, len(self._waiting) + len(self._out))
        return lambda: self._first([ticket]).result

    def each(self, seconds: float, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        tickets = [_Ticket(task, seconds) for task in tasks]
        self._waiting += tickets
        self._expected = seconds * len(tickets)
        self.most_at_once = max(self.most_at_once, len(tickets))
        while tickets:
            tickets.remove(ticket := self._first(tickets))
            yield ticket.result

    def _first(self, wanted: list[_Ticket]) -> _Ticket:
        while True:
            while not self.inbox.empty():
                self.hear(self.inbox.get())
            if self._seen + self._expected > self.worth:
                self.hire()
            done = next((ticket for ticket in wanted if ticket.done), None)
            own = None if done else self._own()
            self._hand_out()
            if done:
                return done
            if own:
                self._do(own)
            else:
                with suppress(queue.Empty):
                    self.hear(self.inbox.get(timeout=TICK))

    def _own(self) -> _Ticket | None:
        """The oldest task that no worker will do."""
        anything = self.short_handed()
        for ticket in self._waiting:
            if anything or ticket.losses >= LOSSES:
                self._waiting.remove(ticket)
                return ticket
        return None

    def _hand_out(self) -> None:
        for ticket in [each for each in self._waiting if each.losses < LOSSES]:
            if not self.has_room():
                return
            try:
                task = pickle.dumps(ticket.task)
            except (pickle.PicklingError, AttributeError, TypeError):  # as a user's own code may be
                ticket.losses = LOSSES
                continue
            self._waiting.remove(ticket)
            self._out[number := next(self._numbers)] = ticket
            self.send(number, task)

    def _do(self, ticket: _Ticket) -> None:
        """The clock decides only who works, and never what is done."""
        start = time.monotonic()
        with self.aside():
            ticket.result, ticket.done = ticket.task(), True
        spent = time.monotonic() - start
        self._seen, self._expected = self._seen + spent, max(self._expected - spent, 0)
