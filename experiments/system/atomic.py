"""Replace a file in one step, so that it is never seen half written."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .faults import writing


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Where `path` is held open, as by a spreadsheet on Windows, the text goes beside it."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    beside = path.with_suffix(f".new{path.suffix}")
    with writing(path):
        try:
            with draft.open(
                "w", 2**18, encoding="utf-8", errors="backslashreplace", newline=""
            ) as file:
                yield file
            try:
                draft.replace(path)
                beside.unlink(missing_ok=True)
            except OSError:
                draft.replace(beside)
                print(
                    f"note: {path} is in use and was not updated. The new one is {beside.name}.",
                    file=sys.stderr,
                )
        finally:
            draft.unlink(missing_ok=True)


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left."""
    for draft in folder.glob(".*.draft"):
        draft.unlink(missing_ok=True)
