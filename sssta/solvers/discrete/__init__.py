"""Searches over discrete weights, for the least of the highest of many ratios.

With the weights w, sample k has the ratio

    r_k = sqrt(sum over p of |upper[k, p] @ w|^2) / |beam[state[k]] @ w|.

`thinning` chooses which weights are 1, and `codes` puts phases and amplitudes on steps. Both are
tabu searches, whose options `moves` prices all at once. They are quickest where the samples are in
order, so that neighbours in the table are alike. They load Numba, and are imported on first use.

Their `seconds` is counted work: each loop is charged what it took on one core of an AMD EPYC.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals

TINY = 1e-30  # keeps the ratio to a beam of zero finite
KEPT = 6  # how many of its best finds a search returns


class Table(NamedTuple):
    upper: Complexes  # (K, P, N), P is 1 or 2: sample k has the power sum_p |upper[k, p] @ w|^2
    state: Indices  # (K,): which row of `beam` each sample is relative to
    beam: Complexes  # (S, N)


def worst(table: Table, w: Complexes) -> float:
    """The highest power over that of its beam: max r_k^2."""
    return float(each_worst(table, np.asarray(w)[None])[0])


def each_worst(table: Table, weights: Complexes) -> Reals:
    """`worst` for each row of `weights` (C, N). It is infinite where a beam is zero."""
    samples, parts, size = table.upper.shape
    fields = table.upper.reshape(-1, size) @ weights.T
    powers = (fields.real**2 + fields.imag**2).reshape(samples, parts, len(weights)).sum(axis=1)
    beams = (np.abs(table.beam @ weights.T) ** 2)[table.state]
    ratios = np.divide(powers, beams, out=np.full(powers.shape, np.inf), where=beams > 0)
    return ratios.max(axis=0, initial=0.0)


def best_of(table: Table, batches: Iterable[Complexes]) -> Complexes:
    """The KEPT best rows of all the batches (C, N), best first."""
    kept, levels = np.empty((0, table.beam.shape[1])), np.empty(0)
    for batch in batches:
        levels = np.concatenate([levels, each_worst(table, batch)])
        order = np.argsort(levels, kind="stable")[:KEPT]
        kept, levels = np.concatenate([kept, batch])[order], levels[order]
    return kept


def scoring_seconds(table: Table) -> float:
    """The work of making and scoring one row of a large batch."""
    samples, parts, size = table.upper.shape
    return 1e-9 * (300 + 40 * size + samples * parts * (10 + 0.2 * size))


def batch_rows(table: Table) -> int:
    """So many that a batch's fields stay in the cache."""
    return max(16, 2**15 // max(len(table.upper), 1))
