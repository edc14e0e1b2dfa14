"""The one reader of tables: which column is which, in what unit, and which may be left out."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError, shown, suggestion
from .headings import ALLOWED, PERCENT, UNKNOWN, Heading, Unit, heading, unit_of
from .remarks import StatedUnit, stated_units
from .sheet import Sheet, find_sheet, is_numeric
from .table import GROUPED, Column, Quantity, Table, thousands_mark, without_unit

_FOR_PEOPLE = re.compile(r"(note|comment|remark)s?|description")
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|sum|mean|average|avg):?", re.IGNORECASE)
_INDEX = re.compile(
    r"|[ikn]|i?d|idx|index|unnamed_\d+|(row|point|sample|element|port|channel|serial|item|antenna)?"
    r"_?(n[or]|num|number|id|index)?|name|label|date|time|date_?time|timestamp"
)
# Even a constant column of such a name could change what the other columns mean.
_WEIGHTY = re.compile(r"unit|scale|factor|offset|tilt|rotat|slant|delay|shift|phase|weight")


def parse_table(
    text: str,
    source: str,
    quantities: Sequence[Quantity],
    keys: Sequence[str],
    *,
    narrowest: int = 2,
    blanks: Sequence[str] = (),
) -> Table:
    """Read the table whose header has one of the quantities `keys`.

    Constant and index columns are skipped. Any other unknown column is a fault: a misspelt
    `weight` would otherwise change a design in silence. `blanks` stand for an empty cell.
    """

    def rate(header: list[str]) -> tuple[bool, bool, int]:
        names = [heading(cell).name for cell in header]
        found = [q.name for name in names if (q := _quantity(name, quantities))]
        return any(name in keys for name in found), keys[0] in names, len(found)

    sheet = find_sheet(text, source, rate, narrowest)
    if not sheet.rows:
        raise InputError(f"{source}: there are no rows under the header.")
    table = Table(source, sheet.title, sheet.first, sheet.lines)
    while len(sheet.rows) > 1 and _SUMMARY.fullmatch(
        word := next(filter(None, sheet.rows[-1]), "")
    ):
        sheet.rows.pop()
        table.note(f"row {sheet.lines.pop()}, {shown(word)}, sums up the others, and is left out.")
    if sheet.struck:
        more = f", and so are {len(sheet.struck) - 1} more" if sheet.struck[1:] else ""
        table.note(
            f"row {sheet.struck[0]} begins as a remark does, and is left out{more}. "
            "If that is a name, put its column after the others."
        )
    if sheet.rest:
        table.note(f"the text from row {sheet.rest} on is no part of the table, and is left out.")
    unknown, stated = [], list(stated_units(sheet.title))
    for head, cells in _stacked(_headed_cells(sheet, table), table):
        if blanks:
            cells = ["" if cell.lower() in blanks else cell for cell in cells]
        if quantity := _quantity(head.name, quantities):
            table.columns.append(_known(Column(quantity, head, cells), table, stated))
        elif any(cells) and not _FOR_PEOPLE.fullmatch(head.name):
            unknown.append(Column(Quantity("", ""), head, cells))
    _skip_or_refuse(unknown, table, quantities)
    table.decimal = _decimal([c for c in table.columns if c.quantity.kinds], sheet.separator)
    return table


def _quantity(name: str, quantities: Sequence[Quantity]) -> Quantity | None:
    return next((q for q in quantities if name and re.fullmatch(q.names, name)), None)


_Headed = list[tuple[Heading, Sequence[str]]]


def _headed_cells(sheet: Sheet, table: Table) -> _Headed:
    width, spaced = len(sheet.header), not sheet.separator.strip(" ")
    named = max(index for index, cell in enumerate(sheet.header, 1) if cell)
    for row, cells in enumerate(sheet.rows):
        if any(cells[named:]):
            hint = " A decimal comma needs semicolons between cells." * (sheet.separator == ",")
            table.fault(f"a cell has no column name above it.{hint}", row)
        elif spaced and len(cells) < width:  # no one can tell which cell it lacks
            table.fault(f"there are {len(cells)} cells under {width} headings.", row)
        if len(cells) != width:
            cells[:] = (cells + [""] * width)[:width]
    headings, units = list(map(heading, sheet.header)), sheet.units
    if units and spaced and len(units) != width:  # a column of words has no unit under it
        numeric = [is_numeric(cell) for cell in sheet.rows[0]]
        if sum(numeric) != len(units):
            table.fault("the units under the header do not match its columns. Put - for none.")
        units = [(units.pop(0) if number and units else "") for number in numeric]
    for index, unit in enumerate(map(unit_of, units[:width])):
        if unit:
            text, _, stated, _ = head = headings[index]
            agreed = unit if stated in (None, unit) else UNKNOWN
            text = text if stated == unit else f"{text} [{units[index].strip('[]()')}]"
            headings[index] = head._replace(text=text, unit=agreed)
    return list(zip(headings[:named], zip(*sheet.rows, strict=True), strict=False))


def _stacked(columns: _Headed, table: Table) -> _Headed:
    """Columns for several cases, such as one for each phi, set under one another."""
    cases: dict[tuple[tuple[str, str], ...], _Headed] = {}
    for head, cells in columns:
        cases.setdefault(head.case, []).append((head, cells))
    shared = cases.pop((), [])
    shapes = {
        (tuple(key for key, _ in case), tuple(head[1:3] for head, _ in own))
        for case, own in cases.items()
    }
    if len(shapes) > 1:
        table.fault("the columns for the cases, such as Phi=0 and Phi=90, are not alike.")
        table.check()
    if not cases:
        return shared
    stacked: _Headed = [(head, list(cells) * len(cases)) for head, cells in shared]
    for alike in zip(*cases.values(), strict=True):
        stacked.append((alike[0][0], [cell for _, cells in alike for cell in cells]))
    for pairs in zip(*cases, strict=True):
        stacked.append((heading(pairs[0][0]), [value for _, value in pairs for _ in table.lines]))
    table.lines = list(table.lines) * len(cases)
    return stacked


def _known(column: Column, table: Table, stated: list[StatedUnit]) -> Column:
    """With its unit settled: from the heading, a cell such as `62.5mm`, or else a remark."""
    kinds, unit = column.quantity.kinds, column.heading.unit
    if not kinds:
        return column
    first = next(filter(None, column.cells), "")
    if unit is None and (own := without_unit(first)[1]) and own.kind in kinds:
        unit = own
        if own == PERCENT and any(cell[-1:].isdigit() for cell in column.cells):
            table.fault(f"{column.title} has % in some cells only. Give it in all, or in none.")
    unit = unit or _from_remarks(column, table, stated)
    if unit and unit.kind not in kinds:
        allowed = ", ".join(ALLOWED[kind] for kind in kinds)
        table.fault(f"{column.title} must have one unit, out of: {allowed}.")
        unit = None
    return replace(column, heading=column.heading._replace(unit=unit))


def _from_remarks(column: Column, table: Table, stated: list[StatedUnit]) -> Unit | None:
    kinds = column.quantity.kinds
    subject = {"wavelengths": "length", "linear": "level", "dB": "level"}.get(kinds[0], kinds[0])
    if "phase" in column.quantity.name:
        subject = "phase"
    said = [each for each in stated if each.subject == subject]
    said = said or [each for each in stated if not each.subject]
    units = {each.unit: each.text for each in said if each.unit.kind in (*kinds, "unknown")}
    if UNKNOWN in units:
        table.fault(
            f"the file states the unit '{shown(units[UNKNOWN])}', which is not known. "
            "Remove that line, and give each column's unit in its heading."
        )
    elif len(units) > 1:
        both = " and ".join(map(shown, units.values()))
        table.fault(f"the file states {both}. Give the unit of {column.title} in its heading.")
    elif units:
        if all(each.prose for each in said):
            table.note(f"{column.title} is read in {shown(*units.values())}, as a remark says.")
        return next(iter(units))
    return None


def _skip_or_refuse(columns: list[Column], table: Table, quantities: Sequence[Quantity]) -> None:
    known = list(dict.fromkeys(q.name for q in quantities if q.name.isidentifier()))
    has_lengths = any("length" in quantity.kinds for quantity in quantities)
    constant, index, refused = [], [], []
    for column in columns:
        _, name, unit, _ = column.heading
        # A size of the model, such as `feed_offset [mm]`, cannot bear on a table with no lengths.
        harmless = unit and unit.kind == "length" and not has_lengths
        doubtful = _WEIGHTY.search(name) and not harmless
        doubtful = doubtful or unit_of(column.cells[0]) not in (None, UNKNOWN)
        if _INDEX.fullmatch(name) and not unit and _counts(column, named=bool(name)):
            index.append(column)
        elif doubtful or _misspelt(name, known):
            refused.append(column)
        elif column.constant and len(table.lines) > 1:
            constant.append(column)
        elif not unit and len(table.lines) > 2 and _counts(column, named=False):
            index.append(column)
        else:
            refused.append(column)
    table.skip(constant, "the same in every row")
    table.skip([_titled(column) for column in index], "an index")
    for column in refused:
        name = column.heading.name
        what = f"unknown column {column.title}" if name else "a column has no name"
        advice = _misspelt(name, known) or f" Remove it, or name it one of: {', '.join(known)}."
        table.fault(f"{what}.{advice}")


def _titled(column: Column) -> Column:
    text = column.heading.text or "the column without a name"
    return replace(column, heading=column.heading._replace(text=text))


def _misspelt(name: str, known: list[str]) -> str:
    return suggestion(name, known, cutoff=0.75)


def _counts(column: Column, *, named: bool) -> bool:
    """Whether the cells count the rows. Under a name such as `index`, any labels will do."""
    cells = list(dict.fromkeys(column.cells))
    if named:
        return len(cells) == len(column.cells) or all(cell.isdigit() for cell in cells)
    counts = ([str(start + n) for n in range(len(column.cells))] for start in (0, 1))
    return cells in counts


def _decimal(columns: list[Column], separator: str) -> str:
    """The mark that most of the unambiguous numbers use."""
    has_commas = any("," in "".join(column.cells) for column in columns)
    if not has_commas and separator in (",", " ", "  "):
        return "."
    telling = [cell for column in columns for cell in column.cells if not GROUPED.fullmatch(cell)]
    telling = [cell.replace(thousands_mark(cell), "") for cell in telling]
    commas, points = (sum(mark in cell for cell in telling) for mark in ",.")
    if commas > points:
        return ","
    return "." if points or separator == "," else ""
