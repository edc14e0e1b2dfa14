"""Find a table in a text, and cut it into cells: CSV, Markdown, or columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from ..errors import InputError
from .headings import UNKNOWN, unit_of
from .text import plain

_SPACES, _WIDE_SPACES = " ", "  "  # under the second, a heading may hold single spaces
_SEPARATORS = (",", ";", "\t", "|", _SPACES, _WIDE_SPACES)
MAX_ROWS = 4_000_000  # of any table: each is held as a list of its own
_HEADER_WITHIN = 200  # lines; a title block is shorter
_LONGEST_HEADER = 2**16  # characters: enough for a column for each degree of phi
_SPACED_HEADING = re.compile(r'"[^"]*"|(?:\s*\([^()\[\]]*\)|\s*\[[^\[\]]*\]|\S)+')
_GLUED = re.compile(r"(?<=\])(?=[A-Z])")  # headings too long for their columns
_CORNER = re.compile(r"(theta|phi|θ|φ)(.{0,9}?)\s*[\\/]\s*(theta|phi|θ|φ)(.{0,9})", re.IGNORECASE)
_NUMERIC = re.compile(r"[+-]?[.,]?\d")
_RULE = re.compile(r"[-=_:+*|\s\u2500-\u257f]*")
_FENCES = ("```", "~~~")
_REMARKS = ("#", "%", "//", "!")
_SHEET_ERROR = re.compile(r"#(#+|[¡¿]?[^\W\da-z_][^\sa-z]*)")  # #DIV/0!, #N/A, #WERT!, ####

_Record = tuple[int, list[str]]
# Whether a header has the column that the table needs; whether by its own name; how many it knows.
_Rate = Callable[[list[str]], tuple[bool, bool, int]]


@dataclass
class Sheet:
    title: str  # all that stands above the header; then remarks, and the text below the table
    separator: str
    first: int  # the header's line
    header: list[str]
    units: list[str] = field(default_factory=list)  # from a row of units under the header
    lines: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)  # lines of remarks that could be rows
    rest: int = 0  # the line at which text that is no part of the table begins


def find_sheet(text: str, source: str, rate: _Rate, narrowest: int = 2) -> Sheet:
    """A header names at least `narrowest` columns."""
    text = text.replace("\N{BOX DRAWINGS LIGHT VERTICAL}", "|")
    if (count := text.count("\n")) > MAX_ROWS:
        raise InputError(f"{source}: {count:,} rows are over the limit of {MAX_ROWS:,}.")
    top = text[: _HEADER_WITHIN * _LONGEST_HEADER].split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
    best: tuple[tuple[bool | int, ...], Sheet] | None = None
    for separator in _SEPARATORS:
        for score, sheet in _candidates(top, separator, rate, narrowest):
            if best is None or score > best[0]:
                best = score, sheet
    if best is None:
        columns = "at least two columns" if narrowest > 1 else "the columns"
        raise InputError(
            f"{source}: found no header row that names {columns}, "
            "set apart by commas, semicolons, tabs or spaces."
        )
    sheet = best[1]
    body = "".join(text.split("\n", sheet.first)[sheet.first :])
    _fill(sheet, _records(body, sheet, source), source)
    return sheet


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.match(cell))


def _candidates(
    top: list[str], separator: str, rate: _Rate, narrowest: int
) -> Iterator[tuple[tuple[bool | int, ...], Sheet]]:
    """The lines that could be a header. The likeliest stands right above rows of its own width."""
    for index, line in enumerate(top):
        bare = line[:_LONGEST_HEADER].lstrip()
        # NumPy and CST write the header as a remark; but a lone # heads a column of numbers.
        remark = bare.startswith(_REMARKS) and not re.match(r"#\s*[,;\t|]", bare)
        header = _header(bare.lstrip("#%/! ") if remark else line[:_LONGEST_HEADER], separator)
        header = _spelled_out(header)
        width = sum(map(bool, header))
        if width < narrowest or sum(map(is_numeric, header)) > len(header) / 3:
            continue
        below = (_cells(line[:_LONGEST_HEADER], separator) for line in top[index + 1 :])
        kept = (cells for cells in below if not _is_filler(cells) and not _is_units(cells))
        row = next(kept, [])
        if remark and bare[0] == "#" and separator.isspace() and len(row) == len(header) + 1:
            header = ["#", *header]
        keyed, named, known = rate(header)
        above_numbers = sum(map(is_numeric, row)) >= max(1, sum(map(bool, row)) / 3)
        keyed &= known > 1 or not any(map(is_numeric, header))  # a row may hold the orientation x
        if keyed or (above_numbers and width > 1):
            score = keyed, above_numbers, not remark, named, len(row) == len(header), known
            yield score, Sheet("\n".join(top[:index]), separator, index + 1, header)


def _header(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return [plain(cell).strip('"') for cell in _SPACED_HEADING.findall(_GLUED.sub(" ", line))]
    if separator == _WIDE_SPACES:
        return [plain(cell) for cell in re.split(r"\s{2,}(?![\s(\[])|\t", line.strip())]
    return _cells(line, separator)


def _spelled_out(header: list[str]) -> list[str]:
    """A matrix of gains has `Theta\\Phi` in its corner, and the second angle's values beside it."""
    corner = _CORNER.fullmatch(header[0]) if header else None
    if not corner or not all(map(is_numeric, filter(None, header[1:]))):
        return header
    name, unit = corner[3], corner[4].strip(" ()[]")
    return [corner[1] + corner[2], *(at and f"Gain - {name}='{at}{unit}'" for at in header[1:])]


def _cells(line: str, separator: str) -> list[str]:
    if separator in (_SPACES, _WIDE_SPACES):
        return _words(line)
    return _tidy(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def _words(line: str) -> list[str]:
    """A name with spaces stands in quotes."""
    if '"' not in line:
        return plain(line).split()
    cells = re.findall(r'"((?:[^"]|"")*)"(?!\S)|(\S+)', plain(line))
    return [quoted.replace('""', '"') or bare for quoted, bare in cells]


def _tidy(cells: list[str]) -> list[str]:
    """A leading apostrophe is how a spreadsheet marks a cell as text."""
    return [plain(cell).removeprefix("'") for cell in cells]


def _records(body: str, sheet: Sheet, source: str) -> Iterator[_Record]:
    if sheet.separator in (_SPACES, _WIDE_SPACES):
        for number, line in enumerate(body.split("\n"), sheet.first + 1):
            yield number, _words(line)
        return
    reader = csv.reader(io.StringIO(body), delimiter=sheet.separator, skipinitialspace=True)
    tidy = body.isascii() and not re.search(r"[ ']", body) and sheet.separator == ","
    try:
        for cells in reader:
            yield sheet.first + reader.line_num, cells if tidy else _tidy(cells)
    except csv.Error as error:
        raise InputError(f"{source}, row {sheet.first + reader.line_num}: {error}.") from None


def _fill(sheet: Sheet, records: Iterator[_Record], source: str) -> None:
    for line, cells in records:
        if not (cells and _NUMERIC.match(cells[0])) or cells[-1].endswith("."):
            if _is_filler(cells) or cells == sheet.header:
                _keep_remark(sheet, cells)
                if len(cells) == len(sheet.header) > 1 and any(map(is_numeric, cells[1:])):
                    sheet.struck.append(line)
                continue
            if not sheet.rows and not sheet.units and _is_units(cells):
                sheet.units = cells
                continue
            if sheet.rows and _is_prose(cells, sheet):
                sheet.rest = line
                _keep_remark(sheet, cells)
                break
        sheet.lines.append(line)
        sheet.rows.append(cells)
    for line, cells in islice(records, 100 * _HEADER_WITHIN):
        if cells == sheet.header or _is_like(cells, sheet.rows[0]):
            raise InputError(
                f"{source}, row {sheet.rest}: this text ends the table, but row {line} begins "
                "another. Keep one table to a file, and begin a remark with #."
            )
        _keep_remark(sheet, cells)


def _keep_remark(sheet: Sheet, cells: list[str]) -> None:
    """It may state a unit or a frequency."""
    if any(cells) and cells != sheet.header and len(sheet.title) < _LONGEST_HEADER:
        sheet.title += "\n" + sheet.separator[0].join(cells)


def _is_filler(cells: list[str]) -> bool:
    """An empty row, a rule, a Markdown fence or a remark."""
    joined = "".join(cells)
    if not joined or joined.startswith(_FENCES) or (len(joined) > 2 and _RULE.fullmatch(joined)):
        return True
    # A row whose first formula failed begins with # too, and must not vanish.
    failed = any(cells[1:]) and _SHEET_ERROR.fullmatch(cells[0])
    return cells[0].startswith(_REMARKS) and not failed


def _is_units(cells: list[str]) -> bool:
    if any(map(is_numeric, cells)):
        return False
    units = list(filter(None, map(unit_of, cells)))
    if not units:  # no column has one
        return any(cells) and all(cell in ("", "-", "[-]", "(-)", "[]") for cell in cells)
    if len(cells) == 1:  # under the one heading of a list of sites
        return units != [UNKNOWN]
    return units.count(UNKNOWN) <= len(units) / 2


def _is_prose(cells: list[str], sheet: Sheet) -> bool:
    if sheet.separator not in (_SPACES, _WIDE_SPACES):
        return " " in cells[0] and not any(map(is_numeric, cells))
    if is_numeric(cells[0]):  # as in "12 dipoles over 7 wavelengths."
        return sum(cell[:4].isalpha() and len(cell) > 3 for cell in cells) > 1
    if len(cells) == len(sheet.header):
        return not any(map(is_numeric, cells))
    return is_numeric(sheet.rows[0][0]) or len(cells) > len(sheet.header)


def _is_like(cells: list[str], row: list[str]) -> bool:
    return list(map(is_numeric, cells)) == list(map(is_numeric, row))
