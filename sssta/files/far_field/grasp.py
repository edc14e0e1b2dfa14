"""GRASP's `.cut`: for each cut a line of text, a line of seven numbers, and its rows."""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from ..remarks import stated_frequencies
from .lines import Block, Lines, complex_pairs, floats
from .polarisations import from_circular, from_ludwig

SUFFIXES = (".cut",)
_NUMBER, _APART = r"[-+]?[\d.,][\d.,e+-]{0,30}", r"[ \t,;]{1,40}"
# Start, step, count, the constant angle, the kinds of component and of cut; then a row of pairs.
MARK = re.compile(
    rf"\A(?:.*\n){{0,3}}[ \t]*(?:{_NUMBER}{_APART}){{2}}\d+{_APART}{_NUMBER}{_APART}-?\d+{_APART}"
    rf"[12]{_APART}[23][ \t,;]*\n\s*(?:{_NUMBER}{_APART}){{3}}(?:(?:{_NUMBER}{_APART}){{2}})?"
    rf"{_NUMBER}[ \t,;]*\n",
    re.IGNORECASE,
)
_SPHERICAL, _CIRCULAR, _LUDWIG = 1, 2, 3
_POLAR, _CONICAL = 1, 2
MAX_CUTS = 50_000
_MOST_TEXT = 4  # lines above a cut


def blocks(text: str, source: str) -> Iterator[Block]:
    lines, frequency, sizes = Lines(text, source), None, dict[float | None, int]()
    for cuts in count():
        if cuts and not lines.peek():
            return
        if cuts == MAX_CUTS:
            raise lines.error(f"there are more cuts than the limit of {MAX_CUTS:,}.")
        for _ in range(_MOST_TEXT):
            if len(floats(lines.peek())) == 7:
                break
            title = lines.take("a cut's line of seven numbers")
            if len(floats(title)) == 4:
                raise lines.error("there are more rows here than the cut's header counts.")
            frequency = next(iter(stated_frequencies(f"at {title}\n{title}")), frequency)
        block = _cut(lines)._replace(frequency=frequency)
        sizes[frequency] = lines.count(sizes.get(frequency, 0) + len(block.theta), "directions")
        yield block


def _cut(lines: Lines) -> Block:
    start, step, size, fixed, parts, kind, width = lines.numbers(7, "a cut's seven numbers")
    if parts not in (_SPHERICAL, _CIRCULAR, _LUDWIG):
        raise lines.error(
            f"the components are of type {parts:g}. Export type 1, 2 or 3: theta and phi, "
            "right and left, or co and cross."
        )
    if kind not in (_POLAR, _CONICAL):
        raise lines.error(f"the cut is of type {kind:g}, and must be 1 (polar) or 2 (conical).")
    if width != 2:
        raise lines.error(f"it has {width:g} components, as a near field does. A far field has 2.")
    rows = lines.rows(lines.count(size, "samples"), 4)
    varied, constant = start + step * np.arange(len(rows)), np.full(len(rows), fixed)
    theta, phi = (varied, constant) if kind == _POLAR else (constant, varied)
    values = complex_pairs(rows)
    if parts == _CIRCULAR:
        values = from_circular(left=values[1], right=values[0])
    return Block(None, theta, phi, values if parts == _SPHERICAL else from_ludwig(values, phi))
