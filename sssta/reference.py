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


@dataclass(frozen=True)
class Reference:
    """Rows in order of angle, scaled to a highest value of 1. Equal rows make equal references."""

    rows: tuple[Row, ...] = field(repr=False)
    name: str = field(compare=False)
    content: bytes = field(compare=False, repr=False)

    @cached_property
    def digest(self) -> str:
        """Follows what the file says, not how it was saved."""
        return hashlib.sha256(repr([tuple(row) for row in self.rows]).encode()).hexdigest()[:16]
