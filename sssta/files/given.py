"""A file that a setting names, in two stages: as it was read, and as the other settings settle it.

Lengths need `frequency`, for one, and a sweep may give several. What a file settles into has a
`name`, `notes`, a `digest` of its meaning, which goes into a design's id, and its `file`.
"""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ..reference import Reference


@dataclass(frozen=True, eq=False)
class GivenFile:
    source: str
    content: bytes = field(repr=False)  # what a study keeps, and reads again
    _made: dict[Any, Any] = field(default_factory=dict, repr=False, kw_only=True)

    @property
    def name(self) -> str:
        return Path(self.source).name

    @property
    def suffix(self) -> str:
        """For a study's copy, unless all of its kind have the same."""
        own = Path(self.source).suffix
        return own if re.fullmatch(r".[0-9A-Za-z]{1,8}", own) else ".txt"

    @cached_property
    def digest(self) -> str:
        """Of its bytes. It names the study's copy."""
        return hashlib.sha256(self.content).hexdigest()[:16]

    def settled(self, settings: Mapping[str, Any]) -> Any:
        """Its meaning under `settings`, from which those at their defaults may be missing."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)


UsersFile = GivenFile | Reference  # a pattern or mask means the same under any settings


def file_of(value: object) -> UsersFile | None:
    """The file behind a setting's value, at either stage."""
    return value if isinstance(value, UsersFile) else getattr(value, "file", None)
