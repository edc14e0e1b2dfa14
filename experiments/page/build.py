"""Write a study's report: one file, with its data, its scripts and Plotly inside."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps

from sssta.measures.catalogue import CAUTIONS
from sssta.posing import problem_of
from sssta.spec import KINDS, SCENARIO

from ..analysis.goals import by_scenario, own_requirement
from ..analysis.labels import (
    colours,
    counted,
    entrant,
    stale_note,
    tally,
    value_text,
    varying,
)
from ..analysis.scoreboard import scoreboard
from ..analysis.sensitivity import sensitivity, write_sensitivity
from ..settings.limits import ABOUT, TUNABLE
from ..study.store import Row, Store
from ..system.atomic import replacing
from .scenarios import element_table, scenario

DIGITS = 8  # of a figure or a weight: far below anything that the page shows
SCRIPTS = ("core", "model", "scenario", "matters", "trends", "table", "patterns", "design", "start")
# What the designs that compete for a cell of the map of wins have in common.
PROBLEM = (*SCENARIO, "alpha", "M", "max_mask_level_db", "min_white_noise_gain_db")
_SYMBOLS = {"wavelengths": "\N{GREEK SMALL LETTER LAMDA}", "degrees": "\N{DEGREE SIGN}"}
_SYMBOLS |= {"percent": "%", "seconds": "s"}


def write_report(store: Store) -> Path:
    """And sensitivity.csv, from the same figures."""
    rows: list[Row] = []
    dipoles = []
    for index, record in enumerate(store.records()):
        rows.append(record.row | {"index": index})
        dipoles.append(_json(_packed(record.dipoles)))
    write_sensitivity(store.folder, shares := sensitivity(rows))
    here = Path(__file__).parent
    pages = Environment(loader=FileSystemLoader(here), autoescape=True, undefined=StrictUndefined)
    pages.filters |= {"counted": counted, "json": _json}
    page = pages.get_template("report.html").stream(
        name=store.folder.name,
        tally=tally(rows),
        stale=stale_note([row["engine"] for row in rows]),
        board=scoreboard(rows),
        data=_data(store, rows) | {"dipoles": dipoles, "shares": [s._asdict() for s in shares]},
        style=(here / "report.css").read_text(encoding="utf-8"),
        scripts=[_plotly(), *((here / f"{n}.js").read_text(encoding="utf-8") for n in SCRIPTS)],
    )
    with replacing(path := store.folder / "report.html") as file:
        file.writelines(page)
    return path


def _json(value: Any) -> str:
    """Dipoles and scenarios become text one by one, which halves a large study's memory."""
    return htmlsafe_json_dumps(value, separators=(",", ":"), allow_nan=False)


def _plotly() -> str:
    """Plotly's browser library, without the cost of importing its Python one."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data/plotly.min.js").read_text(encoding="utf-8")


def _short(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return float(f"{value:.{DIGITS}g}") if math.isfinite(value) else None


def _packed(dipoles: list[list[Any]]) -> list[Any]:
    """Orientations, y, the weights' real and imaginary parts, and any x."""
    columns = (0, 2, 3, 6) if any(dipole[6] for dipole in dipoles) else (0, 2, 3)
    numbers = ([_short(dipole[column]) for dipole in dipoles] for column in columns)
    return ["".join(dipole[1] for dipole in dipoles), *numbers]


def _data(store: Store, rows: list[Row]) -> dict[str, Any]:
    swept, scenarios = varying(rows), []
    problems: dict[object, int] = {}
    elements: dict[Any, int] = {}
    for index, group in enumerate(by_scenario(rows)):
        problem = problem_of(spec := store.spec(group[0]))
        element = elements.setdefault(problem.radiator.element, len(elements))
        scenarios.append(_json(scenario(spec, problem, group, element)))
        for row in group:
            row |= {"scenario": index, "entrant": entrant(row), **_standing(row)}
            row["problem"] = problems.setdefault(_problem(row), len(problems))
    always = "dipoles", "error", "peak_sidelobe_db", "directivity_dbi", "seconds"
    measures = [key for key in TUNABLE if key in always or any(key in row for row in rows)]
    keys = "id", "entrant", "status", "message", "scenario", "problem", "cautions", "meets_spacing"
    columns = {
        key: [_short(row.get(key)) for row in rows]
        for key in (*keys, "meets", "mask_missed", "required", "iterations", *measures)
    }
    for key in swept:
        columns[key] = [
            _short(row[key]) if _numeric(row, key) else value_text(row, key) for row in rows
        ]
    palette = colours(row["method"] for row in rows)
    return {
        "columns": columns,
        "swept": swept,
        "scenarioKeys": SCENARIO,
        "colours": {row["entrant"]: palette[row["method"]] for row in rows},
        "scenarios": scenarios,
        "elements": list(map(element_table, elements)),
        "measures": {key: _about(key) for key in measures},
        "units": {k: _SYMBOLS.get(u, u) for k in swept if (u := getattr(KINDS[k], "unit", ""))},
        "cautions": CAUTIONS,
    }


def _numeric(row: Row, key: str) -> bool:
    return key != "frequency" and isinstance(row[key], int | float)


def _problem(row: Row) -> tuple[Any, ...]:
    """Under a mask, each method takes the weights that it can."""
    weights = row["redesign"] if own_requirement(row).measure == "residual" else None
    return *(row[key] for key in PROBLEM), weights


def _standing(row: Row) -> dict[str, Any]:
    limit = own_requirement(row)
    missed = row["status"] == "ok" and bool(limit.excess(row))
    return {
        "meets": int(not missed),
        "mask_missed": int(missed and limit.measure != "residual"),
        "required": row["max_mask_level_db"],
    }


def _about(key: str) -> tuple[str, int, int]:
    about = ABOUT[key]
    heading = about._replace(unit=_SYMBOLS.get(about.unit, about.unit)).heading
    return heading, about.digits, -1 if about.better == "higher" else 1
