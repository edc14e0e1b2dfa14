"""The spacing that the commands assume where elements stand on sites, and none is stated."""

import math
from collections.abc import Mapping
from typing import Any

from sssta.array import nearest_gaps
from sssta.spec import DEFAULTS, KINDS, without_units

FINEST_LATTICE = 0.25  # wavelengths; a finer pitch is a drawing grid, and no element is so small
_STEPS = 1e9  # in a wavelength: a gap is rounded down to these, so that its unit changes no id


def spacing_of_sites(settings: Mapping[str, Any]) -> float | None:
    """The gap between the closest sites, in wavelengths; None where the default is to stay.

    `settings` has one value for each design setting, with or without units. Any may be left out.
    """
    plain = DEFAULTS | without_units({key: settings[key] for key in DEFAULTS if key in settings})
    if plain["sites"]:
        gap = float(nearest_gaps(plain["sites"].places).min())
    elif pitch := plain["pitch"]:
        across = (plain["pitch_x"] or pitch) if plain["max_width"] else math.inf
        if min(pitch, across) < FINEST_LATTICE - 1 / _STEPS:
            return None
        shift = min(plain["stagger"], 1 - plain["stagger"]) * across if plain["max_width"] else 0
        gap = min(across, math.hypot(shift, pitch), 2 * pitch)
    else:
        return None
    if math.isinf(gap):  # one site
        return None
    allowed: Any = KINDS["min_spacing"]
    return min(max(math.floor(gap * _STEPS + 1e-3) / _STEPS, allowed.low), allowed.high)
