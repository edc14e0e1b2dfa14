"""Printing. Users' text is never read as markup, and no figure is cut to fit."""

import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def command(name: str) -> str:
    """How to run another of our commands from the user's shell, with or without a virtualenv."""
    if Path(sys.argv[0]).stem == "sssta" and shutil.which("sssta"):
        return f"sssta {name}"
    python = Path(sys.executable)
    on_path = shutil.which("python")
    if on_path and Path(on_path).parent == python.parent:
        python = Path("python")
    elif python.is_relative_to(Path.cwd()):
        python = python.relative_to(Path.cwd())
    return f"{shlex.quote(str(python))} -m experiments.{name}"


def note(text: str) -> None:
    print(text, file=sys.stderr)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str] | None], left: Sequence[str] = ()
) -> None:
    """Columns are set to the right, except those named in `left`. None leaves an empty line."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in header:
        table.add_column(title, justify="left" if title in left else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row or ()))
    wide = console()
    wide.width = 10_000
    with wide.capture() as captured:
        wide.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        note(f"note: {text}")
