"""Short names for designs, scenarios and methods, the same wherever they are shown."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import cycle
from operator import itemgetter
from pathlib import PurePosixPath

from sssta.measures.catalogue import CAUTIONS
from sssta.methods import TABLE, settings_of
from sssta.physics.model import LIGHT_SPEED
from sssta.provenance import engine_digest
from sssta.spec import DEFAULTS, FILES, KINDS, SCENARIO

from ..settings.arguments import spelled
from ..study.store import Row

# Okabe and Ito's colour-blind-safe set, then Paul Tol's, in the order of the method table.
_PALETTE = (
    *("009E73", "CC79A7", "D55E00", "555555", "0072B2", "E69F00", "56B4E9"),
    *("332288", "882255", "999933", "661100", "EE3377"),
)
COLOURS = {method: f"#{_PALETTE[i % len(_PALETTE)]}" for i, method in enumerate(TABLE)}
_OWN_PALETTE = ("#000000", "#44AA99", "#AA4499", "#117733", "#CC6677")  # for users' own methods
_SYMBOLS = {
    "theta_ml=": "\N{GREEK SMALL LETTER THETA}=",
    "gamma=": "\N{GREEK SMALL LETTER GAMMA}=",
    " eta=": " \N{GREEK SMALL LETTER ETA}=",
    "alpha=": "\N{GREEK SMALL LETTER ALPHA}=",
    "max_dipoles=": "N\N{LESS-THAN OR EQUAL TO}",
    "imdsm_rule=": "rule=",
}
MISSING = "-"
NOTABLE_DB = 1.0  # a smaller loss, or peak above the beam, is not worth words
_LENGTHS = {key for key, kind in KINDS.items() if getattr(kind, "unit", "") == "wavelengths"}
_IN_ENTRANT = ("imdsm_rule", "solver")


def entrant(row: Row) -> str:
    """The method, with the settings that make it another method in all but name."""
    read = settings_of(row["method"])
    variants = [
        "paper rule" if key == "imdsm_rule" else row[key]
        for key in _IN_ENTRANT
        if key in read and row[key] != DEFAULTS[key]
    ]
    return row["method"] + (f" ({', '.join(variants)})" if variants else "")


def colours(methods: Iterable[str]) -> dict[str, str]:
    own = [method for method in dict.fromkeys(methods) if method not in TABLE]
    return COLOURS | dict(zip(own, cycle(_OWN_PALETTE)))


def value_text(row: Row, key: str) -> str:
    if key in FILES and "/" in (row[key] or ""):
        return PurePosixPath(row[key]).stem[:-10]  # the file's name, and the start of its digest
    text = spelled(row[key])
    if key == "frequency" and row[key]:
        return f"{row[key] / 1e9:.12g}GHz" if row[key] >= 1e9 else f"{row[key] / 1e6:.12g}MHz"
    if key in _LENGTHS and row[key] and row["frequency"]:  # the shorter form is the one typed
        return min(text, f"{row[key] * 1000 * LIGHT_SPEED / row['frequency']:.8g}mm", key=len)
    return text


def pairs(row: Row, keys: Iterable[str]) -> str:
    return " ".join(f"{key}={value_text(row, key)}" for key in keys)


def _given(row: Row, keys: Iterable[str]) -> list[str]:
    """Those that are not at their defaults. A table of sites speaks for the extents."""
    implied = ("max_aperture", "max_width") if row["sites"] else ()
    return [key for key in keys if row[key] != DEFAULTS[key] and key not in implied]


def scenario_name(row: Row) -> str:
    always = "reference" if row["reference"] else "theta_ml", "gamma", "eta"
    others = (key for key in _given(row, SCENARIO) if key not in always)
    return pairs(row, (*always, *others))


def design_name(row: Row) -> str:
    """The method, the beam, and whatever else is not at its default."""
    first = "reference" if row["reference"] else "theta_ml"
    others = (key for key in _given(row, DEFAULTS) if key != first)
    return f"{row['method']} {pairs(row, (first, *others))}"


def short_name(row: Row) -> str:
    """For MLflow's narrow column."""
    name = design_name(row)
    for key, symbol in _SYMBOLS.items():
        name = name.replace(key, symbol)
    return name


def varying(rows: Sequence[Row]) -> list[str]:
    """The settings that tell `rows` apart, beyond what `entrant` says."""

    def tells(key: str) -> bool:
        found = {(entrant(row), row[key]) for row in rows}
        return len(found) > len({name for name, _ in found})

    return [key for key in unlike(rows) if key not in _IN_ENTRANT or tells(key)]


def unlike(rows: Sequence[Row]) -> list[str]:
    """The settings that are not the same in all `rows`. One comparison a row finds them."""
    same = list(DEFAULTS)
    rest = iter(rows)
    while same and rows:
        values = itemgetter(*same)
        first = values(rows[0])
        if (other := next((row for row in rest if values(row) != first), None)) is None:
            break
        same = [key for key in same if other[key] == rows[0][key]]
    return [key for key in DEFAULTS if key not in same]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float | None, form: str) -> str:
    return (
        MISSING
        if value is None or value != value
        else format(value, "z" + form if "f" in form else form)
    )


def soundness(row: Row) -> list[str]:
    """Sentences that stand beside any array we name: its directivity, and each caution."""
    gain = row.get("directivity_dbi", math.nan)
    first = f"Its directivity is {gain:z.1f} dBi" if gain == gain else "Its directivity is unknown"
    if (lost := row.get("polarisation_loss_db", 0)) >= NOTABLE_DB:
        first += f", after {lost:.1f} dB lost to polarisation"
    cautions = [word for word in row.get("cautions", "").split(";") if word]
    said = [f"{first}{'' if cautions else ', and it has no caution'}."]
    if (peak := row.get("peak_3d_db", 0)) >= max(NOTABLE_DB, lost + NOTABLE_DB / 2):
        said[0] += f" Its highest response, in any direction, is {peak:.1f} dB above the beam."
    return said + [f"Caution ({word}): {CAUTIONS[word]}." for word in cautions]


def sound_title(row: Row) -> str:
    """Of an array that is named beside one with a grave caution."""
    return "with only a lesser caution" if row.get("cautions") else "with no caution"


def tally(rows: Sequence[Row]) -> str:
    statuses = Counter(row["status"] for row in rows)
    parts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    return f"{counted(len(rows), 'design')}: {parts}."


def stale_note(engines: Sequence[str]) -> str:
    """For the engine digests of some results; empty if all are current."""
    stale = sum(engine.partition("+")[0] != engine_digest() for engine in engines)
    return bool(stale) * (
        f"{counted(stale, 'stored result')} came from other engine code than this. "
        "A sweep with recompute=stale computes them again."
    )
