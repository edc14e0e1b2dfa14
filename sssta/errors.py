"""The two ways in which a request can be turned down."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class NoSolution(Exception):
    """The request is valid, but the method has no answer to it. The text gives the reason."""


class InputError(ValueError):
    """A setting, a file or an array is not valid. The text names the cause."""


def warn(notes: Iterable[str]) -> None:
    """Give notes to a user of the library, as warnings from their own line of code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, stacklevel=level)


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """' Did you mean ...?' for a near miss among `known`, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return f" Did you mean {by_lower_case[near[0]]}?" if near else ""


def shown(value: object) -> str:
    """A user's value, cut to fit a one-line message and free of control characters."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value)[:200])
    return text if len(text) <= 80 else text[:77] + "..."
