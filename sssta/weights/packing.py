"""Pack sampled powers into the fewest waves and rows that the compiled kernel needs."""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Indices, Reals
from ..solvers.softmax import Sampling

ON_GRID = 1e-7  # of a step
DEAF = 1e-24  # a beam's power that stands for none


class Powers(NamedTuple):
    """K powers J^H Q J, of the three orientations' array factors J."""

    waves: Reals  # (K, 2)
    forms: Complexes  # (K, 3, 3): Q

    def take(self, chosen: np.ndarray) -> "Powers":
        return Powers(self.waves[chosen], self.forms[chosen])

    def own_sizes(self) -> Reals:
        """Of one element's response, as a mean over the orientations."""
        return np.sqrt(np.einsum("kaa->k", self.forms).real.clip(0) / self.forms.shape[1])


class Pair(NamedTuple):
    """A `Ratio` of one state, as powers."""

    upper: Powers
    lower: Powers


def own_rows(ratios: list[Pair], axes: Indices, *, merge: bool) -> list[Pair]:
    """For arrays of these orientations alone.

    With one, the states whose beams have one wave differ by known factors, and can `merge`.
    """

    def cut(each: Powers) -> Powers:
        return Powers(each.waves, each.forms[:, axes][:, :, axes])

    ratios = [Pair(cut(upper), cut(lower)) for upper, lower in ratios]
    if len(axes) > 1 or not merge:
        return ratios
    uppers: dict[bytes, list[Powers]] = {}
    for upper, (wave, form) in ratios:
        scaled = Powers(upper.waves, upper.forms / max(form.real.item(), DEAF))
        uppers.setdefault((wave.round(10) + 0.0).tobytes(), []).append(scaled)
    one = np.ones((1, 1, 1), dtype=complex)
    return [
        Pair(_highest(_joined(parts)), Powers(np.frombuffer(wave)[None], one))
        for wave, parts in uppers.items()
    ]


def symmetric(ratios: list[Pair]) -> bool:
    """Whether the mask is the same on both sides of the beam. Real weights are then the best."""
    (upper, lower), *others = ratios
    if others or upper.forms.shape[1] > 1 or len(lower.waves) != 1 or lower.waves.any():
        return False
    a, b = (np.argsort(sign * upper.waves.round(8) @ [1, 1j]) for sign in (1, -1))
    same_waves = np.allclose(upper.waves[a], -upper.waves[b], atol=1e-7)
    return same_waves and np.allclose(upper.forms[a], upper.forms[b], atol=1e-6)


def folded(each: Powers, *, prune: bool) -> Powers:
    """For real weights, whose array factor at -k is the conjugate of that at k."""
    u, v = each.waves.round(10).T
    flip = (v < 0) | ((v == 0) & (u < 0))
    waves = np.where(flip[:, None], -each.waves, each.waves)
    result = Powers(waves, np.where(flip[:, None, None], each.forms.conj(), each.forms))
    return _highest(result) if prune and each.forms.shape[1] == 1 else result


def binding(pair: Pair) -> Pair:
    """A ceiling's rows. Of one orientation's that share both their waves, only one can bind."""
    upper, lower = pair
    if upper.forms.shape[1] > 1:
        return pair
    lower = lower.take(np.resize(np.arange(len(lower.waves)), len(upper.waves)))
    order = np.argsort(
        -upper.forms.real.ravel() / lower.forms.real.ravel().clip(DEAF), kind="stable"
    )
    kept = order[
        np.unique(np.c_[upper.waves, lower.waves][order].round(10), axis=0, return_index=True)[1]
    ]
    return Pair(upper.take(kept), lower.take(kept))


def binned(each: Powers, steps: Reals) -> Powers:
    """Powers of the same sum, as near as a straight line between waves of the grid tells."""
    at = each.waves / steps
    low, parts = np.floor(at), []
    for corner in np.ndindex(2, 2):
        share = (1 - abs(at - low - corner)).prod(axis=1)
        kept = share > 1e-12
        parts.append(
            Powers((low + corner)[kept] * steps, each.forms[kept] * share[kept, None, None])
        )
    waves, forms = _joined(parts)
    first, which = _distinct(waves)
    columns = forms.reshape(len(forms), -1).T
    sums = [np.bincount(which, it.real) + 1j * np.bincount(which, it.imag) for it in columns]
    return Powers(waves[first], np.transpose(sums).reshape(-1, *forms.shape[1:]))


def _joined(parts: list[Powers]) -> Powers:
    return Powers(*map(np.concatenate, zip(*parts, strict=True)))


def _distinct(waves: Reals) -> tuple[Indices, Indices]:
    """The first of each different wave, and which of those each one is."""
    return np.unique(waves.round(10) @ [1, 1j], return_index=True, return_inverse=True)[1:]


def _highest(each: Powers) -> Powers:
    """Of one orientation's powers at one wave, only the highest can bind."""
    first, which = _distinct(each.waves)
    highest = np.zeros(len(first))
    np.maximum.at(highest, which, each.forms.real.ravel())
    return Powers(each.waves[first], highest[:, None, None] + 0j)


def packed(parts: list[Powers], steps: Reals) -> Sampling:
    """Their rows, in order."""
    waves, forms = _joined(parts)
    index = np.rint(waves / steps)
    on_grid = (abs(waves / steps - index) < ON_GRID).all(axis=1)
    low = index[on_grid].min(axis=0, initial=0)
    i, j = (index - low).astype(int).T
    height, width = i[on_grid].max(initial=0) + 1, j[on_grid].max(initial=0) + 1
    # Each row of the grid is a wave of `down` at its middle. A line's is cut into several.
    half = int(np.sqrt(width / 2)) + 1 if height == 1 else (width + 1) // 2
    starts = np.arange(0, width, 2 * half)
    down = np.array(np.broadcast_arrays(np.arange(height), starts + half - 0.5)) + low[:, None]
    across = np.outer([0, 1], np.arange(half) + 0.5)
    row, place = i + j // (2 * half), j % (2 * half)
    wave = 2 * half * row + np.where(place < half, 2 * half - 1 - place, place - half)
    first, which = _distinct(waves[~on_grid])
    wave[~on_grid] = 2 * half * down.shape[1] + which
    return Sampling(
        down=down * steps[:, None],
        across=across * steps[:, None],
        others=np.ascontiguousarray(np.r_[waves[~on_grid][first], [[0, 0]]].T),
        wave=wave.astype(np.uint32),
        form=_real(forms),
    )


def _real(forms: Complexes) -> Reals:
    return np.ascontiguousarray((forms.real - forms.imag).reshape(len(forms), forms.shape[1] ** 2))
