"""Read the user's own pattern from a CSV file."""

import os
from pathlib import Path

from ..errors import InputError
from ..reference import Bound, Reference, Row
from .masks import middle_rows
from .table import Table, parse_table
from .text import keyword, read_bytes

MAX_BYTES = 4 * 2**20
MAX_ROWS = 20_000
MAX_WEIGHT = 1e6
_UNITS = {
    "theta": "degrees",
    "value": "",
    "value_db": "dB",
    "min_db": "dB",
    "max_db": "dB",
    "phase": "degrees",
    "weight": "",
    "gamma": "degrees",
    "eta": "degrees",
}
_RANGES = {
    "theta": (-90, 90),
    "value_db": (-1e4, 300),
    "weight": (0, MAX_WEIGHT),
    "gamma": (0, 90),
    "eta": (-360, 360),
}


def read_reference(path: str | os.PathLike[str]) -> Reference:
    return parse_reference(read_bytes(path, MAX_BYTES), str(path))


def parse_reference(content: bytes, source: str) -> Reference:
    table = parse_table(content, source, key="theta", units=_UNITS)
    if {"min_db", "max_db"} & set(table.columns):
        limits = _limits(table)
        return Reference(_scaled(middle_rows(limits), source), Path(source).name, content, limits)
    if ("value" in table.columns) == ("value_db" in table.columns):
        raise InputError(f"{source}: the header needs either value or value_db, and not both.")
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{source}: {len(table.rows)} rows are over the limit of {MAX_ROWS}.")
    rows: list[Row] = []
    seen: dict[tuple[float, float | None, float | None], int] = {}
    for number, cells in table.rows:
        row = _row(table, number, cells)
        first = seen.setdefault((row.theta, row.gamma, row.eta), number)
        if first != number:
            raise table.error(
                number, f"theta={row.theta:g} is also in row {first}, in the same polarisation."
            )
        if row.weight > 0:
            rows.append(row)
    return Reference(_scaled(rows, source), Path(source).name, content)


def _limits(table: Table) -> tuple[Bound, ...]:
    bounds = []
    for number, cells in table.rows:
        low, high = (
            table.number(number, cells, name) + 0.0 if cells.get(name) else None
            for name in ("min_db", "max_db")
        )
        bounds.append(Bound(table.number(number, cells, "theta") + 0.0, low, high))
    if all(bound.min_db is None for bound in bounds):
        raise InputError(f"{table.source}: no row has a min_db, so the mask asks for no beam.")
    return tuple(sorted(bounds, key=lambda bound: bound.theta))


def _scaled(rows: list[Row], source: str) -> tuple[Row, ...]:
    highest = max((row.value for row in rows), default=0.0)
    if highest == 0:
        raise InputError(f"{source}: no row asks for a response above zero.")
    scaled = [row._replace(value=_rounded(row.value / highest)) for row in rows]
    scaled.sort(key=lambda row: (row.theta, str(row.gamma), str(row.eta)))
    return tuple(scaled)


def _rounded(value: float) -> float:
    """To 12 digits, so that the last bit of a power of ten cannot change a design's id."""
    return float(f"{value:.12g}")


def _row(table: Table, number: int, cells: dict[str, str]) -> Row:
    def cell(column: str) -> float:
        value = table.number(number, cells, column) + 0.0  # no negative zero
        low, high = _RANGES.get(column, (value, value))
        if not low <= value <= high:
            raise table.error(number, f"{column}={value:g} must be from {low:g} to {high:g}.")
        return value

    if "value" in cells:
        value = cell("value")
        if value < 0:
            raise table.error(
                number,
                f"value={value:g} is negative. For decibels name the column value_db; "
                "for a change of sign use phase=180.",
            )
    elif keyword(cells["value_db"]) in ("_inf", "_infinity", "_∞"):  # the minus reads as "_"
        value = 0.0
    else:
        value = 10 ** (cell("value_db") / 20)
    return Row(
        theta=cell("theta"),
        value=value,
        phase=cell("phase") % 360 if cells.get("phase") else 0.0,
        weight=cell("weight") if cells.get("weight") else 1.0,
        gamma=cell("gamma") if cells.get("gamma") else None,
        eta=cell("eta") if cells.get("eta") else None,
    )
