"""Read an element's far field. Each format is one module, which cuts a text into blocks."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, shown
from ...physics.far_field import FarField
from ..given import GivenFile
from ..text import decode, frequency_text, read_bytes
from . import cst, feko, gains, grasp, hfss, msi, nec
from .lines import Block
from .sphere import far_field
from .unread import refuse_unread

MAX_BYTES = 320 * 2**20  # FEKO takes 230 MiB for a sphere at every degree and 20 frequencies
NEAR = 0.05  # how far, as a part of the frequency, the nearest of several blocks may lie
SAME = 1e-4  # NEC prints five digits
MOST_LISTED = 12
_FORMATS = (cst, feko, nec, grasp, msi, hfss)
_MARKED_WITHIN = 2**14  # characters


@dataclass(frozen=True, eq=False)
class FarFieldFile(GivenFile):
    """A file's patterns, by their frequency in hertz."""

    blocks: dict[float | None, Block] = field(repr=False)

    def settled(self, settings: Mapping[str, Any]) -> "Picked":
        get = settings.get
        return self.at(get("frequency"), get("bandwidth", 0), get("element_axes"))

    def at(
        self, frequency: float | None, bandwidth: float = 0, axes: str | None = None
    ) -> "Picked":
        """The pattern at `frequency`, which may be left out where there is only one."""
        key = frequency, bandwidth if len(self.blocks) > 1 else 0, axes
        if key not in self._made:
            self._made[key] = self._make(*key)
        return self._made[key]

    def _make(self, frequency: float | None, bandwidth: float, axes: str | None) -> "Picked":
        used = self._over_band(frequency, bandwidth) if frequency and bandwidth else []
        band = {at: far_field(self.blocks[at], self.source, self.name, axes) for at in used}
        if frequency and len(band) > 1:
            made = self._mixed(band, frequency, bandwidth)
        else:
            stated = self._nearest(frequency)
            made = far_field(self.blocks[stated], self.source, self.name, axes)
            if frequency and stated and abs(stated / frequency - 1) > SAME:
                has, wanted = frequency_text(stated), frequency_text(frequency)
                note = f"its pattern at {has} stands for that at {wanted}."
                made = replace(made, notes=(*made.notes, note))
        parts = {part.name: getattr(made, part.name) for part in fields(FarField)}
        parts["notes"] = tuple(f"{shown(self.name)}: {note}" for note in made.notes)
        return Picked(**parts, file=self)

    def _over_band(self, frequency: float, bandwidth: float) -> list[float]:
        """The frequencies within the band, and the next beyond each end."""
        stated, half = sorted(filter(None, self.blocks)), bandwidth / 200 - SAME
        below = [at for at in stated if at <= frequency * (1 - half)][-1:]
        above = [at for at in stated if at >= frequency * (1 + half)][:1]
        if not stated[0] <= frequency <= stated[-1]:
            self._nearest(frequency)  # refuses one that is far outside
        return sorted({*below, *(at for at in stated if abs(at / frequency - 1) < half), *above})

    def _mixed(self, band: dict[float, FarField], frequency: float, bandwidth: float) -> FarField:
        if len({pattern.polarised for pattern in band.values()}) > 1:
            raise InputError(f"{self.source}: some frequencies have a field, and some only a gain.")
        ratios = [round(at / frequency, 9) for at in band]
        notes = list(dict.fromkeys(note for pattern in band.values() for note in pattern.notes))
        if min(1 - ratios[0], ratios[-1] - 1) < bandwidth / 200 - SAME:
            low, high = frequency_text(min(band)), frequency_text(max(band))
            notes.append(f"outside {low} to {high}, the band has the nearest of its patterns.")
        if (gap := np.diff(ratios).max()) > 2 * NEAR + SAME:
            notes.append(f"it is interpolated between frequencies up to {100 * gap:.0f}% apart.")
        return replace(
            band[min(band, key=lambda at: abs(at - frequency))],
            whole=all(pattern.whole for pattern in band.values()),
            notes=tuple(notes),
            band=tuple(zip(ratios, band.values(), strict=True)),
        )

    def _nearest(self, frequency: float | None) -> float | None:
        if len(self.blocks) == 1:
            return next(iter(self.blocks))
        stated = sorted(filter(None, self.blocks))
        nearest = min(stated, key=lambda hertz: abs(hertz - (frequency or 0)))
        if frequency and abs(nearest / frequency - 1) <= NEAR:
            return nearest
        listed = ", ".join(map(frequency_text, stated))
        if len(stated) > MOST_LISTED:
            low, high = frequency_text(stated[0]), frequency_text(stated[-1])
            listed = f"{len(stated)} frequencies from {low} to {high}"
        fault = f", and none near {frequency_text(frequency)}" if frequency else ""
        raise InputError(
            f"{self.source} has patterns at {listed}{fault}. "
            f"Pick one, as in frequency={frequency_text(nearest)}."
        )


@dataclass(frozen=True, eq=False)
class Picked(FarField):
    """A pattern that knows its file, so that another frequency can pick again."""

    file: FarFieldFile = field(repr=False, kw_only=True)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A worker needs the pattern alone, and the file may be a hundred times as large."""
        return FarField, tuple(getattr(self, part.name) for part in fields(FarField))


def read_far_fields(path: str | os.PathLike[str]) -> FarFieldFile:
    return parse_far_fields(read_bytes(path, MAX_BYTES), str(path))


def parse_far_fields(content: bytes, source: str) -> FarFieldFile:
    try:
        return _parsed(content, source)
    except InputError:
        refuse_unread(content, source)
        raise


def _parsed(content: bytes, source: str) -> FarFieldFile:
    """The content tells the format, or else the suffix does. Anything else is a table."""
    text, suffix = decode(content, source), Path(source).suffix.lower()
    marked = (module for module in _FORMATS if module.MARK.search(text[:_MARKED_WITHIN]))
    named = (module for module in _FORMATS if suffix in module.SUFFIXES)
    blocks: dict[float | None, list[Block]] = {}
    for block in next(marked, next(named, gains)).blocks(text, source):
        stated = block.frequency if block.frequency and 0 < block.frequency < np.inf else None
        blocks.setdefault(stated, []).append(block)
    return FarFieldFile(source, content, {at: _joined(same, source) for at, same in blocks.items()})


def _joined(blocks: list[Block], source: str) -> Block:
    """A program gives each cut that was asked of it as a block of its own."""
    if len({len(block.values) for block in blocks}) > 1:
        raise InputError(f"{source}: some of one frequency's blocks have a field, and some none.")
    return blocks[0]._replace(
        theta=np.concatenate([block.theta for block in blocks]),
        phi=np.concatenate([block.phi for block in blocks]),
        values=np.concatenate([block.values for block in blocks], axis=1),
    )
