"""Put weights on the steps of their phase and of their amplitude, for the least worst ratio.

A weight is exp(base + units @ codes), with one integer code for its phase and one for its gain.
Where the work allows, all codes are tried. Otherwise `nudges` walks in legs: first from roundings
with random common offsets, and then from the best finds so far. A part that is continuous walks on
steps too, and these are halved again and again at the end.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Complexes, Indices, Reals
from . import KEPT, Table, batch_rows, best_of, each_worst, scoring_seconds
from .moves import Packed, grain_of, measure, packed, packing_seconds, sums_of
from .nudges import GAIN, PHASE, Dials, walk

NEPERS = math.log(10) / 20  # in a decibel
SLACK_DB = 6.0  # an amplitude may fall so far below the weakest that was given, to the next step
LEG = 4  # steps, for each column
OFFSETS = 0.05  # the share of the work that goes to mere roundings
EXPLORING = 0.4  # the share of the walking that goes to fresh roundings
UNEVEN = (
    2.0  # if one step is so many times the other, it walks alone first, or it never goes uphill
)
FIRST_STEP = 0.06  # of a continuous part, in radians or nepers: about 6 bits, or 0.5 dB
HALVINGS = 6  # of that step, to 0.05 degrees or 0.008 dB
POLISHING = 0.3  # the share of the work that goes to those
SAME = 9  # weights that agree to so many decimals, but for a common factor, are the same
LEG_SECONDS = 7e-5  # the interpreter's work for each leg
UNBOUNDED = 2**40  # no walk takes a code so far


class _Steps(NamedTuple):
    """The weights that are allowed."""

    base: Complexes  # (N,): the log of each weight at codes of 0
    units: Complexes  # (2,): j times the step in radians; minus the step in nepers
    low: Indices  # (2, N): the least that each code may be
    high: Indices  # (2, N): and the most

    def weights(self, codes: Indices) -> Complexes:
        return np.exp(self.base + self.units @ codes)


def rounded(w: Complexes, phase_bits: int | None, gain_step_db: float | None) -> Complexes:
    """Each phase and each level in decibels at its nearest step. The largest amplitude is 1."""
    w = np.asarray(w, complex)
    live, result = w != 0, np.zeros(len(w), complex)
    if live.any():
        phase, loss = np.angle(w[live]), -np.log(np.abs(w[live]) / np.abs(w).max())
        if phase_bits is not None:
            phase = _nearest(phase, 2 * np.pi / 2**phase_bits)
        if gain_step_db is not None:
            loss = _nearest(loss, gain_step_db * NEPERS)
        result[live] = np.exp(1j * phase - loss)
    return result


def _nearest(values: Reals, step: float) -> Reals:
    return step * np.rint(values / step)


def search_codes(
    table: Table,
    w: Complexes,
    phase_bits: int | None,
    gain_step_db: float | None,
    rng: np.random.Generator,
    seconds: float,
    *,
    free_amplitudes: bool = True,
) -> list[Complexes]:
    """A few distinct weights on those steps, best first. The largest amplitude of each is 1.

    Plain rounding is among them, and so is the best rounding with a common offset: the others may
    stray from `w` wherever the table lets them. Zeros stay zero. Without `free_amplitudes`, the
    amplitudes stay as they are, whatever `gain_step_db` is.
    """
    gain_step_db = gain_step_db if free_amplitudes else None
    plain = rounded(w, phase_bits, gain_step_db)
    live = rng.permutation(np.flatnonzero(plain))  # so that any run of columns is a fair sample
    if len(live) < 2 or (phase_bits is None and gain_step_db is None):
        return [plain]
    logs = np.log(np.asarray(w, complex)[live] / np.abs(w).max())
    steps = _steps(logs, phase_bits, gain_step_db, free_amplitudes)
    loose = PHASE if phase_bits is None else GAIN if free_amplitudes and not gain_step_db else None
    left, small = max(seconds - packing_seconds(table), seconds / 2), packed(table, live)
    found, left = [_offset_rounding(small, steps, logs, rng, OFFSETS * left)], (1 - OFFSETS) * left
    turns, levels = 2 ** int(phase_bits or 0), int(steps.high[GAIN].max()) + 1
    if loose is not None:
        best, *others = _search(small, steps, logs, rng, (1 - POLISHING) * left)
        found.append(_polished(small, steps, best, loose, rng, POLISHING * left))
        found += [steps.weights(codes) for codes in others]
    elif turns ** (len(live) - 1) * levels ** len(live) <= left / scoring_seconds(table):
        own = Table(table.upper[:, :, live], table.state, table.beam[:, live])
        found += list(best_of(own, _every_code(steps, turns, levels, batch_rows(table))))
    else:
        found += [steps.weights(codes) for codes in _search(small, steps, logs, rng, left)]
    weights = np.zeros((len(found), len(plain)), complex)
    weights[:, live] = found / np.abs(found).max(axis=1, keepdims=True)
    return _ranked(table, np.vstack([plain, weights]))


def _steps(
    logs: Complexes, phase_bits: int | None, gain_step_db: float | None, free_amplitudes: bool
) -> _Steps:
    """A part with steps counts them from 0, and any other from its value in `logs`."""
    phase = FIRST_STEP if phase_bits is None else 2 * np.pi / 2**phase_bits
    loss = FIRST_STEP if gain_step_db is None else gain_step_db * NEPERS
    base = np.zeros(len(logs), complex)
    if phase_bits is None:
        base.imag = logs.imag
    if gain_step_db is None:
        base.real = logs.real
    low, high = np.zeros((2, 2, len(logs)), np.int64)
    low[PHASE], high[PHASE] = -UNBOUNDED, UNBOUNDED
    if free_amplitudes:
        low[GAIN] = np.ceil(base.real / loss)
        high[GAIN] = np.ceil((base.real - logs.real.min() + SLACK_DB * NEPERS) / loss)
    return _Steps(base, np.array([1j * phase, -loss]), low, high)


def _rounding(steps: _Steps, logs: Complexes, rng: np.random.Generator) -> Indices:
    """With a random offset of the phases, and another of the levels. Neither changes a ratio."""
    rest = logs - steps.base
    exact = np.array([rest.imag / steps.units[PHASE].imag, rest.real / steps.units[GAIN].real])
    return np.floor(exact + rng.random((2, 1))).astype(np.int64)


def _summing_seconds(table: Packed) -> float:
    return LEG_SECONDS + 0.4e-9 * table.columns.size


def _offset_rounding(
    table: Packed, steps: _Steps, logs: Complexes, rng: np.random.Generator, seconds: float
) -> Complexes:
    """The best of as many as the work allows."""
    count = 1 + int(seconds / _summing_seconds(table))
    tries = (steps.weights(_rounding(steps, logs, rng)) for _ in range(count))
    return min(tries, key=lambda w: measure(table, sums_of(table, w)))


def _every_code(steps: _Steps, turns: int, levels: int, rows: int) -> Iterator[Complexes]:
    """In batches of weights (at most `rows`, N), whose first phase and least loss are 0."""
    size = len(steps.base)
    radices = np.array([1] + [turns] * (size - 1) + [levels] * size)
    values, total = np.cumprod(radices) // radices, int(radices.prod())
    phases, gains = (
        np.exp(unit * np.arange(n)) for unit, n in zip(steps.units, (turns, levels), strict=True)
    )
    for first in range(0, total, rows):
        digits = np.arange(first, min(first + rows, total))[:, None] // values % radices
        digits = digits[digits[:, size:].min(axis=1) == 0]
        yield np.exp(steps.base) * phases[digits[:, :size]] * gains[digits[:, size:]]


def _leg(
    table: Packed,
    steps: _Steps,
    codes: Indices,
    kinds: list[int],
    rng: np.random.Generator,
    seconds: float,
) -> tuple[float, Indices, float]:
    """Walk with only those kinds of code. Returns the least ratio, its codes, and the work."""
    w, low, high, best = steps.weights(codes), codes.copy(), codes.copy(), codes.copy()
    low[kinds], high[kinds] = steps.low[kinds], steps.high[kinds]
    sums, dials = sums_of(table, w), Dials(w, steps.units, codes.copy(), low, high)
    grain = grain_of(table, sums, np.abs(steps.units[kinds]).min() * np.abs(w).mean())
    ratio, work = walk(table, sums, dials, grain, rng.random((LEG * len(w), 2)), seconds, best)
    return ratio, best, work + _summing_seconds(table)


def _search(
    table: Packed, steps: _Steps, logs: Complexes, rng: np.random.Generator, seconds: float
) -> list[Indices]:
    """The best codes of each round of legs, for the KEPT best rounds, best first."""
    sizes = np.abs(steps.units)
    stages = [[kind for kind in (PHASE, GAIN) if (steps.low[kind] < steps.high[kind]).any()]]
    if len(stages[0]) == 2 and sizes.max() > UNEVEN * sizes.min():
        stages.insert(0, [int(sizes.argmax())])
    finds: dict[bytes, tuple[float, Indices]] = {}
    work = 0.0
    while work < seconds or not finds:
        if work < EXPLORING * seconds or not finds:
            codes = _rounding(steps, logs, rng)
        else:
            _, codes = list(finds.values())[int(len(finds) * rng.random() ** 2)]
        for number, kinds in enumerate(stages):
            share = (seconds - work) / (len(stages) - number)
            ratio, codes, done = _leg(table, steps, codes, kinds, rng, share)
            work += done
        finds[_shape(steps.weights(codes))] = ratio, codes
        finds = dict(sorted(finds.items(), key=lambda find: find[1][0])[:KEPT])
    return [codes for _, codes in finds.values()]


def _polished(
    table: Packed,
    steps: _Steps,
    codes: Indices,
    kind: int,
    rng: np.random.Generator,
    seconds: float,
) -> Complexes:
    """Walk with that kind of code alone, on ever finer steps."""
    scale = np.where(np.arange(2) == kind, 2, 1)
    for _ in range(HALVINGS):
        codes, low, high = (scale[:, None] * each for each in (codes, steps.low, steps.high))
        steps, work = _Steps(steps.base, steps.units / scale, low, high), 0.0
        while work < seconds / HALVINGS:
            _, codes, done = _leg(table, steps, codes, [kind], rng, seconds / HALVINGS - work)
            work += done
    return steps.weights(codes)


def _shape(w: Complexes) -> bytes:
    """The same for weights that differ only by a common factor."""
    return (np.round(w / w[np.argmax(w != 0)], SAME) + 0.0).tobytes()  # adding 0 turns -0 into 0


def _ranked(table: Table, weights: Complexes) -> list[Complexes]:
    """Best first. Of those with the same shape, only the earliest stays."""
    distinct: dict[bytes, Complexes] = {}
    for w in weights:
        distinct.setdefault(_shape(w), w)
    rows = np.array(list(distinct.values()))
    return list(rows[np.argsort(each_worst(table, rows), kind="stable")])
