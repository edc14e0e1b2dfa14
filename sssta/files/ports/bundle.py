"""All the ports' samples as one string of bytes, which a study keeps in place of many files.

After the mark comes one line of JSON, padded to eight bytes, and then the arrays as they lie in
memory. It is a fifth of the size of the text, and is read without a copy.
"""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._types import Complexes, Reals
from ...errors import InputError
from ..text import LARGEST

MARK = b"sssta port patterns, format 1\n"
SUFFIX = ".ports"
MAX_PORTS = 1024
MAX_VALUES = 2**26  # 256 ports, at every second degree and 7 frequencies
MAX_BYTES = 8 * MAX_VALUES + 2**25
ORIGINS = ("own", "common", "unknown")


class Header(NamedTuple):
    names: list[str]
    aliases: list[list[str]]  # other words for each port, such as its file's name
    hertz: list[float]  # rising; one zero, if the files state none
    places: list[list[float]]  # x, y and z of each port in metres, or nothing
    origin: str  # of the phases: each port's `own` place, one `common` to all, or `unknown`
    watts: list[list[float]]  # incident, for each port and frequency, or nothing
    stated_watts: bool  # by the files, and not by custom
    grounded: bool
    total: bool  # no polarisation is left out
    notes: list[str]


class Samples(NamedTuple):
    header: Header
    theta: Reals  # (K,), as the files give them
    phi: Reals
    values: Complexes  # (N, F, 2 or 1, K): along theta and phi, with e^{+j omega t}


def packed(header: Header, theta: Reals, phi: Reals, ports: Sequence[Complexes]) -> bytes:
    line = MARK + json.dumps([header._asdict(), ports[0].shape[1:]]).encode()
    line += b" " * (-(len(line) + 1) % 8) + b"\n"
    arrays = [theta.astype("<f8"), phi.astype("<f8"), *(np.asarray(p, "<c8") for p in ports)]
    return b"".join([line, *(np.ascontiguousarray(array).data for array in arrays)])


def unpacked(content: bytes, source: str) -> Samples:
    try:
        end = content.index(b"\n", len(MARK)) + 1
        said, (parts, count) = json.loads(content[len(MARK) : end])
        header = Header(**said)
        angles = np.frombuffer(content, "<f8", 2 * count, end).reshape(2, count)
        values = np.frombuffer(content, "<c8", offset=end + angles.nbytes)
        values = values.reshape(len(header.names), len(header.hertz), parts, count)
        if _is_sound(header, angles, values):
            return Samples(header, angles[0], angles[1], values)
    except (ValueError, TypeError, OverflowError, RecursionError):
        pass
    raise InputError(f"{source}: this copy of the ports' patterns is damaged. Give their folder.")


def _is_sound(header: Header, angles: Reals, values: Complexes) -> bool:
    ports, frequencies, parts, count = values.shape

    def fits(rows: Any, width: int, low: float) -> bool:
        array = np.array(rows, float)
        within = bool(((array > low) & (array < math.sqrt(LARGEST))).all())
        return rows == [] or (array.shape == (ports, width) and within)

    texts = [*header.names, *header.notes, *(word for words in header.aliases for word in words)]
    return (
        all(isinstance(text, str) and text.isprintable() for text in texts)
        and 0 < ports == len(header.aliases) <= MAX_PORTS
        and min(frequencies, count) > 0
        and parts in (1, 2)
        and header.origin in ORIGINS
        and (header.origin == "own") == bool(header.places)
        and fits(header.places, 3, -math.sqrt(LARGEST))
        and fits(header.watts, frequencies, 0)
        and (header.hertz == [0] or bool((np.diff([0, *header.hertz, 1e15]) > 0).all()))
        and bool((abs(angles) <= 720).all())
        and all(np.isfinite(port).all() for port in values)
    )
