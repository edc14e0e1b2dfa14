"""Who does a search's tasks, and who hears of its progress.

A task is a pure function of its arguments, and a search takes the results in the order in which it
asked for them. So its array does not depend on the crew.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class Progress(NamedTuple):
    elements: int  # that are being tried
    done: float  # the share of this count's work
    figure: float  # the best so far at this count, in dB; infinite if there is none


class Watcher:
    """One that takes no notice."""

    def tell(self, progress: Progress) -> None:
        pass

    def follow(self, search: Any, count: int) -> None:
        """It begins on that count. If it is interrupted, `methods.unfinished` takes both."""

    def compiling(self) -> None:
        """A kernel is not in the cache."""


class _Aside(Watcher):
    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher

    def compiling(self) -> None:
        self.watcher.compiling()


class Crew:
    """This process alone. It does a task when its result is asked for."""

    def __init__(self, watcher: Watcher | None = None) -> None:
        self.watcher = watcher or Watcher()

    def expect(self, seconds: float) -> None:
        """About so much work is to come."""

    def submit(self, seconds: float, task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Returns what waits for the result. `seconds` is a rough guess of the work."""
        return partial(task, *arguments)

    def each(self, seconds: float, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """The results of tasks that need no order, as they are found."""
        return (task() for task in tasks)

    def tell(self, progress: Progress) -> None:
        self.watcher.tell(progress)

    def aside(self) -> AbstractContextManager[None]:
        """For work that stays in this process, and is no news."""
        return working_with(Crew(_Aside(self.watcher)))

    def close(self) -> None:
        """End any workers."""


_CURRENT = ContextVar("crew", default=Crew())  # noqa: B039


def current_crew() -> Crew:
    return _CURRENT.get()


@contextmanager
def working_with(crew: Crew) -> Iterator[None]:
    """It is closed afterwards."""
    token = _CURRENT.set(crew)
    try:
        yield
    finally:
        _CURRENT.reset(token)
        crew.close()
