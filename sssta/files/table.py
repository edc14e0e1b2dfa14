"""CSV files from spreadsheets: find the header and the separator, and read the numbers."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError, shown, suggestion
from .text import decode, keyword, number_text, plain

_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50  # lines; a title block is shorter
_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]$")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,000 or 1.000: one or a thousand?
_SHEET_ERROR = re.compile(r"#(#+|[¡¿]?[^\W\da-z_][^\sa-z]*)")  # #DIV/0!, #N/A, #WERT!, ####
_REMARKS = re.compile(r"(note|comment|remark)s?|description")  # columns for people alone
_COLUMN_UNITS = {
    "degrees": {"deg", "degrees", "°"},
    "dB": {"db"},
    "wavelengths": {"wavelengths", "λ", "lambda"},
    "": {"", "linear"},
}


@dataclass(frozen=True)
class Table:
    """Cells by column name. `rows` pairs each row with its number in the file."""

    source: str
    columns: tuple[str, ...]
    rows: list[tuple[int, dict[str, str]]]
    units: dict[str, str]
    decimal: str  # "." or ",", or "" where nothing in the file tells

    def error(self, row: int, text: str) -> InputError:
        return InputError(f"{self.source}, row {row}: {text}")

    def number(self, row: int, cells: dict[str, str], column: str) -> float:
        """The cell as a finite number, read with the file's decimal mark."""
        cell = cells[column]
        if not cell:
            raise self.error(row, f"{column} is empty.")
        if not self.decimal and _GROUPED.fullmatch(cell):
            raise self.error(
                row,
                f"{column}={cell} could be a fraction or thousands. "
                "Write it without a thousands mark, or with another number of decimals.",
            )
        if {".": ",", ",": "."}.get(self.decimal, "\0") in cell:
            raise self.error(
                row,
                f"{column}={shown(cell)} does not fit this file's decimal mark "
                f"'{self.decimal}'. Use one mark throughout, and none for thousands.",
            )
        try:
            return float(number_text(cell.replace(",", "."), self.units[column]))
        except ValueError:
            raise self.error(row, f"{column}={shown(cell)} is not a finite number.") from None


def parse_table(
    data: bytes, source: str, *, key: str, units: dict[str, str], words: Collection[str] = ()
) -> Table:
    """Read a table whose header has the column `key`.

    `units` gives each numeric column's unit, and `words` the text columns. Any other column,
    but for notes, is refused: a misspelt `weight` would otherwise change a design in silence.
    """
    text = decode(data, source)
    separator, records, first, header = _find_header(text, source, key, units[key])
    names = [_column(cell, units, words, f"{source}, row {first}") for cell in header]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise InputError(f"{source}, row {first}: the column {name} is there twice.")
    rows = []
    for row, cells in records:
        if not any(cells) or _is_comment(cells) or cells == header:
            continue
        cells += [""] * (len(names) - len(cells))
        if any(cell for i, cell in enumerate(cells) if i >= len(names) or not names[i]):
            hint = " A decimal comma needs semicolons between cells." if separator == "," else ""
            raise InputError(f"{source}, row {row}: a cell has no column name above it.{hint}")
        rows.append((row, {name: cell for name, cell in zip(names, cells, strict=False) if name}))
    if not rows:
        raise InputError(f"{source}: there are no rows under the header.")
    numeric = [cell for _, cells in rows for name, cell in cells.items() if name in units]
    return Table(source, tuple(filter(None, names)), rows, units, _decimal(numeric, separator))


def _is_comment(cells: list[str]) -> bool:
    """A row whose first formula failed begins with # too, and must not vanish."""
    return cells[0].startswith("#") and not (any(cells[1:]) and _SHEET_ERROR.fullmatch(cells[0]))


_Records = Iterator[tuple[int, list[str]]]


def _records(text: str, separator: str, source: str) -> _Records:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            # A leading apostrophe is how a spreadsheet marks a cell as text.
            yield reader.line_num, [plain(cell).removeprefix("'") for cell in cells]
    except csv.Error as error:
        raise InputError(f"{source}, row {reader.line_num}: {error}.") from None


def _find_header(
    text: str, source: str, key: str, unit: str
) -> tuple[str, _Records, int, list[str]]:
    for separator in _SEPARATORS:
        records = _records(text, separator, source)
        for row, cells in islice(records, _HEADER_WITHIN):
            names = [keyword(_UNIT.sub("", cell)) for cell in cells if cell]
            if key in names and len(names) > 1:
                return separator, records, row, cells
    raise InputError(
        f"{source}: found no header row with the column {key} (in {unit}) and at least one more, "
        "separated by commas, semicolons or tabs."
    )


def _column(cell: str, units: dict[str, str], words: Collection[str], where: str) -> str:
    name = keyword(_UNIT.sub("", cell))
    stated = keyword(found[1]) if (found := _UNIT.search(cell)) else None
    if stated == "db" and f"{name}_db" in units:
        name += "_db"
    known = [*units, *words]
    if name and name not in known and not _REMARKS.fullmatch(name):
        raise InputError(
            f"{where}: unknown column {shown(cell)}.{suggestion(name, known)} "
            f"The columns are {', '.join(known)}."
        )
    if name in units and stated is not None and stated not in _COLUMN_UNITS[units[name]]:
        raise InputError(f"{where}: {shown(cell)} must be in {units[name] or 'linear units'}.")
    return name


def _decimal(cells: list[str], separator: str) -> str:
    """The mark that most of the unambiguous numbers use."""
    telling = [cell for cell in cells if not _GROUPED.fullmatch(cell)]
    commas, points = (sum(mark in cell for cell in telling) for mark in ",.")
    if commas > points:
        return ","
    return "." if points or separator == "," else ""
