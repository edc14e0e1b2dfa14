"""The output of NEC-2 and its kin: the tables under `RADIATION PATTERNS`."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

import numpy as np

from .lines import Block, Lines

SUFFIXES = (".out", ".nout", ".4out", ".nec")
MARK = re.compile(r"NUMERICAL ELECTROMAGNETICS|- RADIATION PATTERNS -")
_SENSES = ("LINEAR", "RIGHT", "LEFT")  # a column that is empty at a null
_WIDTH = 11  # without it: two angles, three gains, the ellipse, and two magnitudes and phases
_FREQUENCY = re.compile(r"frequency\s*[:=]\s*(\d+\.?\d*(?:e[+-]?\d{1,2})?)\s*mhz")
_SURROUNDINGS = re.compile(r"(free space)$|perfect ground$|finite ground\b")
_ROW = re.compile(r"\s*-?\d")


def blocks(text: str, source: str) -> Iterator[Block]:
    whole_run = "DATA CARD" in text[: 2**22]  # and not only a table that was copied from one
    for sense in _SENSES:
        text = text.replace(sense, "")
    lines = Lines(text, source)
    frequency, grounded, tables, finished = None, False, 0, False
    while lines.peek():
        line = lines.take("")
        if found := _FREQUENCY.match(line):
            frequency = float(found[1]) * 1e6
        elif found := _SURROUNDINGS.match(line):
            grounded = not found[1]
        elif re.match(r"plane wave\W+theta", line):
            raise lines.error("this run scatters a plane wave. Drive the element with a source.")
        elif "- radiation patterns -" in line:
            rows = lines.rows(_rows_ahead(lines), _WIDTH).T
            if grounded:  # from theta = -180, NEC prints rows under the ground too
                rows = rows[:, np.cos(np.radians(rows[0])) > -1e-3]
            values = rows[[7, 9]] * np.exp(1j * np.radians(rows[[8, 10]]))
            yield Block(frequency, rows[0], rows[1], values, grounded=grounded)
            tables, finished = tables + 1, False
        elif "run time" in line or re.search(r"data card.* en ", line):
            finished = True
    if whole_run and not finished:
        raise lines.cut_short("it ends before NEC's run does")
    if not tables:
        raise lines.error(
            "there is no table of RADIATION PATTERNS. Give NEC's output, not its deck, from a run "
            "with an RP card."
        )


def _rows_ahead(lines: Lines) -> int:
    """Pass the table's headings, and count its rows."""
    while not _ROW.match(lines.peek()):
        lines.take("the pattern's rows")
    return len(list(takewhile(_ROW.match, islice(lines.lines, lines.at, None))))
