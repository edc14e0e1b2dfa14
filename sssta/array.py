"""An array of dipoles."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._types import Complexes, Indices, Reals
from .errors import InputError
from .physics.model import AXES
from .physics.sums import MANY

# Grid points are sums of inexact fractions: 24 steps of 1/30 must count as 0.8.
SPACING_TOLERANCE = 1e-9
MAX_EXTENT = 10_000.0  # wavelengths from the origin; the measures' grid grows with the length
LONGEST_NAME = 200  # characters


@dataclass(frozen=True, kw_only=True, eq=False, init=False)
class Array:
    """Dipoles on the y axis or in the x-y plane, in order of y. The NumPy arrays are read-only."""

    positions: Reals
    """Along y, in wavelengths."""
    positions_x: Reals
    """Zero on a line."""
    orientations: NDArray[np.str_]
    """`x`, `y` or `z`."""
    weights: Complexes
    """In the paper's convention. Hardware takes their conjugates."""
    message: str
    iterations: int
    names: tuple[str, ...]
    """The user's own name for each element, or none at all."""

    def __init__(
        self,
        *,
        positions: ArrayLike,
        orientations: ArrayLike,
        weights: ArrayLike,
        positions_x: ArrayLike | None = None,
        message: str = "",
        iterations: int = 0,
        names: Iterable[str] = (),
    ) -> None:
        try:
            at, by = np.array(positions, dtype=float), np.array(weights, dtype=complex)
            across = np.zeros(at.shape) if positions_x is None else np.array(positions_x, float)
        except (TypeError, ValueError):
            raise InputError("An array's positions and weights must be numbers.") from None
        along = np.array(list(orientations) if isinstance(orientations, str) else orientations, str)
        if at.ndim != 1 or not at.size or not at.shape == along.shape == by.shape:
            raise InputError(
                "An array needs one position, orientation and weight for each of at least one "
                f"dipole, not shapes {at.shape}, {along.shape} and {by.shape}."
            )
        if across.shape != at.shape:
            raise InputError(f"positions_x must have the shape {at.shape}, not {across.shape}.")
        if not (np.all(abs(np.r_[at, across]) <= MAX_EXTENT) and np.isfinite(by).all()):
            raise InputError(
                f"An array's weights must be finite, and its positions within {MAX_EXTENT:g} "
                "wavelengths of zero."
            )
        if unknown := set(along.tolist()) - set(AXES):
            raise InputError(f"An orientation must be x, y or z, not {min(unknown)!r}.")
        labels = [str(name) for name in names]
        plain = all(name.isprintable() and len(name) <= LONGEST_NAME for name in labels)
        if len(labels) not in (0, len(at)) or not plain:
            raise InputError(
                f"names must give each of the {len(at)} dipoles one line of text, of up to "
                f"{LONGEST_NAME} characters."
            )
        order = np.lexsort((along, across, at))
        columns = {"positions": at, "positions_x": across, "orientations": along, "weights": by}
        for name, values in columns.items():
            ordered = values[order]
            ordered.flags.writeable = False
            object.__setattr__(self, name, ordered)
        object.__setattr__(self, "message", message)
        object.__setattr__(self, "iterations", iterations)
        object.__setattr__(self, "names", tuple(labels[i] for i in order) if any(labels) else ())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle has no `positions_x` or `names`."""
        Array.__init__(self, **state)

    def __len__(self) -> int:
        return len(self.positions)


def axes_of(array: Array) -> Indices:
    """The orientations as 0, 1 and 2."""
    return np.searchsorted(AXES, array.orientations)


def places_of(array: Array) -> Reals:
    """x and y, shape (N, 2)."""
    return np.column_stack([array.positions_x, array.positions])


def nearest_gaps(places: Reals) -> Reals:
    """From each of `places` (N, 2) to its nearest neighbour."""
    at, gaps = places @ [1, 1j], []
    if len(at) > MANY and np.isfinite(at).all():
        from scipy.spatial import KDTree

        return abs(at - at[KDTree(places).query(places, 2)[1][:, 1]])
    for start in range(0, len(at), 256):
        apart = abs(at[start : start + 256, None] - at)
        np.fill_diagonal(apart[:, start:], np.inf)
        gaps.append(apart.min(axis=1))
    return np.concatenate(gaps)
