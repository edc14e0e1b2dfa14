"""Which file of a folder is which port's: by its index, or by the numbers in their names."""

import re
from pathlib import Path

from ...errors import InputError, shown
from ..text import read_bytes
from . import index
from .bundle import MAX_PORTS
from .index import Port

_PATTERNS = (".ffd", ".ffs", ".ffe", ".cut", ".out", ".nout", ".4out")
_TABLES = (".csv", ".txt", ".tsv")
_INDICES = (".json", ".xml", ".txt")  # those that give the power come first
_FREQUENCY = re.compile(r"\bf ?= ?[\d.]+|\d+([.p]\d+)? ?[kmg]hz", re.IGNORECASE)


def folder_listing(folder: Path) -> list[Port]:
    entries = _entries(folder)
    for suffix in _INDICES:
        small = [p for p in _of_kind(entries, suffix) if p.stat().st_size <= index.MAX_BYTES]
        found = [path for path in small if index.is_index(read_bytes(path, index.MAX_BYTES))]
        if len(found) > 1:
            raise InputError(
                f"{folder} holds the indices {found[0].name} and {found[1].name}. Give one of them."
            )
        if found:
            return index.index_listing(read_bytes(found[0], index.MAX_BYTES), found[0])
    inner = [files for path in entries if path.is_dir() and (files := _patterns(_entries(path)))]
    tables = [path for path in _of_kind(entries, *_TABLES) if re.search(r"\d", path.stem)]
    files = _patterns(entries) or (inner[0] if len(inner) == 1 else tables)
    if not files:
        raise InputError(
            f"{folder} holds no far-field files. It needs one for each port, such as port_1.ffd."
        )
    if len(kinds := sorted({path.suffix.lower() for path in files})) > 1:
        raise InputError(f"{folder} holds both {kinds[0]} and {kinds[1]} files. Keep one kind.")
    return _numbered(files, folder)


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror}.") from None


def _of_kind(entries: list[Path], *suffixes: str) -> list[Path]:
    return [path for path in entries if path.suffix.lower() in suffixes and path.is_file()]


def _patterns(entries: list[Path]) -> list[Path]:
    return _of_kind(entries, *_PATTERNS)


def _numbered(files: list[Path], folder: Path) -> list[Port]:
    """Port 10 comes after port 9. A port may have a file for each frequency."""
    ports: dict[str, list[Path]] = {}
    for path in files:
        ports.setdefault(_FREQUENCY.sub("", path.stem), []).append(path)
    if len(ports) > MAX_PORTS:
        raise InputError(f"{folder}: {len(ports)} ports are over the limit of {MAX_PORTS}.")
    numbers = {stem: [int(n) for n in re.findall(r"[0-9]+", stem)] for stem in ports}
    if len({re.sub(r"[0-9]+", "0", stem.lower()) for stem in ports}) > 1:
        if any(numbers.values()):
            usual = [re.sub(r"[0-9]+", "0", stem) for stem in ports]
            odd = min(zip(usual, ports, strict=True), key=lambda each: usual.count(each[0]))[1]
            raise InputError(
                f"{folder}: {shown(ports[odd][0].name)} is not named as the other files are. "
                "Name them alike, each with its port's number, and remove any other."
            )
        return [Port(shown(stem), paths) for stem, paths in ports.items()]
    stems = sorted(ports, key=numbers.__getitem__)
    varying = [each for each in zip(*map(numbers.get, stems), strict=True) if len(set(each)) > 1]
    if len(varying) != 1:  # one port alone, or a row and a column
        return [Port(shown(stem), ports[stem]) for stem in stems]
    for wanted, number in enumerate(varying[0], min(varying[0][0], 1)):
        if number > wanted:
            raise InputError(f"{folder}: the file of port {wanted} is missing.")
        if number < wanted:
            raise InputError(f"{folder}: port {number} has two files.")
    return [Port(str(number), ports[stem]) for number, stem in zip(varying[0], stems, strict=True)]
