"""Write a study's report: one file, with its data, its scripts and Plotly inside."""

import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from sssta.spec import SCENARIO
from sssta.target import target_of

from ..analysis.decision import by_scenario, decide
from ..analysis.labels import (
    colours,
    counted,
    entrant,
    number,
    scenario_name,
    stale_note,
    tally,
    value_text,
    varying,
)
from ..analysis.scoreboard import CRITERIA, PROBLEM, scoreboard
from ..analysis.sensitivity import sensitivity, write_sensitivity
from ..study.csv_views import FIGURES
from ..study.store import Row, Store
from ..system.atomic import replacing

DIGITS = 8  # of a figure or a weight: far below anything that the page shows
SCRIPTS = ("core", "scenario", "matters", "trends", "table", "design", "start")


def write_report(store: Store) -> Path:
    """And sensitivity.csv, from the same figures."""
    rows: list[Row] = []
    dipoles = []
    for index, record in enumerate(store.records()):
        rows.append(record.row | {"index": index})
        dipoles.append(_packed(record.dipoles))
    write_sensitivity(store.folder, shares := sensitivity(rows))
    here = Path(__file__).parent
    pages = Environment(loader=FileSystemLoader(here), autoescape=True, undefined=StrictUndefined)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters |= {"number": number, "counted": counted}
    page = pages.get_template("report.html").stream(
        name=store.folder.name,
        tally=tally(rows),
        stale=stale_note([row["engine"] for row in rows]),
        board=scoreboard(rows),
        criteria=CRITERIA,
        data=_data(store, rows) | {"dipoles": dipoles, "shares": [s._asdict() for s in shares]},
        style=(here / "report.css").read_text(encoding="utf-8"),
        scripts=[_plotly(), *((here / f"{n}.js").read_text(encoding="utf-8") for n in SCRIPTS)],
    )
    with replacing(path := store.folder / "report.html") as file:
        file.writelines(page)
    return path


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
    """Orientations, positions, and the weights' real and imaginary parts."""
    numbers = ([_short(dipole[column]) for dipole in dipoles] for column in (0, 2, 3))
    return ["".join(dipole[1] for dipole in dipoles), *numbers]


def _data(store: Store, rows: list[Row]) -> dict[str, Any]:
    swept, scenarios = varying(rows), by_scenario(rows)
    problems: dict[object, int] = {}
    for index, group in enumerate(scenarios):
        for row in group:
            problem = problems.setdefault(tuple(row[key] for key in PROBLEM), len(problems))
            row |= {"scenario": index, "problem": problem, "entrant": entrant(row)}
    keys = ("id", "entrant", "status", "message", "scenario", "problem", *FIGURES)
    columns = {key: [_short(row.get(key)) for row in rows] for key in keys}
    for key in swept:
        columns[key] = [
            row[key] if isinstance(row[key], int | float) else value_text(row, key) for row in rows
        ]
    palette = colours(row["method"] for row in rows)
    return {
        "columns": columns,
        "swept": swept,
        "scenarioKeys": SCENARIO,
        "colours": {row["entrant"]: palette[row["method"]] for row in rows},
        "scenarios": [_scenario(store, group) for group in scenarios],
    }


def _scenario(store: Store, rows: list[Row]) -> dict[str, Any]:
    cut = target_of(store.spec(rows[0])).cut
    # Where every array breaks the spacing, those are shown, and marked, rather than nothing.
    loose = not any(row.get("meets_spacing") for row in rows)
    within = [row for row in rows if row.get("residual", math.inf) <= row["alpha"]]
    picks = {
        "Least error": decide(rows, "error", ignore_spacing=loose),
        "Fewest dipoles within alpha": decide(within, "dipoles", ignore_spacing=loose),
        "Lowest peak sidelobe": decide(rows, "peak_sidelobe_db", ignore_spacing=loose),
    }
    own = (cut.gammas == cut.gammas[cut.main]) & (cut.etas == cut.etas[cut.main])
    shown = own & (cut.values != 0)
    return {
        "name": scenario_name(rows[0]),
        "picks": [[title, pick.best and pick.best["index"]] for title, pick in picks.items()],
        "polarisation": cut.main_polarisation,
        "stops": [s[:2] for s in cut.stops if (s.gamma, s.eta) == cut.main_polarisation],
        "wanted": [
            cut.angles[shown].tolist(),
            [_short(level) for level in abs(cut.values)[shown].tolist()],
        ],
    }
