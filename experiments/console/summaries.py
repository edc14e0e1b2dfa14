"""The tables that the commands print."""

import math
from collections.abc import Sequence
from typing import Any

from sssta.methods import settings_read
from sssta.physics.model import LIGHT_SPEED
from sssta.spec import DEFAULTS, SCENARIO

from ..analysis.labels import MISSING, counted, entrant, number, value_text, varying
from ..analysis.published import published
from ..analysis.scoreboard import CRITERIA, Scoreboard
from ..settings.limits import Limit
from ..study.store import Row
from .terminal import fits, print_table, table_lines

_FORMS = {"dipoles": "g", "error": ".3f", "seconds": ".3f"}
_OURS = [
    ("dipoles", "dipoles", "d"),
    ("aperture", "aperture", ".2f"),
    ("error", "error", ".3f"),
    ("peak\nSLL dB", "peak_sidelobe_db", ".1f"),
    ("WNG\ndB", "white_noise_gain_db", ".1f"),
    ("time\ns", "seconds", ".2f"),
]
_AIMS = {  # a setting that, once changed, aims at a measure that the table otherwise leaves out
    "redesign": ("mask\ndB", "mask_level_db", ".1f"),
    "sidelobes": ("worst\npol. dB", "worst_polarisation_db", ".1f"),
}
_BESIDE_PAPER = [
    ("dipoles\nours", "dipoles", "d"),
    ("\npaper", "dipoles", None),
    ("error\nours", "error", ".2f"),
    ("\npaper", "error", None),
    ("closest\nSLL dB", "closest_sidelobe_db", ".2f"),
    ("\npaper", "closest_sidelobe_db", None),
    ("peak\nSLL dB", "peak_sidelobe_db", ".1f"),
    ("time\ns", "seconds", ".2f"),
]


def print_designs(rows: Sequence[Row], beside_paper: bool, more: Sequence[str] = ()) -> None:
    aims = [aim for key, aim in _AIMS.items() if any(row[key] != DEFAULTS[key] for row in rows)]
    keys, columns = varying(rows), _BESIDE_PAPER if beside_paper else _OURS[:4] + aims + _OURS[4:]
    shown = {key for _, key, _ in columns}
    columns = [*columns, *((key, key, ".4g") for key in dict.fromkeys(more) if key not in shown)]
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(_setting(row, key) for key in keys), []).append(row)
    lines = [
        [*values, entrant(row), *(_cell(row, key, form) for _, key, form in columns), row["id"][:6]]
        for values, group in groups.items()
        for row in group
    ]
    print_table([*keys, "method", *(title for title, *_ in columns), "id"], lines, ["method", "id"])
    print("SLL: sidelobe level." + " WNG: white-noise gain." * (not beside_paper), end="")
    print(" !: aims at alpha, and misses." * any(map(_misses_alpha, rows)), end="")
    print(" *: breaks min_spacing." * any(r.get("meets_spacing") is False for r in rows), end="")
    print(" none: no_solution." * any(row["status"] == "no_solution" for row in rows))


def print_tuned(best: Sequence[Row], measure: str, limits: Sequence[Limit]) -> None:
    within = f", within {' and '.join(map(str, limits))}" if limits else ""
    print(f"The best that tuning found by {measure}{within}:")
    print_designs(best, beside_paper=False, more=[measure, *(limit.measure for limit in limits)])
    for row in best:
        if row["status"] == "ok" and (missed := [str(x) for x in limits if x.excess(row)]):
            print(f"{row['id'][:6]} is only the nearest miss: it breaks {' and '.join(missed)}.")


def _read(row: Row) -> frozenset[str]:
    return settings_read(row["method"], row)


def _setting(row: Row, key: str) -> str:
    replaced = row["reference"] and key in SCENARIO and key not in _read(row)
    return MISSING if replaced else value_text(row, key)


def _misses_alpha(row: Row) -> bool:
    """For the methods that aim at it. The single-task ones only take their noise from it."""
    aims = "alpha" in _read(row) and "noise_variance" not in _read(row)
    return aims and row.get("residual", 0) > row["alpha"]


def _cell(row: Row, key: str, form: str | None) -> str:
    if form is None:
        theirs = published(row)
        if theirs and theirs["status"] != "ok":
            return "none" if key == "dipoles" else MISSING
        return number(float(theirs[key]), "g" if key == "dipoles" else ".2f") if theirs else ""
    if key != "dipoles":
        return "!" * (key == "error" and _misses_alpha(row)) + number(row.get(key), form)
    if row["status"] != "ok":
        return "none" if row["status"] == "no_solution" else row["status"]
    return ("" if row["meets_spacing"] else "*") + number(row[key], form)


def print_scoreboard(board: Scoreboard) -> None:
    lines = []
    for score in board.scores:
        line = [score.entrant + "*" * (not score.ranked), f"{score.solved}/{score.designs}"]
        for key in CRITERIA:
            line += [number(score.wins[key], ".0%"), number(score.medians[key], _FORMS[key])]
        lines.append(line)
    titles = [title for key in CRITERIA for title in (f"{key}\nwins", "\nmedian")]
    print_table(["method", "solved", *titles], lines, ["method"])
    print("Wins: duels between two methods on one problem; a method with no array loses.")
    print(
        f"Medians: over the {board.common:,} of {counted(board.problems, 'problem')} "
        "that the ranked methods all solved."
    )
    if not all(score.ranked for score in board.scores):
        print("*: not ranked, since its arrays break min_spacing.")
    keys = {title: key for key, title in CRITERIA.items()}
    for title, names in board.winners().items():
        first = next(score for score in board.scores if score.entrant == names[0])
        record = f": {first.record(keys[title])}" if title in keys and len(names) == 1 else ""
        print(f"{title:<13}{', '.join(names)}{record}")


def figures_line(row: Row, more: Sequence[str] = ()) -> str:
    keys = (
        "dipoles",
        "error",
        "peak_sidelobe_db",
        "worst_polarisation_db",
        "beamwidth",
        "aperture",
    )
    shown = dict.fromkeys([*keys, "white_noise_gain_db", *more])
    return " ".join(f"{key}={number(row.get(key), '.4g')}" for key in shown)


def print_dipoles(dipoles: Sequence[Sequence[Any]], frequency: float | None) -> None:
    """The table to build from, for rows of dipoles.csv. `sssta.load_array` reads it back.

    With a frequency in hertz, positions are in millimetres too, or in those alone where the
    terminal is too narrow for both.
    """
    along, axes, _, _, levels, phases, across = zip(*dipoles, strict=True)
    places = {"position": along} | ({"position_x": across} if any(across) else {})
    wavelength = 1000 * LIGHT_SPEED / frequency if frequency else 0
    decimals = max(2, 4 - math.floor(math.log10(wavelength or 1)))
    columns = {"dipole": [str(n + 1) for n in range(len(dipoles))]}
    for name, values in places.items():
        columns[name] = [number(at, ".4f") for at in values]
        if frequency:
            columns[f"{name}_mm"] = [number(at * wavelength, f".{decimals}f") for at in values]
    columns["orientation"] = list(axes)
    columns["amplitude_db"] = [number(level - max(levels), ".2f") for level in levels]
    columns["phase_deg"] = [number(phase, ".2f") for phase in phases]
    if frequency:
        print(f"At {frequency / 1e6:.9g} MHz a wavelength is {wavelength:.{decimals}f} mm.")
    lines = table_lines(list(columns), zip(*columns.values(), strict=True))
    if frequency and not fits(lines):
        columns = {name: cells for name, cells in columns.items() if name not in places}
        lines = table_lines(list(columns), zip(*columns.values(), strict=True))
    print("\n".join(lines))
