"""Who does a search's tasks, and who hears of its progress.

A task is a pure function of its arguments, and a search takes the results in the order in which it
asked for them. So its array does not depend on the crew.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class Progress(NamedTuple):
    elements: int  # that are being tried
    done: float  # the share of this count's work
    figure: float  # the best so far at this count, in dB; infinite if there is none


class Crew:
    """This process alone. It does a task when its result is asked for."""

    def submit(self, seconds: float, task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Returns what waits for the result. `seconds` is a rough guess of the work."""
        return partial(task, *arguments)

    def tell(self, progress: Progress) -> None:
        pass


_CURRENT = ContextVar("crew", default=Crew())  # noqa: B039


def current_crew() -> Crew:
    return _CURRENT.get()


@contextmanager
def working_with(crew: Crew) -> Iterator[None]:
    token = _CURRENT.set(crew)
    try:
        yield
    finally:
        _CURRENT.reset(token)
