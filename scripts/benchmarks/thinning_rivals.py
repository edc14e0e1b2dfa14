"""Thinning a lattice of isotropic elements at broadside: two rivals, and ours in the same form.

Each gets the same CPU time, and judges on the same directions: an FFT's grid, and the mask's edges.
"""

import time
from collections.abc import Callable
from statistics import median

import numpy as np
from scipy import fft

from sssta._types import Complexes, Flags, Reals
from sssta.solvers.discrete import Table
from sssta.solvers.discrete.thinning import thin

from .timing import Figures, Run

Shape = tuple[int, int]  # a line is (1, N)
Method = Callable[[Shape, float, int, float, float, int], Flags]
CASES = (  # shape, count, guard in degrees, CPU seconds
    ((1, 200), 154, 0.651, 1.0),
    ((1, 200), 146, 0.711, 1.0),
    ((16, 16), 128, 12.0, 1.0),
    ((24, 24), 260, 8.0, 2.0),
    ((1, 1000), 600, 0.16, 2.0),
    ((40, 40), 720, 5.0, 4.0),
)
FINE = 4  # the final score has so many times the search's samples, along each axis
# The rivals' settings are the best of a few that were tried on these cases.
CLIP_DB = (2.0, 8.0)  # the iterative FFT clips at a level drawn from so far below its best
OVERSHOOT = (1.0, 4.0)  # and takes off so many times the excess
GRADUAL, FULL, STAGES = 0.7, 0.95, 50  # that share of trials starts so full, and thins in stages
ITERATIONS = 100  # at most, after those
MUTATIONS = 1.0  # sites, on average, in a child of the genetic search
POPULATION, CHILDREN, TOURNAMENT = 60, 20, 3


class Mask:
    """The visible directions beyond the guard. Real weights need only half of them."""

    def __init__(self, shape: Shape, pitch: float, guard: float, finer: int = 1) -> None:
        if pitch > 0.5:
            raise ValueError(
                "One period of an FFT covers what is visible only up to a pitch of 0.5."
            )
        line, inner = shape[0] == 1, np.sin(np.radians(guard))
        each = finer * (8 if line else 5)  # samples for each lobe
        self.grid = [1 if n == 1 else fft.next_fast_len(each * n, real=True) for n in shape]
        axes = fft.fftfreq(self.grid[0], pitch), fft.rfftfreq(self.grid[1], pitch)
        self.sines = np.stack(np.meshgrid(*axes, indexing="ij"), axis=2)
        radii = np.linalg.norm(self.sines, axis=2)
        self.held = (radii >= inner) & (radii <= 1)
        self.places = pitch * np.indices(shape).reshape(2, -1).T
        rings = []
        for radius in inner, 1.0:
            count = 1 if line else int(np.pi * radius * pitch * max(self.grid)) + 8
            angles = np.pi * np.arange(count) / count
            rings.append(radius * np.column_stack([np.sin(angles), np.cos(angles)]))
        self.edges = np.vstack(rings)
        self.edge_rows = self.rows(self.edges).astype(np.complex64)

    def rows(self, sines: Reals) -> Complexes:
        down, across = (
            np.exp(-2j * np.pi * np.outer(sines[:, axis], np.unique(self.places[:, axis])))
            for axis in range(2)
        )
        return (down[:, :, None] * across[:, None]).reshape(len(sines), -1)

    def patterns(self, filled: Flags) -> Complexes:
        """Of (..., rows, columns). The rows of zeros are added after the first transform."""
        across = fft.rfft(filled.astype(np.float32), self.grid[1])
        return fft.fft(across, self.grid[0], axis=-2) if self.grid[0] > 1 else across

    def levels(self, filled: Flags, sizes: Reals) -> Reals:
        """The highest sidelobe over the beam, given the sizes of the `patterns`."""
        edges = np.abs(filled.reshape(*filled.shape[:-2], -1) @ self.edge_rows.T).max(axis=-1)
        return np.maximum((sizes * self.held).max(axis=(-2, -1)), edges) / sizes[..., 0, 0]


def level_db(filled: Flags, pitch: float, guard: float) -> float:
    mask = Mask((filled.shape[0], filled.shape[1]), pitch, guard, FINE)
    return float(20 * np.log10(mask.levels(filled, np.abs(mask.patterns(filled)))))


def _largest(values: Reals, count: int) -> Flags:
    """Flags of the `count` largest in each (..., rows, columns)."""
    flat = values.reshape(*values.shape[:-2], -1)
    filled = np.zeros(flat.shape, bool)
    np.put_along_axis(filled, np.argpartition(flat, -count)[..., -count:], True, axis=-1)
    return filled.reshape(values.shape)


def _tapered(shape: Shape, count: int, number: int, rng: np.random.Generator) -> Flags:
    """Random choices that are denser in the middle, as ours are."""
    down, across = (np.linspace(-1, 1, n) ** 2 for n in shape)
    odds = -rng.uniform(1, 5, (number, 1, 1)) * (down[:, None] + across)
    return _largest(odds + rng.logistic(size=(number, *shape)), count)


def iterative_fft(
    shape: Shape, pitch: float, count: int, guard: float, seconds: float, seed: int
) -> Flags:
    """Keizer's: clip the sidelobes, transform back, and fill the sites with the largest weights.

    The plain method stalls within a few iterations. So most trials here thin gradually from a
    nearly full lattice, and each draws its own level for the clip, and how far to overshoot it.
    That gains 2 to 5 dB. A trial ends when its choice comes round again.
    """
    end, rng = time.process_time() + seconds, np.random.default_rng(seed)
    mask, best, least = Mask(shape, pitch, guard), np.zeros(shape, bool), np.inf
    while time.process_time() < end or not best.any():
        clip = min(least, count**-0.5) * 10 ** (-rng.uniform(*CLIP_DB) / 20)
        overshoot, seen = rng.uniform(*OVERSHOOT), set[bytes]()
        spare = FULL * (best.size - count) if rng.random() < GRADUAL else 0
        counts = np.unique(count + np.linspace(0, spare, STAGES).astype(int))[::-1]
        filled = _tapered(shape, counts[0], 1, rng)[0]
        for following in [*counts[1:], *[count] * ITERATIONS]:
            pattern = mask.patterns(filled)
            sizes = np.abs(pattern)
            if filled.sum() == count:
                if filled.tobytes() in seen:
                    break
                seen.add(filled.tobytes())
                if (level := float(mask.levels(filled, sizes))) < least:
                    best, least = filled, level
            ceiling = clip * sizes[0, 0]
            high = mask.held & (sizes > ceiling)
            pattern[high] *= 1 - overshoot * (1 - ceiling / sizes[high])
            rows = fft.ifft(pattern, axis=0)[: shape[0]] if shape[0] > 1 else pattern
            filled = _largest(fft.irfft(rows, mask.grid[1])[:, : shape[1]], following)
    return best


def genetic(
    shape: Shape, pitch: float, count: int, guard: float, seconds: float, seed: int
) -> Flags:
    """Tournaments, uniform crossover and mutation that keep the count, and survival of the best."""
    end, rng, mask = (
        time.process_time() + seconds,
        np.random.default_rng(seed),
        Mask(shape, pitch, guard),
    )
    people = _tapered(shape, count, POPULATION, rng)
    levels = mask.levels(people, np.abs(mask.patterns(people)))
    while True:
        _, order = np.unique(levels, return_index=True)  # best first, with no twins
        people, levels = people[order[:POPULATION]], levels[order[:POPULATION]]
        if time.process_time() > end:
            return people[0]
        parents = people[rng.integers(len(people), size=(TOURNAMENT, 2, CHILDREN)).min(axis=0)]
        votes = parents.sum(axis=0) + rng.random((CHILDREN, *shape))
        mutated = rng.random(votes.shape) < MUTATIONS / people[0].size
        children = _largest(np.where(mutated, 3 - votes, votes), count)
        people = np.concatenate([people, children])
        levels = np.concatenate([levels, mask.levels(children, np.abs(mask.patterns(children)))])


def tabu(shape: Shape, pitch: float, count: int, guard: float, seconds: float, seed: int) -> Flags:
    """Ours. Its `seconds` is counted work, and leaves out the making of its table."""
    mask, filled = Mask(shape, pitch, guard), np.zeros(shape, bool)
    upper = mask.rows(np.vstack([mask.sines[mask.held], mask.edges]))[:, None]
    table = Table(upper, np.zeros(len(upper), int), np.ones((1, filled.size), complex))
    filled.flat[thin(table, count, mask.places, pitch, np.random.default_rng(seed), seconds)[0]] = (
        True
    )
    return filled


def beside_rivals(run: Run) -> Figures:
    """The rivals get the CPU time that ours took, its table included."""
    tabu((1, 60), 0.5, 40, 3.0, 0.01, 0)  # compiles
    methods: dict[str, Method] = {"iterative FFT": iterative_fft, "genetic": genetic}
    for shape, count, guard, seconds in CASES:
        levels: dict[str, list[float]] = {"sssta": [], **{name: [] for name in methods}}
        times = []
        for seed in range(run.repeats):
            start = time.process_time()
            found = {"sssta": tabu(shape, 0.5, count, guard, seconds, seed)}
            times.append(time.process_time() - start)
            for name, method in methods.items():
                found[name] = method(shape, 0.5, count, guard, times[-1], seed)
            for name, filled in found.items():
                levels[name].append(level_db(filled, 0.5, guard))
        ranked = sorted((median(each), name) for name, each in levels.items())
        yield (
            f"{count} of {shape[0]} by {shape[1]} sites, in {median(times):.1f} s",
            "; ".join(f"{name} {level:.2f} dB" for level, name in ranked),
        )
