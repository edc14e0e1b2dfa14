"""What all inputs that come from a user's file have in common."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any


@dataclass(frozen=True, eq=False, kw_only=True)
class FromFile:
    """Two are equal if they say the same, whatever their files."""

    name: str
    notes: tuple[str, ...] = field(default=(), repr=False)  # how its file was read
    file: Any = field(default=None, repr=False)  # for a study to keep; a pickle leaves it out

    if TYPE_CHECKING:  # each kind gives its own, as a field or as a property

        @property
        def digest(self) -> str: ...

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FromFile) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return self.name

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"file": None}
