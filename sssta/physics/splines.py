"""Many patterns on one grid of theta and phi, as bicubic splines.

A spline is linear in its samples, so a sum of interpolated patterns is the interpolated sum, and
low sidelobes survive. `spline_kernel` evaluates them.
"""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals

DEGREE = 3
_WRAP = 6  # samples repeated at each end of phi; the ends' effect falls 3.7 times with each


class Knots(NamedTuple):
    theta: Reals
    phi: Reals


def fit_spline(thetas: Reals, phis: Reals, values: Complexes) -> tuple[Knots, Complexes]:
    """From `values` (C, T, P), with phi all round, to coefficients (T, P + 13, C)."""
    from scipy.interpolate import make_interp_spline

    turns, columns = np.divmod(np.arange(-_WRAP, len(phis) + _WRAP + 1), len(phis))
    around = make_interp_spline(phis[columns] + 360 * turns, values.T[columns], DEGREE)
    down = make_interp_spline(thetas, around.c.swapaxes(0, 1), DEGREE)
    return Knots(down.t, around.t), down.c
