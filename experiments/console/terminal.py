"""Printing. Users' text is never read as markup, and no figure is cut to fit."""

import os
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..system.screen import width, wrapped

Cells = Sequence[str] | None
_SCHEMES = sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")


def console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def command(name: str) -> str:
    """How to run another of our commands from the user's shell, with or without a virtualenv.

    Never with `python -m`, which would run an `experiments.py` of the user's own.
    """
    folders = (sysconfig.get_path("scripts", scheme) for scheme in _SCHEMES)
    script = shutil.which("sssta", path=os.pathsep.join(folders))
    on_path = shutil.which("sssta")
    if script and on_path and Path(on_path).samefile(script):
        return f"sssta {name}"
    words = (
        [script] if script else [sys.executable, str(Path(__file__).parents[2] / "sssta_cli.py")]
    )
    return shlex.join([*map(_from_here, words), name])


def _from_here(path: str) -> str:
    below = Path.cwd() in Path(path).parent.parents
    return str(Path(path).relative_to(Path.cwd())) if below else path


def say(text: str = "", indent: int = 0) -> None:
    """Print prose, wrapped to the terminal. A command that is to be copied takes `print`."""
    print(wrapped(text, indent))


def note(text: str) -> None:
    print(wrapped(text, 2), file=sys.stderr)


def table_lines(
    header: Sequence[str], rows: Iterable[Cells], left: Sequence[str] = ()
) -> list[str]:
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
    return [line.rstrip() for line in captured.get().splitlines()]


def fits(lines: Iterable[str]) -> bool:
    return all(Text.from_ansi(line).cell_len <= width() for line in lines)


def print_table(header: Sequence[str], rows: Iterable[Cells], left: Sequence[str] = ()) -> None:
    """One that is too wide goes on below, with its first column again."""
    body = list(rows)

    def part(columns: list[int]) -> list[str]:
        cells = (row and [row[i] if i < len(row) else "" for i in columns] for row in body)
        return table_lines([header[i] for i in columns], cells, left)

    rest = list(range(1, len(header)))
    while True:
        count = next((n for n in range(len(rest), 1, -1) if fits(part([0, *rest[:n]]))), 1)
        print("\n".join(part([0, *rest[:count]])))
        if not (rest := rest[count:]):
            return
        print()


def notes(texts: Iterable[str]) -> None:
    for text in texts:
        note(f"note: {text}")
