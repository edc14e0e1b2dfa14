"""The data that the page's scripts read."""

import math
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sssta.measures.catalogue import CAUTIONS
from sssta.physics.model import LIGHT_SPEED
from sssta.spec import KINDS, SCENARIO

from ..analysis.asked import asked, keeps, limited
from ..analysis.goals import own_requirement, stated, usable
from ..analysis.labels import colours, entrant, scenario_name, soundness, value_text
from ..settings.limits import ABOUT, TUNABLE, Limit
from ..study.store import Row, Store
from .gallery import Gallery
from .listing import Listing, Scenario

DIGITS = 8  # of a figure or a weight: far below anything that the page shows
# What the designs that compete for a cell of the map of wins have in common.
PROBLEM = (*SCENARIO, "alpha", "M", "max_mask_level_db", "min_white_noise_gain_db")
_SYMBOLS = {"wavelengths": "\N{GREEK SMALL LETTER LAMDA}", "degrees": "\N{DEGREE SIGN}"}
_SYMBOLS |= {"percent": "%", "seconds": "s"}


def page_data(
    store: Store, listed: Listing, swept: Sequence[str], gallery: Gallery
) -> dict[str, Any]:
    rows, problems = listed.rows, dict[object, int]()
    places = {row["id"]: index for index, row in enumerate(rows)}
    scenarios = {row["id"]: i for i, each in enumerate(listed.scenarios) for row in each.rows}
    always = "dipoles", "error", "peak_sidelobe_db", "directivity_dbi", "seconds"
    present = set(always).union(*rows)
    measures = [key for key in TUNABLE if key in present]
    keys = "id", "status", "message", "cautions", "meets_spacing", "meets", "iterations", *measures
    columns = {key: [_short(row.get(key)) for row in rows] for key in keys}
    limits = [asked(each.rows) for each in listed.scenarios]
    for row in rows:
        derived = _standing(row, limits[scenarios[row["id"]]]) | {
            "entrant": entrant(row),
            "scenario": scenarios[row["id"]],
            "problem": problems.setdefault(_problem(row), len(problems)),
            "extra": int(row["id"] in listed.extra),
            "drawing": gallery.places.get(row["id"]),
        }
        for key, value in derived.items():
            columns.setdefault(key, []).append(value)
    units = {k: _SYMBOLS.get(u, u) for k in swept if (u := getattr(KINDS[k], "unit", ""))}
    for key in swept:
        columns[key] = [
            _short(row[key]) if _numeric(row, key) else value_text(row, key) for row in rows
        ]
        if key in units and (typed := _millimetres(rows, key)):
            columns[key], units[key] = typed, "mm"
    palette = colours(row["method"] for row in rows)
    return {
        "columns": columns,
        "swept": swept,
        "scenarioKeys": SCENARIO,
        "colours": {entrant(row): palette[row["method"]] for row in rows},
        "scenarios": [_scenario(each, places) for each in listed.scenarios],
        "dipoles": {places[id]: _packed(dipoles) for id, dipoles in gallery.dipoles.items()},
        "names": {
            places[id]: [dipole[7] for dipole in dipoles]
            for id, dipoles in gallery.dipoles.items()
            if dipoles[0][7]
        },
        "drawings": [drawing.text for drawing in gallery.used.values()],
        "redraw": _redraw(store.folder),
        "measures": {key: _about(key) for key in measures},
        "units": units,
        "cautions": CAUTIONS,
    }


def _redraw(study: Path) -> str:
    out = [] if study.parent == Path("runs") else [f"out={study.parent}"]
    return shlex.join(["sssta", "report", *out, f"name={study.name}"])


def _scenario(scenario: Scenario, places: dict[str, int]) -> dict[str, Any]:
    first, words = scenario.rows[0], dict[int, str]()
    for _, row in scenario.picks:
        if row and places[row["id"]] not in words:
            words[places[row["id"]]] = " ".join(soundness(row))
    sides = [first["max_width"], first["max_aperture"]]
    outline = None if first["sites"] else first["outline"]
    others, mask = asked(scenario.rows), stated(scenario.rows)[:1]
    arrays = [row for row in scenario.rows if usable(row, ignore_spacing=True)]
    kept = (usable(row) and keeps(row, [*others, *mask]) for row in arrays)
    shown = [limit.measure for limit in others]
    shown += ["active_vswr"] * any("active_vswr" in row for row in arrays)
    return {
        "name": scenario_name(first),
        "aim": scenario.aim,
        "picks": [(title, row and places[row["id"]]) for title, row in scenario.picks],
        "words": words,
        "limited": shown + ["meets"] * limited(first),
        "unmet": bool(arrays and (limited(first) or mask)) and not any(kept),
        "oriented": first["element"] == "dipole",
        "millimetres": first["frequency"] and 1000 * LIGHT_SPEED / first["frequency"],
        "panel": first["max_width"] and {"sides": sides, "outline": outline},
    }


def _short(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if math.isinf(value):  # JSON has no such number, and to leave it out would flatter
        return "Infinity" if value > 0 else "-Infinity"
    return None if math.isnan(value) else float(f"{value:.{DIGITS}g}")


def _millimetres(rows: Sequence[Row], key: str) -> list[Any]:
    """A swept length, if all its values were typed with a unit."""
    found = []
    for row in rows:
        if (text := value_text(row, key)).endswith("mm"):
            found.append(float(text[:-2]))
        else:
            return []
    return found


def _packed(dipoles: list[list[Any]]) -> list[Any]:
    """Orientations, y, the weights' real and imaginary parts, and any x."""
    columns = (0, 2, 3, 6) if any(dipole[6] for dipole in dipoles) else (0, 2, 3)
    numbers = ([_short(dipole[column]) for dipole in dipoles] for column in columns)
    return ["".join(dipole[1] for dipole in dipoles), *numbers]


def _numeric(row: Row, key: str) -> bool:
    return key != "frequency" and isinstance(row[key], int | float)


def _problem(row: Row) -> tuple[Any, ...]:
    """Under a mask, each method takes the weights that it can."""
    weights = row["redesign"] if own_requirement(row).measure == "residual" else None
    return *(row[key] for key in PROBLEM), weights


def _standing(row: Row, others: Sequence[Limit]) -> dict[str, Any]:
    limit = own_requirement(row)
    missed = row["status"] == "ok" and bool(limit.excess(row))
    return {
        "reaches": int(not missed),
        "breaks": " and ".join(str(each) for each in others if each.excess(row)) or None,
        "mask_missed": int(missed and limit.measure != "residual"),
        "required": row["max_mask_level_db"],
    }


def _about(key: str) -> tuple[str, int, int]:
    about = ABOUT[key]
    heading = about._replace(unit=_SYMBOLS.get(about.unit, about.unit)).heading
    return heading, about.digits, -1 if about.better == "higher" else 1
