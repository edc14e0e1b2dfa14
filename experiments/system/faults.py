"""Trouble that is not the fault of the user's input."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Fault(Exception):
    """The command cannot go on. The text says why, and the exit status is 1."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a full disk or a read-only folder into a Fault that names `path`."""
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        raise Fault(
            f"cannot write {path}: {getattr(error, 'strerror', None) or error}.\n"
            "What was stored is whole. Free some space or mend the permissions, and run this again."
        ) from None


def one_line(error: BaseException) -> str:
    lines = str(error).strip().splitlines() or [""]
    return f"{type(error).__name__}: {lines[0][:300]}"


def both_ends(error: BaseException) -> str:
    """On one line. A long text loses its middle, since Ray puts the cause or the remedy last."""
    text = " ".join(str(error).split())
    return (
        f"{type(error).__name__}: {text if len(text) < 700 else f'{text[:250]} ... {text[-400:]}'}"
    )
