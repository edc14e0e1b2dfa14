"""What a column's heading says: a name, a unit, and perhaps the case that the column is for."""

import math
import re
from typing import NamedTuple

from .text import HERTZ, plain


class Unit(NamedTuple):
    """`scale` takes a value to its kind's own unit: degrees, metres or hertz."""

    kind: str
    scale: float = 1.0


DEGREES, DECIBELS, LINEAR = Unit("angle"), Unit("dB"), Unit("linear")
WAVELENGTHS, UNKNOWN = Unit("wavelengths"), Unit("unknown")
PERCENT = Unit("linear", 1e-2)
POWERS = r"(reali[sz]ed_?)?gain|grlz|dir|directivity|power"  # and not strengths of a field
_SPELLINGS = {
    DEGREES: "deg degs degree degrees °",
    Unit("angle", 180 / math.pi): "rad rads radian radians",
    DECIBELS: "db dbi dbic dbd dbc dbr dbm dbw dbv dbuv dbv/m dbmv/m dbuv/m dbw/m2 decibels "
    "dba/m dbua/m db(v) db(v/m) db(a/m) db(w/m2)",
    LINEAR: "linear lin v volts v/m a/m au",
    PERCENT: "% percent pct",
    Unit("linear", 1e-3): "mv mv/m ma/m",
    Unit("linear", 1e-6): "uv uv/m",
    Unit("power"): "w watt watts w/m2 w/m^2 va/m2 w/sr",
    Unit("power", 1e-3): "mw",
    WAVELENGTHS: "wavelength wavelengths λ lambda lambdas wl λ0 lambda0",
    Unit("wavelengths", 0.5): "λ/2 lambda/2 half-wavelength half-wavelengths halfwavelengths",
    Unit("length"): "m metre metres meter meters",
    Unit("length", 1e-2): "cm centimetre centimetres centimeter centimeters",
    Unit("length", 1e-3): "mm millimetre millimetres millimeter millimeters",
    Unit("length", 1e-6): "um micron microns micrometres micrometers",
    Unit("length", 1e-9): "nm",
    Unit("length", 1e3): "km",
    Unit("length", 0.3048): "ft foot feet",
    Unit("length", 0.0254): "in inch inches",
    Unit("length", 0.0254e-3): "mil mils",
    **{Unit("frequency", scale): word for word, scale in HERTZ.items()},
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
ALLOWED = {
    "angle": "degrees, rad",
    "dB": "dB",
    "linear": "linear units",
    "power": "W",
    "wavelengths": "wavelengths",
    "length": "m, cm, mm, in",
    "frequency": "Hz, kHz, MHz, GHz",
}

_GREEK = str.maketrans(
    {"θ": "theta", "φ": "phi", "η": "eta", "μ": "u", "\N{GREEK SMALL LETTER GAMMA}": "gamma"}
)
_CASE = re.compile(r"(\$?[^\W\d]\w*) ?= ?(?:'([^']*)'|([^\s,;)\]]+(?: ?(?:deg|[kmg]?hz)\b)?))")
_BRACKETED = re.compile(r"\[([^\[\]]*)\]$|\(([^()]*)\)$")
_IN_DECIBELS = re.compile(r"db(10|20)?(normalize)?")  # HFSS: dB10normalize(GainTotal)
_NAMING = (DEGREES, DECIBELS)  # units that may stand for their column
_FILLERS = {"normalised", "normalized", "normalize", "norm", "relative", "rel", "measured", "in"}


class Heading(NamedTuple):
    text: str
    name: str  # its words in lower case, joined by _, without the unit
    unit: Unit | None
    case: tuple[tuple[str, str], ...]  # as in HFSS's `dB(GainTotal) [] - Phi='90deg'`


def unit_of(text: str) -> Unit | None:
    """The unit that `text` names, with or without brackets; None if it names none."""
    word = re.sub(r"[\s.]", "", plain(text).lower().translate(_GREEK))
    word = word[1:-1] if word[:1] + word[-1:] in ("[]", "()") else word
    return None if word in ("", "-", "1") else UNITS.get(word, UNKNOWN)


def _decibels(factor: str | None, name: str) -> Unit:
    """dB20 of a power is twice its level, and dB10 of a field is half of its level."""
    own = 10 if re.search(POWERS, name) else 20
    return Unit("dB", own / int(factor or own))


def heading(text: str) -> Heading:
    """Read `Theta [deg.]`, `position_mm`, `Freq / GHz`, `dB(GainTotal) []` and the like."""
    rest = " ".join(plain(text[:500]).lower().translate(_GREEK).split())
    case = tuple((key, quoted or bare) for key, quoted, bare in _CASE.findall(rest))
    rest = re.sub(r"\([\s,;]*\)", "", _CASE.sub("", rest)).strip(" -,;*`")
    rest = re.sub(r"\)_\d+", ")", rest)  # HFSS numbers a second trace of one quantity
    rest = re.sub(r"^abs\([vhp] ?\)", "abs(e)", rest)  # CST's other fields; its V is no unit
    unit = None
    # Round brackets may hold a part of the name, as in Abs(Theta).
    if (last := _BRACKETED.search(rest)) and (last[2] is None or unit_of(last[2]) != UNKNOWN):
        rest, unit = rest[: last.start()], unit_of(last[0])
    words = re.findall(r"[^\W_]+|°", re.sub(r"\bc?ang_(deg|rad)\b(.*)", r"phase \2 \1", rest))
    if words and (function := _IN_DECIBELS.fullmatch(words[0])):
        words, unit = words[1:], _decibels(function[1], "_".join(words[1:]))
    elif len(words) > 1 and words[-1] in ("db10", "db20"):
        words, unit = words[:-1], _decibels(words[-1][2:], "_".join(words[:-1]))
    elif words and words[-1] in UNITS and (len(words) > 1 or UNITS[words[0]] in _NAMING):
        named = UNITS[words.pop()]
        unit = named if unit in (None, named) else UNKNOWN  # as in `phase_deg (rad)`
    name = "_".join(word for word in words if word not in _FILLERS)
    if not name and (unit or case):
        name = "angle" if unit and unit.kind == "angle" and not case else "level"
    return Heading(text, name, unit, case)
