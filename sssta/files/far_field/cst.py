"""CST's `.ffs`: a header of `//` remarks and values, then rows that begin with phi and theta."""

import re
from collections.abc import Iterator

import numpy as np

from .lines import Block, Lines, complex_pairs

SUFFIXES = (".ffs",)
MARK = re.compile(r"//\s*CST Farfield Source", re.IGNORECASE)


def blocks(text: str, source: str) -> Iterator[Block]:
    lines = Lines(text, source, remark="//")
    lines.take("the version")
    if lines.take("the data type") != "farfield":
        raise lines.error("the data type must be Farfield, in version 3.0 of the format.")
    count = lines.count(lines.numbers(1, "the number of frequencies")[0], "frequencies")
    lines.numbers(3, "the position")
    axes = [lines.numbers(3, f"the {axis} axis") for axis in "zx"]
    turned = not np.allclose(axes, [[0, 0, 1], [1, 0, 0]])
    notes = ("its own z axis is taken as broadside, and its own y axis as the line.",) * turned
    frequencies = []
    for _ in range(count):
        *_powers, (frequency,) = (lines.numbers(1, "a power or a frequency") for _ in range(4))
        frequencies.append(frequency)
    size = 0
    for frequency in frequencies:
        if not size or len(lines.peek().split()) == 2:
            phis, thetas = lines.numbers(2, "the numbers of phi and theta samples")
            size = lines.count(phis, "phi samples") * lines.count(thetas, "theta samples")
        rows = lines.rows(size, 6)
        yield Block(frequency, rows[:, 1], rows[:, 0], complex_pairs(rows[:, 2:]), notes)
    lines.end()
