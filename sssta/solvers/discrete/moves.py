"""What changing one weight, or two, does to the soft maximum of the ratios. Compiled by Numba.

A move adds a step to one weight, and takes the ratio r_k to r_ki. Two moves take it to nearly
r_ki + r_kj - r_k. The soft maximum is an exponential, so it then splits into factors:

    cost(i, j) = sum over k of exp(b (r_ki + r_kj - r_k - top)) = sum over k of e_ki e_kj,
    e_ki = exp(b (r_ki - (r_k + top) / 2)).

One matrix product thus prices every pair. Only the peaks near the top take part. The sharpness b
follows the grain, which is how far a typical move shifts a typical ratio.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._types import Complexes, Flags, Indices, Reals
from ...runtime.compiled import compiled, fused
from . import TINY, Table

FULL_SCALE = 32767  # of a 16-bit integer: its rounding lies 100 dB under a sample's largest entry
SHARPNESS = 2.8  # b sqrt(top grain). By trial, from 50 to 2,000 columns: 2 to 4 do nearly as well
MOST_PEAKS = 768  # bounds a step's work
ALIKE = 0.75  # a correlation. Samples a third of a lobe apart have 0.83, and half a lobe, 0.64
STRIP = 64  # so many samples are transposed at a time, within the cache
TIE = 1e-6  # relative: ratios so close are equal in single precision
Singles = NDArray[np.float32]
Words = NDArray[np.int32]
single = np.float32


class Packed(NamedTuple):
    """A table in a quarter of the bytes: a word holds a real and an imaginary part of 16 bits.

    It is stored both ways round, for pricing reads a few samples, and moving reads a few columns.
    """

    rows: Words  # (K, P, N)
    columns: Words  # (N, P, K)
    unit: Singles  # (K,): what 1 stands for in a sample's words
    stiffness: Singles  # (K,): `typical`, over the root mean square of this sample's entries
    typical: float  # the median of those root mean squares, zeros apart
    seams: Flags  # (K + 1,): whether a sample is unlike the one before it
    edges: Indices  # (S + 1,): where each state's samples begin
    beam: Complexes  # (S, N)


class Sums(NamedTuple):
    """Of the present weights."""

    field: Singles  # (P, 2, K): real and imaginary parts, in each sample's unit
    beam: Complexes  # (S,)
    ratio: Singles  # (K,): as `measure` last left it
    gap: Singles  # (K + 2,): room for `peaks` to work in


@compiled
def _quantise(
    upper: Complexes, samples: Indices, order: Indices, rows: Words, unit: Singles
) -> tuple[Reals, Reals]:
    """Fill `rows` and `unit`. Returns each sample's norm, and its overlap with the one before."""
    norms, overlaps = np.empty(len(samples)), np.empty(len(samples))
    for k in range(len(samples)):
        here, before = samples[k], samples[max(k - 1, 0)]
        largest, total, overlap = TINY, TINY, 0j
        for p in range(upper.shape[1]):
            for n in order:
                z = upper[here, p, np.uint64(n)]
                power = z.real * z.real + z.imag * z.imag
                largest, total = max(largest, power), total + power
                overlap += z.conjugate() * upper[before, p, np.uint64(n)]
        scale = FULL_SCALE / np.sqrt(largest)
        unit[k], norms[k], overlaps[k] = 1 / scale, np.sqrt(total), abs(overlap)
        for p in range(upper.shape[1]):
            for n in range(len(order)):
                z = upper[here, p, np.uint64(order[n])]
                x, y = int(np.rint(z.real * scale)), int(np.rint(z.imag * scale))
                rows[k, p, n] = y << 16 | x & 0xFFFF
    return norms, overlaps


def packed(table: Table, order: Indices) -> Packed:
    """With those columns in that order, and the samples in order of state."""
    upper = np.ascontiguousarray(table.upper, complex)
    samples, unit = np.argsort(table.state, kind="stable"), np.empty(len(upper), single)
    shape = (*upper.shape[:2], len(order))
    rows, columns = np.empty(shape, np.int32), np.empty(shape[::-1], np.int32)
    norms, overlaps = _quantise(upper, samples, order, rows, unit)
    for k in range(0, len(rows), STRIP):
        columns[:, :, k : k + STRIP] = rows[k : k + STRIP].T
    edges = np.searchsorted(table.state[samples], np.arange(len(table.beam) + 1))
    seams = np.append(overlaps < ALIKE * norms * np.roll(norms, 1), True)
    seams[edges] = True
    heard = norms[norms > TIE * norms.max(initial=0)]
    middle = float(np.median(heard)) if len(heard) else 1.0
    beam = np.ascontiguousarray(table.beam[:, order], complex)
    stiffness, typical = (middle / norms).astype(single), middle / len(order) ** 0.5
    return Packed(rows, columns, unit, stiffness, typical, seams, edges, beam)


def packing_seconds(table: Table) -> float:
    return 3e-4 + 8e-9 * table.upper.size


@compiled
def _parts(word: np.int32) -> tuple[np.float32, np.float32]:
    return single(np.int16(word)), single(np.int16(word >> 16))


@compiled
def move(table: Packed, sums: Sums, column: int, step: complex) -> None:
    """Add `step` to that column's weight."""
    c, s = single(step.real), single(step.imag)
    for p in range(len(sums.field)):
        words, x, y = table.columns[column, p], sums.field[p, 0], sums.field[p, 1]
        for k in range(len(words)):
            a, b = _parts(words[k])
            x[k], y[k] = fused(c, a, fused(-s, b, x[k])), fused(c, b, fused(s, a, y[k]))
    for state in range(len(sums.beam)):
        sums.beam[state] += step * table.beam[state, column]


@compiled
def _move_all(table: Packed, sums: Sums, steps: Complexes) -> None:
    for column in range(len(steps)):
        if steps[column] != 0:
            move(table, sums, column, steps[column])


def sums_of(table: Packed, w: Complexes) -> Sums:
    samples, parts, _ = table.rows.shape
    field, ratio = np.zeros((parts, 2, samples), single), np.zeros(samples, single)
    sums = Sums(field, np.zeros(len(table.beam), complex), ratio, np.zeros(samples + 2, single))
    _move_all(table, sums, np.ascontiguousarray(w, complex))
    return sums


def grain_of(table: Packed, sums: Sums, step: float) -> float:
    """For moves of that size."""
    return float(step * table.typical / np.sqrt(np.mean(np.abs(sums.beam) ** 2) + TINY))


@compiled
def _inverse(beam: complex) -> np.float32:
    return single(1 / np.sqrt(beam.real**2 + beam.imag**2 + TINY))


@compiled
def measure(table: Packed, sums: Sums) -> float:
    """Bring the ratios up to date. Returns the highest."""
    ratio = sums.ratio
    for k in range(len(ratio)):
        ratio[k] = 0
    for p in range(len(sums.field)):
        x, y = sums.field[p, 0], sums.field[p, 1]
        for k in range(len(ratio)):
            ratio[k] = fused(x[k], x[k], fused(y[k], y[k], ratio[k]))
    for state in range(len(sums.beam)):
        low, high, scale = table.edges[state], table.edges[state + 1], _inverse(sums.beam[state])
        own, unit = ratio[low:high], table.unit[low:high]
        for k in range(len(own)):
            own[k] = np.sqrt(own[k]) * unit[k] * scale
    # Floats that are not negative sort as their bits do, and a maximum of integers runs in SIMD.
    bits, top = ratio.view(np.int32), np.int32(0)
    for k in range(len(bits)):
        top = max(top, bits[k])
    return np.float64(np.int32(top).view(np.float32))


@compiled
def sharpness_at(top: float, grain: float) -> float:
    """Sharper than a move is wide, the soft maximum is rugged; blunter, it is not the maximum."""
    return SHARPNESS / np.sqrt(max(top, grain) * grain + TINY)


@compiled
def peaks(table: Packed, sums: Sums, top: float, within: float) -> Indices:
    """The samples within that gap of the top, but for those beside a like one that is closer.

    A sample's gap is scaled by its stiffness: one that moves a long way is always close.
    """
    gap, ratio, stiffness, depth = sums.gap, sums.ratio, table.stiffness, single(within)
    before, here, after, left, right = gap[:-2], gap[1:-1], gap[2:], table.seams, table.seams[1:]
    flags, found, count = np.empty(len(here), np.int32), np.empty(len(here), np.int64), 0
    for k in range(len(here)):
        here[k] = (single(top) - ratio[k]) * stiffness[k]
    for k in range(len(here)):
        peak = (left[k] | (here[k] < before[k])) & (right[k] | (here[k] <= after[k]))
        flags[k] = peak & (here[k] <= depth)
    for k in range(len(here)):
        found[np.uint64(count)] = k
        count += flags[k]
    while count > MOST_PEAKS and depth > TIE * top:
        depth, listed, count = depth * single(0.85), count, 0
        for h in range(listed):
            found[count] = found[h]
            count += here[found[h]] <= depth
    return found[: min(count, MOST_PEAKS)]


@compiled
def _exp(x: np.float32) -> np.float32:
    """exp(16 x), roughly, and in SIMD. Its bounds keep products from overflow and underflow."""
    x = min(max(x, single(-1)), single(2))
    y = fused(x, fused(x, single(0.5), single(1)), single(1))
    y *= y
    y *= y
    y *= y
    return y * y


@compiled
def factors(
    table: Packed,
    sums: Sums,
    samples: Indices,
    columns: Indices,
    steps: Complexes,
    top: float,
    sharpness: float,
) -> Singles:
    """e_ki (samples, moves), where move i adds steps[i] to the weight of columns[i]."""
    count, rows, field = len(columns), table.rows, sums.field
    out, words = np.empty((len(samples), count), single), np.empty(count, np.int32)
    c, s, inverse = np.empty(count, single), np.empty(count, single), np.empty(count, single)
    for i in range(count):
        c[i], s[i] = steps[i].real, steps[i].imag
    state, rate = -1, single(sharpness / 16)
    for h in range(len(samples)):
        k = np.uint64(samples[h])
        if samples[h] >= table.edges[state + 1]:
            while samples[h] >= table.edges[state + 1]:
                state += 1
            for i in range(count):
                inverse[i] = _inverse(sums.beam[state] + steps[i] * table.beam[state, columns[i]])
        for i in range(count):
            out[h, i] = 0
        for p in range(len(field)):
            for i in range(count):
                words[i] = rows[k, p, np.uint64(columns[i])]
            x0, y0 = field[p, 0, k], field[p, 1, k]
            for i in range(count):
                a, b = _parts(words[i])
                x, y = fused(c[i], a, fused(-s[i], b, x0)), fused(c[i], b, fused(s[i], a, y0))
                out[h, i] = fused(x, x, fused(y, y, out[h, i]))
        scale, offset = rate * table.unit[k], -rate * single((sums.ratio[k] + top) / 2)
        for i in range(count):
            out[h, i] = _exp(fused(np.sqrt(out[h, i]) * inverse[i], scale, offset))
    return out


@compiled
def alone(sums: Sums, samples: Indices, each: Singles, top: float, sharpness: float) -> int:
    """The cheapest move on its own, given the `factors`: its partner leaves r_k as it is."""
    costs, cheapest = np.empty(each.shape[1], single), 0
    for i in range(len(costs)):
        costs[i] = 0
    for h in range(len(samples)):
        partner = _exp(single(sharpness / 16 * (sums.ratio[samples[h]] - top) / 2))
        for i in range(len(costs)):
            costs[i] = fused(partner, each[h, i], costs[i])
    for i in range(len(costs)):
        cheapest = i if costs[i] < costs[cheapest] else cheapest
    return cheapest


@compiled
def step_seconds(table: Packed, samples: int, moves: int, pairs: int) -> float:
    """The work of finding that many peaks, pricing the moves and their pairs, and moving."""
    parts, fields = table.rows.shape[1], table.rows.shape[0] * table.rows.shape[1]
    return 1e-9 * (
        2500 + 2.0 * fields + samples * (40 + 1.3 * parts * moves) + pairs * (0.8 + 0.04 * samples)
    )
