"""Where elements could have stood and where they must not: empty sites, and keep-out zones."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._types import Reals
from ..array import Array, places_of
from ..problem.sites import Geometry, Listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SITES = 250, 3000  # on a line and on a panel; more would merge into a grey band
MARGIN = 0.3  # wavelengths beyond the outline, at which a zone is cut off
_ZONE: dict[str, Any] = {"facecolor": "0.92", "edgecolor": "0.6", "hatch": "///", "linewidth": 0.6}
_SITE: dict[str, Any] = {"markerfacecolor": "none", "color": "0.55", "markeredgewidth": 0.7}


def empty_sites(geometry: Geometry, array: Array) -> Reals:
    """x and y, shape (M, 2). A drawing grid has too many to show."""
    if not isinstance(geometry, Listed) or len(geometry.sites) > MOST_SITES[geometry.planar]:
        return np.empty((0, 2))
    return np.delete(geometry.sites, geometry.index(places_of(array)), axis=0)


def bounds(geometry: Geometry) -> Reals:
    """The outline's lowest x and y, and its highest: shape (2, 2)."""
    return np.array([geometry.corner, geometry.centre + geometry.half])


def _rectangles(geometry: Geometry) -> Reals:
    """x_min, x_max, y_min and y_max of the parts near the outline."""
    if not geometry.zones:
        return np.empty((0, 4))
    low, high = np.repeat(bounds(geometry) + np.array([[-MARGIN], [MARGIN]]), 2, axis=1)
    boxes = geometry.zones.rectangles.clip(low, high)
    return boxes[(boxes[:, 0] < boxes[:, 1]) & (boxes[:, 2] < boxes[:, 3])]


def along_line(ax: "Axes", geometry: Geometry, array: Array, scale: float = 1.0) -> None:
    """With y to the right, and the sites at a height of zero."""
    boxes = _rectangles(geometry)
    spans = boxes[(boxes[:, 0] < 0) & (boxes[:, 1] > 0), 2:].tolist()
    for x, y, radius in geometry.zones.discs.tolist() if geometry.zones else ():
        if radius > abs(x):
            spans.append([y - (chord := (radius**2 - x**2) ** 0.5), y + chord])
    for index, (low, high) in enumerate(spans):
        ax.axvspan(scale * low, scale * high, zorder=0, label=_zone_label(index), **_ZONE)
    if len(empty := scale * empty_sites(geometry, array)[:, 1]):
        size = 4 if len(empty) < 80 else 2.5
        ax.plot(empty, 0 * empty, "o", ms=size, label="empty site", clip_on=False, **_SITE)


def over_panel(ax: "Axes", geometry: Geometry, array: Array, scale: float = 1.0) -> None:
    from matplotlib import patches

    shapes: list[patches.Patch] = [
        patches.Rectangle((left, low), right - left, high - low)
        for left, right, low, high in (scale * _rectangles(geometry)).tolist()
    ]
    if geometry.zones:
        shapes += [patches.Circle((x, y), r) for x, y, r in (scale * geometry.zones.discs).tolist()]
    for index, shape in enumerate(shapes):
        shape.set(zorder=0, label=_zone_label(index), **_ZONE)
        ax.add_artist(shape)  # a large disc must not shrink the array
    ax.update_datalim(scale * bounds(geometry))
    if len(empty := scale * empty_sites(geometry, array)):
        ax.plot(*empty.T, "o", ms=3 if len(empty) < 500 else 1.5, label="empty site", **_SITE)
    ax.autoscale_view()


def _zone_label(index: int) -> str:
    return "_keep-out zone" if index else "keep-out zone"
