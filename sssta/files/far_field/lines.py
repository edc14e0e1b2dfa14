"""What the programs' formats share: numbered lines, rows of numbers, and blocks of samples."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Reals
from ...errors import InputError, shown
from ..text import LARGEST

MAX_DIRECTIONS = 1_100_000  # at one frequency: a whole sphere at every quarter of a degree
MAX_LINES = 8_000_000  # each is held as a string of its own
_DECIMAL_COMMAS = re.compile(r"^(?:[ \t]*[+-]?\d+,\d+(?:[eE][+-]?\d+)?(?=\s)){4}", re.MULTILINE)
LONGEST_LINE = 2**16  # characters
OWN_AXES = "its own z axis is taken as broadside, and its own y axis as the line."


class Block(NamedTuple):
    """K samples at one frequency, as the file gives them: in degrees, and with e^{+j omega t}."""

    frequency: float | None  # in hertz
    theta: Reals
    phi: Reals
    values: Complexes  # (2, K): along theta and phi; or (1, K), where there is no polarisation
    notes: tuple[str, ...] = ()
    total: bool = True  # no polarisation is left out
    grounded: bool = False  # nothing is radiated behind the x-y plane
    watts: float = 0.0  # the incident power, if it is stated
    origin: tuple[float, ...] = ()  # of the phases, in metres, if it is stated
    frame: tuple[float, ...] = ()  # its z and x axes, if they are stated
    axes: str = "zy"  # that it faces, and that the line lies along, by its format's custom
    guessed: str = ""  # how directions that the file lacks were filled in


def complex_pairs(numbers: Reals) -> Complexes:
    """From rows of real and imaginary parts by turns, shape (K, 4), to shape (2, K)."""
    return (numbers[:, ::2] + 1j * numbers[:, 1::2]).T


class Lines:
    """A file in lower case, read from the top. Commas and semicolons count as spaces,
    but for decimal commas between numbers that spaces set apart.
    """

    def __init__(self, text: str, source: str, remark: str = "\0") -> None:
        self.source, self.remark = source, remark
        if (count := text.count("\n")) > MAX_LINES:
            raise InputError(f"{source}: {count:,} lines are over the limit of {MAX_LINES:,}.")
        if _DECIMAL_COMMAS.search(text, 0, 2**14):
            text = text.replace(",", ".")
        self.lines = text.lower().replace(",", " ").replace(";", " ").split("\n")
        self.at = 0  # lines read
        if len(longest := max(self.lines, key=len)) > LONGEST_LINE:
            line = self.lines.index(longest) + 1
            raise self.error(f"it is over the limit of {LONGEST_LINE:,} characters.", line)

    def error(self, text: str, line: int | None = None) -> InputError:
        """At the line that was read last, unless another is given."""
        return InputError(f"{self.source}, line {max(line or self.at, 1)}: {text}")

    def cut_short(self, lacking: str) -> InputError:
        last = len(self.lines) - (not self.lines[-1])
        return self.error(f"the file is cut short: {lacking}. Export or copy it again.", last)

    def peek(self) -> str:
        """The next line that says something, without its remark; empty at the end."""
        while self.at < len(self.lines):
            if line := self._bare(self.lines[self.at]):
                return line
            self.at += 1
        return ""

    def take(self, what: str) -> str:
        if not (line := self.peek()):
            raise self.cut_short(f"it ends before {what}")
        self.at += 1
        return line

    def numbers(self, count: int, what: str, after: str = "") -> list[float]:
        """A line of `count` numbers, `after` a word if one is given."""
        line = self.take(what)
        values = floats(line.removeprefix(after).lstrip(" :=")) if line.startswith(after) else []
        if len(values) == count:
            return values
        raise self.unexpected(what, line)

    def unexpected(self, what: str, line: str) -> InputError:
        if not self.lines[self.at :]:
            return self.cut_short(f"it ends within {what}")
        return self.error(f"expected {what}, not '{shown(line)}'.")

    def count(self, value: float, what: str) -> int:
        if not (1 <= value <= MAX_DIRECTIONS and float(value).is_integer()):
            limit = f"a whole number from 1 to the limit of {MAX_DIRECTIONS:,}"
            raise self.error(f"the number of {what} is {value:.10g}, and must be {limit}.")
        return int(value)

    def rows(self, count: int, width: int) -> Reals:
        """The next `count` lines of `width` numbers."""
        self.count(count, "directions")
        self.peek()
        lines = self.lines[self.at : self.at + count]
        if len(lines) == count and all(map(str.strip, lines)):
            with suppress(ValueError):
                table = np.loadtxt(lines, comments=None, ndmin=2)
                if table.shape == (count, width) and (abs(table) < LARGEST).all():
                    self.at += count
                    self._check_last_number(lines)
                    return table
        rows = []
        for row in range(1, count + 1):  # slowly, to pass over remarks and to name the line
            rows.append(self.numbers(width, f"row {row:,} of {count:,}, with {width} numbers"))
        return np.array(rows)

    def end(self) -> None:
        if self.peek():
            raise self.error("there is more here than the file's header counts.", self.at + 1)

    def _bare(self, line: str) -> str:
        return line.partition(self.remark)[0].strip()

    def _check_last_number(self, rows: list[str]) -> None:
        """A file that ends within its last number shows it only by that number's length."""
        if self.at == len(self.lines) and len(rows) > 3 and not rows[-1][-1].isspace():
            *above, last = (re.sub(r"^[+-]?\d*", "", row.split()[-1]) for row in rows[-20:])
            if len(set(map(len, above))) == 1 and len(last) < len(above[0]):
                raise self.cut_short("it ends within a number")


def floats(text: str) -> list[float]:
    """Nothing, unless every word is a finite number."""
    with suppress(ValueError):
        values = [float(word) for word in text.split()]
        if all(math.fabs(value) < LARGEST for value in values):
            return values
    return []
