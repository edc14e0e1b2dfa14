"""Curves as short text. `curves.js` unpacks it.

Each value becomes a whole number. A smooth curve then has small differences, which deflate well.
"""

import base64
import json
import zlib
from typing import Any

import numpy as np

from sssta._types import Reals

CURVE_STEP = 1e-5  # of the beam's amplitude, or of a degree: a tenth of a dB at -60 dB
MAP_STEPS = 1024  # in the root of the amplitude: 0.01 dB at the top, and 0.1 dB at -60 dB
LARGEST = 1e9  # steps, over which they grow, so that the browser's sums stay exact


def curve(values: Reals) -> dict[str, Any]:
    """NaN leaves a gap."""
    low, high = (float(bound.reduce(values, initial=0)) for bound in (np.fmin, np.fmax))
    return _coded(values, low, max(CURVE_STEP, (high - low) / LARGEST), [1, 1, 1])


def image(amplitudes: Reals) -> dict[str, Any]:
    """Row by row."""
    roots = np.sqrt(amplitudes)
    step = float(np.nanmax(roots)) / MAP_STEPS or 1.0
    return _coded(roots.ravel(), 0.0, step, [1, roots.shape[1]]) | {"squared": True}


def _coded(values: Reals, low: float, step: float, strides: list[int]) -> dict[str, Any]:
    """A value is low + step * (code - 1). At each stride in turn, codes become differences."""
    codes = np.nan_to_num(np.rint((values - low) / step) + 1).astype(np.int64)
    for stride in strides:
        codes[stride:] = codes[stride:] - codes[:-stride]
    return {"low": low, "step": step, "strides": strides, "codes": codes.tolist()}


def packed(drawing: dict[str, Any]) -> str:
    text = json.dumps(drawing, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 4)).decode()
