"""A sweep's designs as one table, a line for each, however narrow the terminal is."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from sssta.measures.catalogue import CAUTIONS
from sssta.methods import settings_read
from sssta.spec import DEFAULTS

from ..analysis.asked import asked, limited
from ..analysis.goals import aim, by_scenario, held, own_requirement
from ..analysis.labels import MISSING, entrant, number, pairs, soundness, value_text, varying
from ..analysis.published import published
from ..settings.limits import ABOUT, Limit
from ..study.store import Row
from .terminal import fits, say, table_lines

# The catalogue's titles are too long to head a column of five digits.
_SHORT = {
    "peak_sidelobe_db": "peak\nSLL dB",
    "closest_sidelobe_db": "closest\nSLL dB",
    "worst_polarisation_db": "worst\npol. dB",
    "mask_level_db": "mask\ndB",
    "mask_margin_db": "margin\ndB",
    "built_level_db": "built\ndB",
    "null_margin_db": "null\nmargin",
    "pointing_error": "off\naim",
    "cross_polar_db": "cross\npol. dB",
    "active_vswr": "VSWR",
    "realised_gain_dbi": "gain\ndBi",
    "directivity_dbi": "D\ndBi",
    "white_noise_gain_db": "WNG\ndB",
    "seconds": "time\ns",
}
_WORDS = {"SLL": "sidelobe level", "WNG": "white-noise gain", "D": "directivity"}
_OURS = (
    *("dipoles", "aperture", "error", "peak_sidelobe_db", "mask_level_db"),
    *("worst_polarisation_db", "mask_margin_db", "directivity_dbi", "white_noise_gain_db"),
    "seconds",
)
_PUBLISHED = "dipoles", "error", "closest_sidelobe_db"
# What a narrow terminal loses, in this order, unless the sweep aims at it.
_SPARE = (
    *("aperture", "white_noise_gain_db", "seconds", "closest_sidelobe_db", "peak_sidelobe_db"),
    "error",
)


class Column(NamedTuple):
    key: str
    title: str
    cells: list[str]


def print_designs(rows: Sequence[Row], beside_paper: bool, more: Sequence[str] = ()) -> None:
    keys, groups = varying(rows), dict[tuple[str, ...], list[Row]]()
    for row in rows:
        groups.setdefault(tuple(_setting(row, key) for key in keys), []).append(row)
    rows = [row for group in groups.values() for row in group]
    scenarios = by_scenario(rows)
    aims = [*map(aim, scenarios), *more]
    aims += [limit.measure for group in scenarios for limit in asked(group)]
    aims += ["active_vswr"] * any("active_vswr" in row for row in rows)
    aims += ["meets"] * any(map(limited, rows))
    aims += [held(row) for row in rows if row["sidelobes"] == "all_polarisations"]
    settings = [Column(key, key, [_setting(row, key) for row in rows]) for key in keys]
    figures = _figures(rows, aims, beside_paper)
    spare = [key for key in _SPARE if key not in aims]
    # The settings become headings where that spares a measure, or where nothing else will fit.
    shared = len(groups) <= len(rows) / 2
    above = not fits(_lines(settings + _without(figures, [] if shared else spare)))
    left_out: list[str] = []
    while not fits(lines := _lines(settings * (not above) + figures)) and spare:
        if (key := spare.pop(0)) in (column.key for column in figures):
            figures, left_out = _without(figures, [key]), [*left_out, key]
    print("\n".join(lines[: -len(rows)]))
    body = iter(lines[-len(rows) :])
    for group in groups.values():
        if above and keys:
            say(_heading(group[0], keys), 3)
        print("\n".join(next(body) for _ in group))
    _print_legend(rows, figures, left_out)


def print_tuned(best: Sequence[Row], measure: str, limits: Sequence[Limit]) -> None:
    within = f", within {' and '.join(map(str, limits))}" if limits else ""
    say(f"The best that tuning found by {measure}{within}:")
    bound = (limit.measure for limit in limits if limit.measure != "cautions")
    print_designs(best, beside_paper=False, more=[measure, *bound])
    print()
    for row in (row for row in best if row["status"] == "ok"):
        missed = " and ".join(str(limit) for limit in limits if limit.excess(row))
        said = [f"It is only the nearest miss: it breaks {missed}."] * bool(missed)
        say(f"{row['id'][:6]}: {' '.join(said + soundness(row))}", 8)


def _heading(row: Row, keys: Sequence[str]) -> str:
    """Where one line will not hold them all, settings at their defaults go unsaid."""
    given = [key for key in keys if _setting(row, key) != MISSING]
    if fits([whole := f"-- {pairs(row, given)}"]):
        return whole
    return f"-- {pairs(row, [key for key in given if row[key] != DEFAULTS[key]]) or 'defaults'}"


def _figures(rows: Sequence[Row], aims: Sequence[str], beside_paper: bool) -> list[Column]:
    usual = [key for key in _OURS if key in (*_SPARE, "dipoles", "directivity_dbi", *aims)]
    if beside_paper:
        usual = [*_PUBLISHED, "peak_sidelobe_db", "directivity_dbi", "seconds"]
    columns = [Column("method", "method", list(map(entrant, rows)))]
    for key in dict.fromkeys([*usual, *aims]):
        paired = beside_paper and key in _PUBLISHED
        form = f".{2 if paired and key != 'dipoles' else ABOUT[key].digits}f"
        title = _SHORT.get(key, key + "\nours" * paired)
        columns.append(Column(key, title, list(map(partial(_cell, key=key, form=form), rows))))
        if paired:
            columns.append(Column(key, "\npaper", [_theirs(row, key, form) for row in rows]))
    marks = ["".join(word[0].upper() for word in _cautions(row)) for row in rows]
    columns += [Column("cautions", "cau-\ntion", marks)] * any(marks)
    return [*columns, Column("id", "id", [row["id"][:6] for row in rows])]


def _without(columns: list[Column], keys: Sequence[str]) -> list[Column]:
    return [column for column in columns if column.key not in keys]


def _lines(columns: list[Column]) -> list[str]:
    cells = zip(*(column.cells for column in columns), strict=True)
    return table_lines([column.title for column in columns], cells, ["method", "id"])


def _print_legend(rows: Sequence[Row], columns: list[Column], left_out: list[str]) -> None:
    titles = {word for column in columns for word in column.title.split()}
    said = [f"{word}: {meaning}." for word, meaning in _WORDS.items() if word in titles]
    missed = {_missed(row) for row in rows}
    said += ["!: aims at alpha, and misses."] * ("error" in missed)
    said += ["!: misses the mask."] * bool(missed - {"error", None})
    said += ["meets: keeps every limit that was asked."] * ("meets" in titles)
    said += ["*: breaks min_spacing."] * any(row.get("meets_spacing") is False for row in rows)
    said += ["none: no_solution."] * any(row["status"] == "no_solution" for row in rows)
    say(" ".join(said))
    given = {word for row in rows for word in _cautions(row)}
    for word in (word for word in CAUTIONS if word in given):
        say(f"{word[0].upper()}: {CAUTIONS[word]}.", 3)
    if left_out:
        say(f"A wider terminal, or results.csv, also shows {', '.join(left_out)}.")


def _cautions(row: Row) -> list[str]:
    return [word for word in row.get("cautions", "").split(";") if word]


def _setting(row: Row, key: str) -> str:
    replaced = row["reference"] and key in ("theta_ml", "guard", "step")
    return MISSING if replaced else value_text(row, key)


def _missed(row: Row) -> str | None:
    """The column in which an array misses its requirement.

    Alpha counts for the methods that aim at it. The single-task ones only take their noise from it.
    """
    limit, read = own_requirement(row), settings_read(row["method"], row)
    if row["status"] != "ok" or not limit.excess(row):
        return None
    if limit.measure != "residual":
        return limit.measure
    return "error" if "alpha" in read and "noise_variance" not in read else None


def _cell(row: Row, key: str, form: str) -> str:
    if key == "meets":
        return MISSING if key not in row else "yes" if row[key] else "no"
    if key != "dipoles":
        return "!" * (key == _missed(row)) + number(row.get(key), form)
    if row["status"] != "ok":
        return "none" if row["status"] == "no_solution" else row["status"]
    return ("" if row["meets_spacing"] else "*") + number(row[key], form)


def _theirs(row: Row, key: str, form: str) -> str:
    if not (theirs := published(row)):
        return ""
    if theirs["status"] != "ok":
        return "none" if key == "dipoles" else MISSING
    return number(float(theirs[key]), form)
