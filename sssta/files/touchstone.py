"""S-parameters as Touchstone: read through scikit-rf, and written."""

import hashlib
import io
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Complexes, Reals
from ..errors import InputError, shown
from ..physics.ports import Network, PortPatterns, interpolated
from .given import GivenFile
from .ports.agreement import check_agreement
from .ports.bundle import MAX_PORTS
from .ports.matching import port_key
from .ports.patterns import bracketing
from .text import decode

MAX_BYTES = 128 * 2**20
MAX_NUMBERS = 2**24  # scikit-rf holds each as a Python object
MAX_LINES, LONGEST_LINE = 2**22, 2**20
OHMS = 50.0
_PAIRS_IN_A_LINE = 4


@dataclass(frozen=True, eq=False)
class TouchstoneFile(GivenFile):
    hertz: Reals = field(repr=False)
    matrices: Complexes = field(repr=False)  # (F, N, N)
    port_names: list[str] = field(repr=False)  # or none
    notes: list[str] = field(repr=False)

    def settled(self, settings: Mapping[str, Any]) -> Network:
        """For the ports of `element` that are in use. The others stay terminated."""
        if not isinstance(patterns := settings.get("element"), PortPatterns):
            raise InputError(
                f"touchstone={shown(self.name)} needs a pattern for each of its ports: give "
                "element= their folder, or HFSS's index."
            )
        if (key := (patterns, patterns.hertz, settings.get("bandwidth", 0))) not in self._made:
            self._made[key] = self._network(patterns, key[2])
        return self._made[key]

    def _network(self, patterns: PortPatterns, bandwidth: float) -> Network:
        notes, count = list(self.notes), len(patterns.port_names)
        if self.matrices.shape[1] != count:
            raise InputError(
                f"{self.source} has {self.matrices.shape[1]} ports, "
                f"and {shown(patterns.name)} has {count}."
            )
        order = self._order(patterns, notes)
        kept = bracketing(self.hertz, patterns.hertz, bandwidth, self.source)
        around = slice(max(kept[0] - 1, 0), kept[-1] + 2)  # for a cubic
        ratios = self.hertz[around] / patterns.hertz
        matrices = self.matrices[around][:, order][:, :, order]
        # Where a pattern was sampled, so that its interpolation is not blamed on the files.
        ratio = min(patterns.ratios, key=lambda each: abs(each - 1))
        ratio = ratio if ratios[0] <= ratio <= ratios[-1] else 1.0
        notes += check_agreement(
            patterns, interpolated(ratios, matrices, ratio), ratio, self.source
        )
        used = list(patterns.numbers)
        matrices = np.ascontiguousarray(matrices[:, used][:, :, used])
        said = b"".join((np.round(it, 9) + 0.0).tobytes() for it in (ratios, matrices))
        return Network(
            name=self.name,
            digest=hashlib.sha256(said).hexdigest()[:16],
            ratios=ratios,
            matrices=matrices,
            notes=tuple(f"{shown(self.name)}: {note}" for note in notes),
            file=self,
        )

    def _order(self, patterns: PortPatterns, notes: list[str]) -> list[int]:
        """Our port for each of the patterns': by name, where the two have the same names."""
        ours, theirs = (list(map(port_key, it)) for it in (self.port_names, patterns.port_names))
        if sorted(ours) != sorted(theirs) or len(set(ours)) < len(ours):
            if ours and not all(name.isdecimal() for name in theirs):
                notes.append("its ports' names are not the patterns', so they are taken in order.")
            return list(range(len(theirs)))
        if ours != theirs:
            notes.append("its ports are put in the order of the patterns, by their names.")
        return [ours.index(name) for name in theirs]


class _Named(io.StringIO):
    name = ""  # by whose suffix scikit-rf counts the ports


def parse_touchstone(content: bytes, source: str) -> TouchstoneFile:
    # Not skrf.Network, which first tries to unpickle a file, and so would run any code in it.
    from skrf.io.touchstone import Touchstone

    text = decode(content, source)
    if text.count("\n") > MAX_LINES or re.search(rf"(?m)^[^\n]{{{LONGEST_LINE}}}", text):
        raise InputError(
            f"{source} is over the limit of {MAX_LINES:,} lines of {LONGEST_LINE:,} characters."
        )
    if not re.search(r"^[^!\n]*\d\.\d", text, re.MULTILINE):
        text = re.sub(r"(?m)^[^!\n]+", lambda line: line[0].replace(",", "."), text)
    name = f"network.s{_count_ports(text, source)}p"
    stream = _Named(text)
    stream.name = name
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            read = Touchstone(stream)
    except Exception as error:  # it has no error of its own, and raises whatever comes
        short = "reshape" in str(error) or "broadcast" in str(error)
        reason = "a frequency lacks some of its numbers" if short else shown(str(error).strip())
        raise InputError(f"{source}: this is not a whole Touchstone file: {reason}.") from None
    notes = _checked(read, source)
    if not re.search(r"^\s*#", text, re.MULTILINE):
        notes.append("it has no # line, and is read in GHz, as magnitudes and angles.")
    names = [name.strip() for name in read.port_names or []]
    return TouchstoneFile(source, content, read.f, read.s, names if all(names) else [], notes)


def _count_ports(text: str, source: str) -> int:
    """As stated, or else from the first frequency: only its first line has an odd count."""
    lines = (line.partition("!")[0] for line in text.split("\n"))
    counts = [len(line.split()) for line in lines if re.match(r"\s*[-+.\d]", line)]
    if sum(counts) > MAX_NUMBERS:
        raise InputError(
            f"{source}: {sum(counts):,} numbers are over the limit of {MAX_NUMBERS:,}. "
            "Export fewer frequencies."
        )
    stated = re.findall(r"(?im)^\s*\[number of ports\]\s*(\S+)", text)
    stated = stated or re.findall(r"(?i)^\.[syzgh](\d+)p$", Path(source).suffix)
    second = next((n for n, count in enumerate(counts) if n and count % 2), len(counts))
    found = math.sqrt(max(sum(counts[:second]) - 1, 0) / 2)
    ports = float(stated[-1]) if stated and re.fullmatch("[0-9]+", stated[-1]) else found
    if sum(counts) < 3 or len(stated) > 1 or not ports.is_integer() or not ports:
        raise InputError(f"{source}: this is not a Touchstone file, such as array.s8p.")
    if ports > MAX_PORTS:
        raise InputError(f"{source}: {ports:g} ports are over the limit of {MAX_PORTS}.")
    if found.is_integer() and found != ports and not re.search(r"(?im)^\s*\[version", text):
        raise InputError(f"{source}: its name says {ports:g} ports, but its rows have {found:g}.")
    return int(ports)


def _checked(read: Any, source: str) -> list[str]:
    """What to note of it."""
    if not len(read.f) or not (np.isfinite(read.s).all() and abs(read.s).max() < 1e6):
        raise InputError(f"{source}: it needs finite S-parameters, at one frequency or more.")
    if not (np.diff([-1, *read.f, 1e15]) > 0).all():
        raise InputError(f"{source}: its frequencies must rise, and each have all its numbers.")
    if read.frequency_nb not in (None, len(read.f)):
        raise InputError(
            f"{source}: the file is cut short: it counts {read.frequency_nb} frequencies, "
            f"and has {len(read.f)}."
        )
    if read.parameter not in ("s", "z") or set(read.port_modes) != {"S"}:
        kind = "mixed-mode" if read.parameter == "s" else read.parameter.upper()
        raise InputError(f"{source} holds {kind} parameters. Export single-ended S-parameters.")
    if np.allclose(read.z0, OHMS, 0.01):
        return []
    return ["its ports are not all of 50 ohms. VSWR is against its own, as the patterns must be."]


def touchstone_text(hertz: Reals, s: Complexes, names: Sequence[str] = ()) -> str:
    """Version 1, for `s` (F, N, N) at 50 ohms with e^{+j omega t}. Save it as `.sNp`."""
    lines = ["! Created by sssta", f"# Hz S RI R {OHMS:g}"]
    lines += [f"! Port[{n}] = {' '.join(name.split())}" for n, name in enumerate(names, 1)]
    for frequency, matrix in zip(hertz, s, strict=True):
        lead = f"{frequency:.12g}"
        # Two ports alone go by columns, and on one line.
        for row in matrix.T.reshape(1, 4) if len(matrix) == 2 else matrix:
            for start in range(0, len(row), _PAIRS_IN_A_LINE):
                pairs = row[start : start + _PAIRS_IN_A_LINE]
                lines.append(lead + "".join(f" {z.real:z.9e} {z.imag:z.9e}" for z in pairs))
                lead = " " * len(lead)
    return "\n".join(lines) + "\n"
