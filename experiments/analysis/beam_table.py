"""A study's designs of `method=given` as one table: what to load into each site, for each aim."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sssta.checks.loading import load_table, users_order
from sssta.files.text import inert
from sssta.physics.model import LIGHT_SPEED
from sssta.posing import problem_of
from sssta.scoring import pattern_in

from ..study.store import Record, Row, Store, array_of
from ..system.atomic import replacing
from .labels import counted, unlike, value_text

FILE = "beam_table.csv"
_AIM = ("theta_ml", "phi_ml")
_PLACES = ("position", "position_x", "position_mm", "position_x_mm", "orientation")
_LOADS = (
    *("amplitude_db", "phase_deg", "delay_ps", "delay_periods", "residual_phase_deg"),
    *("phase_code", "gain_code"),
)


class BeamTable(NamedTuple):
    path: Path
    missing: int  # designs that gave no array
    failing: int  # beams that break a limit
    astray: int  # and that peak away from their aims

    def caveats(self) -> Iterator[str]:
        if self.missing:
            yield f"{FILE} lacks {counted(self.missing, 'beam')}: results.csv gives the reasons."
        if self.failing:
            yield (
                f"{FILE} holds {counted(self.failing, 'beam')} that cannot keep every limit: "
                "see its column meets."
            )
        if self.astray:
            yield (
                f"{FILE} holds {counted(self.astray, 'beam')} with the caution mispointed. "
                "max_pointing_error holds each peak to its aim."
            )


def write_beam_table(store: Store, rows: Sequence[Row]) -> BeamTable | None:
    """`rows` are the whole study's. Beams that differ only in their aim stand together."""
    given = [row for row in rows if row["method"] == "given"]
    if not (beams := [row for row in given if row["status"] == "ok"]):
        return None
    swept = [key for key in unlike(beams) if key not in _AIM]
    groups: dict[object, list[Row]] = {}
    for row in beams:
        groups.setdefault(tuple(row[key] for key in swept), []).append(row)
    ids = [
        row["id"]
        for group in groups.values()
        for row in sorted(group, key=lambda row: (row["phi_ml"], row["theta_ml"]))
    ]
    lines = [line for record in store.each(ids) for line in _lines(store, record, swept)]
    present = set[str]().union(*lines)
    order = ("id", *_AIM, *swept, "dipole", "site", *_PLACES, *_LOADS, "meets", "cautions")
    with replacing(path := store.folder / FILE) as file:
        writer = csv.DictWriter(file, [k for k in order if k in present], lineterminator="\n")
        writer.writeheader()
        writer.writerows(lines)
    failing = sum(row.get("meets") is False for row in beams)
    astray = sum("mispointed" in row.get("cautions", "") for row in beams)
    return BeamTable(path, len(given) - len(beams), failing, astray)


def _lines(store: Store, record: Record, swept: Sequence[str]) -> Iterator[dict[str, Any]]:
    row, array = record.row, array_of(record)
    pattern = pattern_in(problem_of(store.spec(row)), array)
    head = {key: row[key] for key in ("id", *_AIM, "meets", "cautions") if key in row}
    for key in swept:
        head[key] = inert(value_text(row, key)) if isinstance(row[key], str) else row[key]
    places = {"position": array.positions, "position_x": array.positions_x}
    if hertz := row["frequency"]:
        places |= {
            f"{key}_mm": (at * 1e3 * LIGHT_SPEED / hertz).round(9) for key, at in places.items()
        }
    columns = {key: at.tolist() for key, at in places.items()}
    columns |= {"orientation": array.orientations.tolist()} | load_table(pattern, frequency=hertz)
    if array.names:
        columns["site"] = list(map(inert, array.names))
    for number, element in enumerate(users_order(pattern).tolist(), 1):
        yield head | {"dipole": number} | {key: cells[element] for key, cells in columns.items()}
