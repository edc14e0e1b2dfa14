"""SIGINT and SIGTERM both raise KeyboardInterrupt, which Ray's waits let through."""

import os
import signal
from types import FrameType

_SIGNALS = signal.SIGINT, signal.SIGTERM
_received: list[int] = []


def _handle(number: int, _: FrameType | None) -> None:
    if _received:  # a second one: the user will not wait, and the store needs no tidying
        os._exit(128 + _received[0])
    _received.append(number)
    raise KeyboardInterrupt


def catch() -> None:
    for number in _SIGNALS:
        signal.signal(number, _handle)


def release() -> None:
    """Once the work is done, an interruption could only add a traceback."""
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_DFL)


def received() -> int:
    """The number of the signal, or 0."""
    return _received[0] if _received else 0


def check() -> None:
    """Raise the interruption again, in case a library has swallowed it."""
    if _received:
        raise KeyboardInterrupt
