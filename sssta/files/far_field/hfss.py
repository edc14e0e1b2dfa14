"""HFSS's `.ffd`: the ranges of theta and phi, then rows in which phi runs fastest."""

import re
from collections.abc import Iterator

import numpy as np

from ..._types import Reals
from .lines import Block, Lines, complex_pairs

SUFFIXES = (".ffd",)
MARK = re.compile(r"\A\s*(?:(?:[\d.e+-]{1,30}[ \t,;]+){2}\d+[ \t,;]*\n\s*){2}", re.IGNORECASE)


def blocks(text: str, source: str) -> Iterator[Block]:
    lines = Lines(text, source)
    thetas, phis = _range(lines, "theta"), _range(lines, "phi")
    lines.count(len(thetas) * len(phis), "directions")
    theta, phi = np.repeat(thetas, len(phis)), np.tile(phis, len(thetas))
    count = 1
    if lines.peek().startswith("frequencies"):
        (stated,) = lines.numbers(1, "the number of frequencies", after="frequencies")
        count = lines.count(stated, "frequencies")
    for block in range(1, count + 1):
        frequency = None
        if count > 1 or lines.peek().startswith("frequency"):
            (frequency,) = lines.numbers(1, f"frequency {block} of {count}", after="frequency")
        yield Block(frequency, theta, phi, complex_pairs(lines.rows(len(theta), 4)))
    lines.end()


def _range(lines: Lines, name: str) -> Reals:
    start, stop, count = lines.numbers(3, f"the start, stop and count of {name}")
    return np.linspace(start, stop, lines.count(count, f"{name} samples"))
