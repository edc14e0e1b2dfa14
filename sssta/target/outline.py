"""Where elements may stand: from 0 to `max_aperture` along y, and to `max_width` along x."""

import numpy as np

from .._types import Flags, Reals
from ..array import SPACING_TOLERANCE
from ..spec import Spec


def half_wave_count(aperture: float) -> int:
    return int(2 * aperture + SPACING_TOLERANCE) + 1


def half_extents(spec: Spec) -> Reals:
    """Along x and y. They are also the centre's coordinates."""
    return np.array([spec.max_width, spec.max_aperture]) / 2


def area(spec: Spec) -> float:
    return spec.max_width * spec.max_aperture * (np.pi / 4 if spec.outline == "ellipse" else 1)


def inside(spec: Spec, places: Reals) -> Flags:
    """Which of a panel's `places`, shape (N, 2), keep its outline."""
    scaled = abs(places / half_extents(spec) - 1)
    return (np.hypot(*scaled.T) if spec.outline == "ellipse" else scaled.max(axis=1)) <= 1 + 1e-12


def lattice(spec: Spec, pitch: Reals, staggered: bool = False) -> Reals:
    """A panel's centred lattice, with every other row shifted by half a pitch if `staggered`."""
    counts = (2 * half_extents(spec) / pitch + SPACING_TOLERANCE).astype(int) + 1
    y, x = np.mgrid[: counts[1], : counts[0]].astype(float)
    x += 0.5 * staggered * (y % 2)
    places = (np.column_stack([x.ravel(), y.ravel()]) - (counts - 1) / 2) * pitch
    places += half_extents(spec)
    kept = np.clip(places[inside(spec, places)], 0, 2 * half_extents(spec))
    return kept if len(kept) else half_extents(spec)[None]


def half_wave_sites(spec: Spec) -> Reals:
    """The filled array: y, shape (N,), on a line; x and y, shape (N, 2), on a panel."""
    if spec.planar:
        return lattice(spec, np.array([0.5, 0.5]))
    return np.arange(half_wave_count(spec.max_aperture)) / 2
