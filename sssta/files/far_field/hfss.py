"""HFSS's `.ffd`: the ranges of theta and phi, then rows in which phi runs fastest."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._types import Reals
from ...errors import InputError, shown
from ..text import hertz
from .lines import Block, Lines, complex_pairs

SUFFIXES = (".ffd",)
MARK = re.compile(r"\A\s*(?:(?:[\d.e+-]{1,30}[ \t,;]+){2}\d+[ \t,;]*\n\s*){2}", re.IGNORECASE)


def blocks(text: str, source: str) -> Iterator[Block]:
    lines = Lines(text, source, remark="#")
    thetas, phis = _range(lines, "theta"), _range(lines, "phi")
    lines.count(len(thetas) * len(phis), "directions")
    theta, phi = np.repeat(thetas, len(phis)), np.tile(phis, len(thetas))
    count = 1
    if lines.peek().startswith("frequencies"):
        (stated,) = lines.numbers(1, "the number of frequencies", after="frequencies")
        count = lines.count(stated, "frequencies")
    for block in range(1, count + 1):
        frequency, notes = None, []
        if count > 1:
            frequency = _frequency(lines, f"frequency {block} of {count}")
        elif lines.peek().startswith("frequency"):
            line = lines.peek()
            try:
                frequency = _frequency(lines, "the frequency")
            except InputError:  # a lone block needs none, and scripts write 0 or 2.4
                if re.search("[1-9]", line):
                    notes.append(f"its '{shown(line)}' is not in hertz, so it is used at any.")
        yield Block(frequency, theta, phi, complex_pairs(lines.rows(len(theta), 4)), (*notes,))
    lines.end()


def _frequency(lines: Lines, what: str) -> float:
    line = lines.take(what)
    with suppress(InputError):
        if line.startswith("frequency"):
            return hertz(line.removeprefix("frequency").lstrip(" \t:="))
    raise lines.unexpected(f"{what}, in hertz or with its unit", line)


def _range(lines: Lines, name: str) -> Reals:
    start, stop, count = lines.numbers(3, f"the start, stop and count of {name}")
    return np.linspace(start, stop, lines.count(count, f"{name} samples"))
