"""The user's own pattern. It is part of a pickled `Spec`, so it stays in this module."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple


class Row(NamedTuple):
    """One wanted response. `gamma` and `eta` are None where the spec's own apply."""

    theta: float
    value: float
    phase: float
    weight: float
    gamma: float | None
    eta: float | None


class Bound(NamedTuple):
    """A mask's limits at one angle, in dB. None is no limit.

    A limit runs straight to the next bound, if that has one too. Bounds at one angle make a step,
    at which the tightest holds.
    """

    theta: float
    min_db: float | None
    max_db: float | None


@dataclass(frozen=True)
class Reference:
    """Rows in order of angle, scaled to a highest value of 1. Equal rows make equal references.

    A mask file also has `limits`, as the file states them; its rows are the middle of the mask.
    `notes` tell the user how the file was read. An older pickle gets the defaults.
    """

    rows: tuple[Row, ...] = field(repr=False)
    name: str = field(compare=False)
    content: bytes = field(compare=False, repr=False)
    limits: tuple[Bound, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    unphased: bool = field(default=False, compare=False, repr=False)  # levels in dB, and no phase

    @cached_property
    def digest(self) -> str:
        """Follows what the file says, not how it was saved."""
        said = [tuple(row) for row in self.limits or self.rows]
        return hashlib.sha256(repr(said).encode()).hexdigest()[:16]
