"""The share of a figure's variance that goes with each setting: its first-order Sobol index.

That is Var(E[y | x]) / Var(y). Where a setting is crossed with all the others, as on a grid,
E[y | x] is the mean at each of its values, and the share is exact. Among drawn points no value
comes twice, so it is a polynomial in the value's rank, which makes the scale of x irrelevant.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sssta._types import Indices, Reals

MAX_DEGREE = 16  # follows three whole swings of a figure over the interval
POINTS_EACH = 16  # for each drawn setting; with half as many, a share can be out by 0.3
PER_TERM = 10  # points for each term of a fit
TERM_COST = 3  # Akaike has 2, which let chance terms in on functions with known shares
PER_VALUE = 4  # figures, on a grid with gaps; a mean over fewer is mostly the other settings
ENTANGLED = 0.5  # share of one setting's variance that goes with another, from which they are one
CONSTANT = 1e-7  # spread, beside the figure's size, that is only rounding

TOO_FEW = "too few designs"
INFINITE = "some figures are infinite"
TIED = "not varied apart from another setting"


@dataclass(frozen=True)
class _Column:
    codes: Indices  # of each design's value, in the order of the values
    crossed: bool
    numeric: bool

    def explained(self, y: Reals, kept: Indices, points: int) -> float:
        """The share of the variance of `y`, which holds a figure for each design in `kept`."""
        codes = np.unique(self.codes[kept], return_inverse=True)[1]
        counts, y = np.bincount(codes), y - y.mean()
        sums = np.bincount(codes, y) / np.sqrt(counts) / np.linalg.norm(y)
        if self.crossed or not self.numeric or len(counts) * PER_TERM <= points:
            return min(1.0, float(sums @ sums))
        ranks = 2 * (np.cumsum(counts) - counts / 2) / len(y) - 1
        degree = min(MAX_DEGREE, len(counts) - 1, max(1, points // PER_TERM))
        basis = np.polynomial.legendre.legvander(ranks, degree) * np.sqrt(counts)[:, None]
        shares = np.minimum(np.cumsum((sums @ np.linalg.qr(basis)[0]) ** 2), 1)[1:]
        # Every term takes up some chance variation, so each must pay for itself.
        losses = points * np.log(1 - shares + CONSTANT) + TERM_COST * np.arange(degree)
        return float(shares[losses.argmin()])


class Settings:
    """Distinct designs, one to a row, with a column for each setting that varies among them."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.codes = pd.DataFrame({key: _codes(frame[key]) for key in frame}, range(len(frame)))
        self.columns = {
            key: _Column(
                self.codes[key].to_numpy(),
                self._crossed(key),
                pd.api.types.is_numeric_dtype(frame[key]) and bool(frame[key].notna().all()),
            )
            for key in frame
        }
        self.drawn = [key for key, column in self.columns.items() if not column.crossed]
        self._doubts: dict[bytes, dict[str, str]] = {}

    def shares(self, figures: Reals) -> dict[str, float | str]:
        """For each setting its share, or why that cannot be told. NaN is a design with none."""
        if np.isinf(figures).any():  # to leave them out would hide the very worst
            return dict.fromkeys(self.columns, INFINITE)
        kept = np.flatnonzero(np.isfinite(figures))
        y, doubts = figures[kept], self._doubts_among(kept)
        constant = not len(y) or np.ptp(y) <= CONSTANT * abs(y).max()
        points = self._points(kept)
        return {
            key: doubts.get(key) or (0.0 if constant else column.explained(y, kept, points))
            for key, column in self.columns.items()
        }

    def _crossed(self, key: str) -> bool:
        others = self.codes.drop(columns=key)
        rest = len(others.drop_duplicates()) if len(others.columns) else 1
        return bool(rest * self.codes[key].nunique() == len(self.codes))

    @cached_property
    def _point(self) -> Indices:
        """Which point of the drawn settings each design stands at."""
        return self.codes.groupby(self.drawn).ngroup().to_numpy()

    def _points(self, kept: Indices) -> int:
        return len(np.unique(self._point[kept])) if self.drawn else 0

    def _doubts_among(self, kept: Indices) -> dict[str, str]:
        if (mark := kept.tobytes()) not in self._doubts:
            self._doubts[mark] = {key: self._doubt(key, kept) for key in self.columns}
        return self._doubts[mark]

    def _doubt(self, key: str, kept: Indices) -> str:
        column = self.columns[key]
        if column.crossed and len(kept) == len(self.codes):
            return ""
        values = len(np.unique(column.codes[kept]))
        if values < 2:
            return TOO_FEW
        if column.crossed:
            few = len(self.columns) > 1 and len(kept) < PER_VALUE * values
        else:
            few = self._points(kept) < POINTS_EACH * len(self.drawn)
        if few:
            return TOO_FEW
        for other in self.columns.keys() - {key}:
            theirs = self.columns[other].codes[kept].astype(float)
            if np.ptp(theirs) and column.explained(theirs, kept, self._points(kept)) > ENTANGLED:
                return TIED
        return ""


def _codes(values: pd.Series) -> Indices:
    return pd.factorize(values, sort=True, use_na_sentinel=False)[0]
