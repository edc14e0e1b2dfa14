"""What the text around a table says of it: the units of its columns, and its frequency."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import InputError
from .headings import UNKNOWN, Unit, unit_of
from .text import hertz, plain

_SUBJECTS = {
    "length": "dimension|position|length|coordinate|distance|spacing|location|size|[xyz]",
    "phase": "phase",
    "angle": "angle|theta|phi",
    "level": "gain|amplitude|level|magnitude|weight|field|power",
    "frequency": "frequency|frequencie",
    "": "value|number|data|all|everything",
}
_SUBJECT = rf"({'|'.join(_SUBJECTS.values())})s?"
_KEYED = re.compile(
    rf"(?:^\W*|[,;.]\s*|\b(?=\w+[ _]units?\s*[:=]))(?:{_SUBJECT}[ _])?units?(?: of \w+)?"
    r"\s*[:=,;\t]\s*(\S.*)"
)
_PROSE = re.compile(
    rf"\b(?:{_SUBJECT}|units?)(?=(?: (?:are|is))?(?: (?:given|stated|measured))?"
    r"(?: in (?:units of )?|(?:\s*[(\[:]\s*|(?<=unit) |(?<=units) )(?![wv]\b))"  # w may be a symbol
    r"((?:half[ -])?[^\s,;:()\[\]]++)"
    r"(?![)\]]?\s*[:=,;]?\s*[-+]?\d))"  # `Peak gain (dBi): 6` is a figure, with its own unit
)
_NO_UNIT = re.compile(r"(normali[sz]ed|relative|arbitrary|none|dimensionless|n/a)\b.*")
_FREQUENCY = re.compile(
    r"(?:\b(?:freq(?:uency)?|f[0c]?)\s*(?:[(\[](\w+)[)\]])?\s*[:=,;\t ]|\bat |@)\s*"
    r"(\d+(?:[.,]\d+)?(?:e\+?\d+)?)[ ,;\t]?([kmgt]?hz)?\b(?! ?(?:-|to|\.\.) ?\d)"
)
_LONGEST = 500  # characters of a line that are looked at


class StatedUnit(NamedTuple):
    subject: str  # a key of _SUBJECTS; empty where it is for any column that it fits
    unit: Unit
    text: str
    prose: bool = False  # found in a sentence, and not after `unit:`


def _lines(text: str) -> Iterator[str]:
    """Without the quotes and empty cells that a spreadsheet adds to a remark."""
    for line in text.split("\n"):
        if not line.startswith("# sites: "):  # the user's names, in our file for CST
            yield plain(line[:_LONGEST]).lower().replace('"', "").strip(",;\t |")


def stated_units(text: str) -> Iterator[StatedUnit]:
    """From `# unit: meters`, `Units: mm, deg` or `All dimensions in mm`.

    After `unit:` an unknown word is an unknown unit. In prose it is just a word.
    """
    for line in _lines(text):
        if keyed := _KEYED.search(line):
            yield from _listed(_subject(keyed[1]), keyed[2])
            continue
        for subject, word in _PROSE.findall(line):
            if (unit := unit_of(word)) and unit != UNKNOWN and word != "in":
                yield StatedUnit(_subject(subject), unit, word, prose=True)


def _listed(subject: str, text: str) -> Iterator[StatedUnit]:
    for part in re.split(r"\s*(?:[,;\t]|\band\b)\s*", text):
        words = re.sub(r"^in (?=\w)|\(.*|\b(for|at)\b.*", "", part).strip() or part
        named = re.fullmatch(rf"{_SUBJECT}(?: in |\s*[:= ]\s*)(.+)", words)
        if _FREQUENCY.search(part) and unit_of(words) == UNKNOWN:
            continue
        words = named[2] if named else words
        if unit_of(words) == UNKNOWN and not re.search(r"[\d/*]", words):
            words = "" if _NO_UNIT.fullmatch(words) else words.split()[0]  # dB below the peak
        if unit := unit_of(words):
            yield StatedUnit(_subject(named[1]) if named else subject, unit, part)


def _subject(word: str | None) -> str:
    return next((key for key, words in _SUBJECTS.items() if re.fullmatch(words, word or "")), "")


def stated_frequencies(text: str) -> list[float]:
    """In hertz, from `# design frequency: 145000000 Hz`, `f0 = 2,4 GHz` or `At 2400 MHz`."""
    found = []
    for line in _lines(text):
        for match in _FREQUENCY.finditer(line):
            before, digits, after = match.groups("")
            # 2,400 MHz could be either number, and after `at` a bare number is no frequency.
            if re.fullmatch(r"\d+,\d{3}", digits) or (match[0][0] != "f" and not after):
                continue
            with suppress(InputError):
                found.append(hertz(digits.replace(",", ".") + (after or before)))
    return list(dict.fromkeys(found))
