"""Text as people and spreadsheets save it: encodings, and the ways to spell a number."""

import codecs
import math
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, shown

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}", "-")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{LEFT-TO-RIGHT MARK}\N{ZERO WIDTH NO-BREAK SPACE}", "")
    | {"\N{MASCULINE ORDINAL INDICATOR}": "°", "\N{RING ABOVE}": "°"}
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_CODE_PAGES = ("Windows-1251", "GBK")
# Western words have an accent or two among plain letters; those of other scripts have none plain.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{3,}|(?<![A-Za-z])[\xa1-\xff]{2}(?![A-Za-z])")
LARGEST = 1e100  # of any number in a file, so that products of a few stay finite
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
FREQUENCIES = "a frequency from 1kHz to 100THz, such as 2.4GHz, 900MHz or 2.4e9"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_UNITS = {
    "degrees": ("°", "degrees", "deg"),
    "dB": ("db",),
    "wavelengths": ("λ", "wavelengths"),
    "percent": ("%", "percent"),
    "seconds": ("seconds", "s"),
}


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The file's content, or an InputError if it cannot be read or is over `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # zero for a pipe
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read the file: {reason}.") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is over the limit of {limit // 2**20} MiB.")
    return data


def decode(data: bytes, source: str) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source}: this is a workbook or an archive. Save it as plain text.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not encoding and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{source}: not valid {encoding}. Save it again as UTF-8.") from None
        accented = [c for c in data.decode(errors="replace") if not c.isascii()]
        if accented.count("\N{REPLACEMENT CHARACTER}") < len(accented) / 2:
            line = data.count(10, 0, error.start) + 1
            raise InputError(
                f"{source}, line {line}: a character is not UTF-8, though the rest of the file is. "
                "Type it again."
            ) from None
        text = data.decode("cp1252", errors="replace")
    text = text.removesuffix("\x1a").lstrip("\ufeff")  # the DOS end mark; a doubled start mark
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file.")
    text = _COLOUR.sub("", text) if "\x1b" in text else text  # copied from a terminal
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def refuse_other_scripts(data: bytes, source: str) -> None:
    """Refuse a word, outside a # remark, that Windows-1252 would garble.

    Nothing in such a file tells its code page, so the message shows the likely readings.
    """
    if data.startswith(tuple(mark for mark, _ in _MARKS)) or 0 in data:
        return
    for number, line in enumerate(data.splitlines(), 1):
        word = _OTHER_SCRIPT.search(re.split(rb"(?:^|\s)#", line)[0])
        if word and "\N{REPLACEMENT CHARACTER}" in line.decode(errors="replace"):
            readings = []
            for page in _CODE_PAGES:
                with suppress(UnicodeDecodeError):
                    readings.append(f"{shown(word[0].decode(page))} in {page}")
            raise InputError(
                f"{source}, line {number}: the encoding is not UTF-8. A word there reads "
                f"{', or '.join(readings) or 'as nothing'}. Save the file again as UTF-8."
            )


def plain(text: str) -> str:
    """`text` trimmed, with typographic minus signs, spaces and digits as their ASCII twins."""
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
        # NFKC would also turn 10² into 102.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
    return text.strip()


def keyword(text: str) -> str:
    """A key or a choice in one spelling: `CS-IMDSM` is `cs_imdsm`."""
    return re.sub(r"[\s-]+", "_", plain(text).lower())


def number_text(text: str, unit: str = "") -> str:
    """The decimal number in `text`, without its unit; ValueError if there is none."""
    bare = plain(text).lower()
    suffix = next((s for s in _UNITS.get(unit, ()) if bare.endswith(s)), "")
    bare = bare.removesuffix(suffix).rstrip()
    if not _NUMBER.fullmatch(bare) or not math.isfinite(float(bare)):
        raise ValueError(f"{shown(text)} is not a finite number")
    return bare


def hertz(text: str | float) -> float:
    """A frequency such as `2.4GHz`, or a number of hertz. Anything else is an InputError."""
    found = re.fullmatch(r"(.*?)(?:([kmgt]?hz))?", plain(str(text)).lower(), re.DOTALL)
    assert found
    hint = ""
    with suppress(ValueError):
        # To 15 digits, so that 2.4GHz and 2400MHz are one number.
        value = float(f"{float(number_text(found[1])) * HERTZ[found[2] or 'hz']:.15g}")
        # A bare 2400 is far likelier to mean megahertz than hertz.
        if (1e3 if found[2] else 1e5) <= value <= 1e14:
            return value
        hint = "" if found[2] else " Give its unit."
    raise InputError(
        f"frequency={shown(text)} is not allowed: frequency must be {FREQUENCIES}.{hint}"
    )


def frequency_text(hertz: float) -> str:
    return f"{hertz / 1e9:.9g}GHz" if hertz >= 1e9 else f"{hertz / 1e6:.9g}MHz"


def inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@", "'")) else text
