"""The index that HFSS writes beside its ports' patterns: as text, as XML, or as PyAEDT's JSON."""

import json
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...errors import InputError, shown
from ..headings import unit_of
from ..table import without_unit
from ..text import decode, hertz, number_text
from .bundle import MAX_PORTS

MAX_BYTES = 8 * 2**20
_MARK = re.compile(
    r'source\W{0,9}name\W{0,99}file\W{0,9}name|<ElementPatterns|"element_pattern"', re.I
)
_ROW = re.compile(r"(.+?)\s+(\S+)\s+(\S+)\s+(\S+)\s+(\S+)")

_Entry = tuple[str, str, list[Any], dict[str, Any]]  # name, file, place, and power by frequency


class Port(NamedTuple):
    name: str
    paths: list[Path]  # several, where each frequency has a file
    place: list[float] | None = None  # in metres: its phases are about this point
    watts: dict[float, float] | None = None  # incident, by frequency


def is_index(content: bytes) -> bool:
    # Its ASCII alone, so that any encoding will do.
    return bool(_MARK.search(content[: 2**16].replace(b"\0", b"").decode("ascii", "ignore")))


def index_listing(content: bytes, path: Path) -> list[Port]:
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: an index is over the limit of {MAX_BYTES // 2**20} MiB.")
    text, ports = decode(content, str(path)).strip(), []
    mark = _MARK.search(text)
    read = {"<": _from_xml, '"': _from_json}.get(mark[0][0] if mark else "", _from_text)
    try:
        entries = list(read(text))
        if not 0 < len(entries) <= MAX_PORTS:
            raise ValueError(f"it lists {len(entries)} ports, and may have 1 to {MAX_PORTS}")
        for name, file, place, powers in entries:
            if len(place) != 3 or not name or not name.isprintable():
                raise ValueError(f"the port '{shown(name)}' needs a name, and x, y and z")
            metres = [_number(each, "length") for each in place]
            watts = {hertz(at): _number(power, "power") for at, power in powers.items()}
            ports.append(Port(name, [_beside(path, file, name)], metres, watts))
        _refuse_repeats(ports)
    except (KeyError, AttributeError, TypeError, RecursionError):
        raise InputError(
            f"{path}: each port of an index needs a name, its file's name and a location."
        ) from None
    except (ValueError, ElementTree.ParseError) as error:
        raise InputError(f"{path}: {str(error).rstrip('.')}.") from None
    return ports


def _from_text(text: str) -> Iterator[_Entry]:
    lines = text.split("\n")
    first = next((n for n, line in enumerate(lines) if _MARK.search(line)), 0)
    units = re.findall(r"\b[xyz] ?[(\[]([^)\]]*)", lines[first].lower()) or ["m"] * 3
    if len(units) != 3 or any(getattr(unit_of(unit), "kind", "") != "length" for unit in units):
        raise ValueError("X, Y and Z must be in metres, or each have a unit of length")
    for number, line in enumerate(lines[first + 1 :], first + 2):
        bare = line.replace('"', "").replace(";", " ").strip()
        if not bare.strip(",") or bare.startswith(("#", "```")):
            continue
        found = _ROW.fullmatch(" ".join(bare[:2000].split()))
        name, *cells = found.groups() if found else bare.rsplit(",", 4)
        if len(cells) != 4:
            raise ValueError(f"line {number} needs a source, a file's name, and X, Y and Z")
        place = [f"{at.replace(',', '.')}{unit}" for at, unit in zip(cells[1:], units, strict=True)]
        yield name.strip(), cells[0].strip(), place, {}


def _from_xml(text: str) -> Iterator[_Entry]:
    if re.search("<!(DOCTYPE|ENTITY)", text):  # these can expand without bound
        raise ValueError("an index may not declare a document type or entities")
    root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text))
    for source in (s for part in root.iter("ElementPatterns") for s in part.iter("Source")):
        powers = {it.attrib["Freq"]: it.findtext("IncidentPower") for it in source.iter("Power")}
        place = source.findtext("ReferenceLocation", "").split(",")
        yield source.attrib["name"], source.findtext("Filename", "").strip(), place, powers


def _from_json(text: str) -> Iterator[_Entry]:
    for name, port in (
        json.JSONDecoder().raw_decode(text, text.index("{"))[0]["element_pattern"].items()
    ):
        yield name, port["file_name"], list(port["location"]), port.get("incident_power") or {}


def _number(value: object, kind: str) -> float:
    """In metres or watts, unless it says otherwise."""
    digits, unit = without_unit(str(value).strip())
    number = float(number_text(digits)) * (unit.scale if unit else 1)
    if (unit and unit.kind != kind) or not (-1e6 if kind == "length" else 1e-12) < number < 1e6:
        raise ValueError(f"{shown(value)} is not a port's {kind}")
    return number


def _beside(index: Path, file: str, port: str) -> Path:
    """Only within the index's own folder: it may have been written on another machine."""
    parts = [part for part in PureWindowsPath(file).parts if part != ".."] or [""]
    parts[-1] += "" if re.search(r"\.[a-z]{3}$", parts[-1].lower()) else ".ffd"
    for depth in range(min(len(parts), 3), 0, -1):
        relative = PureWindowsPath(*parts[-depth:])
        path = index.parent.joinpath(*relative.parts)
        if not relative.anchor and _is_file(path):
            return path
    raise ValueError(f"the pattern of the port {shown(port)} is missing: {shown(parts[-1])}")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _refuse_repeats(ports: list[Port]) -> None:
    for words in [port.name for port in ports], [str(port.paths[0]) for port in ports]:
        if twice := next((word for word in words if words.count(word) > 1), None):
            raise ValueError(f"{shown(Path(twice).name)} is listed twice")
