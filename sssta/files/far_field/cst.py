"""CST's `.ffs`: a header of `//` remarks and values, then rows that begin with phi and theta."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from .lines import OWN_AXES, Block, Lines, complex_pairs

SUFFIXES = (".ffs",)
MARK = re.compile(r"//\s*(CST Farfield Source|>> Total #phi)", re.IGNORECASE)
_COLUMNS = re.compile(r">>\s*(phi|theta)\W+(?:phi|theta)\W+re", re.IGNORECASE)


def blocks(text: str, source: str) -> Iterator[Block]:
    lines = Lines(text, source, remark="//")
    if (named := _COLUMNS.search(text, 0, 2**14)) and named[1].lower() != "phi":
        raise InputError(f"{source}: its rows must begin with phi and then theta, as CST's do.")
    powers, triples = _header(lines)
    turned = len(triples) == 3 and not np.allclose(triples[1:], [[0, 0, 1], [1, 0, 0]])
    origin, frame = tuple(triples[0] if triples else ()), tuple(np.ravel(triples[1:]).tolist())
    size = 0
    for watts, frequency in powers:
        if not size or len(lines.peek().split()) == 2:
            phis, thetas = lines.numbers(2, "the numbers of phi and theta samples")
            size = lines.count(phis, "phi samples") * lines.count(thetas, "theta samples")
        rows = lines.rows(size, 6)
        block = Block(frequency, rows[:, 1], rows[:, 0], complex_pairs(rows[:, 2:]))
        notes = (OWN_AXES,) if turned else ()
        yield block._replace(notes=notes, watts=max(watts, 0), origin=origin, frame=frame)
    lines.end()


def _header(lines: Lines) -> tuple[list[tuple[float, float]], list[list[float]]]:
    """Each block's stimulated power and frequency; and the position and the axes.

    Versions differ in what comes first. All end with three powers and a frequency, for each.
    """
    singles, triples = [], []
    while (width := len(lines.peek().split())) != 2:
        if lines.peek() == "farfield":
            lines.take("the data type")
        elif width == 3:
            triples.append(lines.numbers(3, "a position or an axis"))
        else:
            singles += lines.numbers(1, "the data type Farfield, or a number of the header")
    before = len(singles) % 4  # the version and the number of frequencies
    if not lines.lines[lines.at + 1 :]:
        raise lines.cut_short("it ends within its header")
    if len(singles) < 4 or before == 3 or (before == 2 and singles[1] != len(singles) // 4):
        raise lines.error("the header must give three powers and a frequency for each block.")
    return list(zip(singles[before + 2 :: 4], singles[before + 3 :: 4], strict=True)), triples
