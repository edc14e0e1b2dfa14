"""The discrete searches, against brute force, CVXPY and published levels."""

import math
from itertools import combinations, product

import cvxpy as cp
import numpy as np
import pytest
from scipy.signal.windows import chebwin
from scipy.spatial.distance import pdist

from sssta.solvers.discrete import Table, codes, thinning, worst
from sssta.solvers.discrete.codes import SLACK_DB, rounded, search_codes
from sssta.solvers.discrete.moves import measure, packed, peaks, sums_of
from sssta.solvers.discrete.thinning import thin

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")
seeded = np.random.default_rng


def levels(table, weights):
    """The definition, for each row of weights."""
    powers = (abs(np.einsum("kpn,cn->ckp", table.upper, weights)) ** 2).sum(axis=2)
    return (powers / abs(weights @ table.beam.T)[:, table.state] ** 2).max(axis=1)


def db(table, w):
    return 10 * np.log10(levels(table, np.array([w]))[0])


def flags(choice, size):
    return 1.0 * np.isin(np.arange(size), choice)


def random_table(rng, size, parts, states, samples=70):
    """Its states are in no order, and its samples differ in size."""
    upper = rng.normal(size=(samples, parts, size, 2)) @ [1, 1j]
    beam = 1 + 0.3 * rng.normal(size=(states, size, 2)) @ [1, 1j]
    upper *= rng.uniform(0.5, 1.5, (samples, 1, 1))
    return Table(upper, rng.integers(states, size=samples), beam)


def line_table(size, guard, aim=0.0, samples_a_lobe=8):
    """Half a wavelength apart. The guard and the aim are sines."""
    sides = [(-1, aim - guard), (aim + guard, 1)] if aim else [(guard, 1)]
    u = np.hstack([np.linspace(a, b, int((b - a) * size * samples_a_lobe / 2)) for a, b in sides])
    rows = np.exp(1j * np.pi * np.outer(np.r_[aim, u], np.arange(size)))
    return Table(rows[1:, None], np.zeros(len(u), int), rows[:1])


def lattice(rows, columns):
    return 0.5 * np.array(list(product(range(rows), range(columns))))


def chebyshev(size, level, aim):
    """The table, whose guard is where the beam falls to that level, and the steered weights."""
    guard = 2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(10 ** (level / 20)) / (size - 1)))
    table = line_table(size, guard, np.sin(np.radians(aim)))
    return table, chebwin(size, level) * table.beam[0].conj()


@pytest.fixture(params=["enumerated", "walked"])
def either_way(request, monkeypatch):
    """Small cases are enumerated. Priced out of that, the walks must find the same."""
    if request.param == "walked":
        for module in thinning, codes:
            monkeypatch.setattr(module, "scoring_seconds", lambda table: math.inf)


def test_the_packed_table_gives_the_worst_ratio():
    rng = seeded(0)
    table, w, order = (
        random_table(rng, 9, 2, 3),
        rng.normal(size=(9, 2)) @ [1, 1j],
        rng.permutation(9),
    )
    small, expected = packed(table, order), levels(table, w[None])[0]
    assert worst(table, w) == pytest.approx(expected)
    assert measure(small, sums_of(small, w[order])) ** 2 == pytest.approx(expected, rel=1e-4)


def test_peaks_are_the_lobes_and_both_edges_of_the_guard():
    """The edges are neighbours in the table, but neither may hide the other."""
    table = line_table(20, 0.05, aim=0.3)
    small = packed(table, np.arange(20))
    sums = sums_of(small, table.beam[0].conj())
    found = peaks(small, sums, measure(small, sums), 1.0)
    assert set(np.argsort(sums.ratio)[-2:]) <= set(found)
    assert 20 <= len(found) <= 22  # 18 sidelobes, two edges, and perhaps the two ends


THINNINGS = {  # places, count, spacing, parts, states
    "line": (lattice(1, 18), 9, 0.5, 1, 1),
    "nearly full": (lattice(3, 6), 15, 0.5, 2, 2),
    "gaps": (lattice(1, 20), 6, 1.0, 1, 3),
    "no neighbours": (lattice(4, 5), 6, 0.7, 2, 3),
    "three at each site": (np.repeat(lattice(2, 3), 3, axis=0), 5, 0.0, 2, 2),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("case", THINNINGS)
def test_thinning_finds_the_best_of_all_choices(case, seed, either_way):
    places, count, spacing, parts, states = THINNINGS[case]
    size = len(places)
    table = random_table(seeded(seed), size, parts, states)
    if case == "line":
        table = line_table(size, 0.15 + 0.05 * seed)
    every = np.array(list(combinations(range(size), count)))
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + 9 * np.eye(size)
    every = every[gaps[every[:, :, None], every[:, None]].min(axis=(1, 2)) >= max(spacing, 0.01)]
    found = thin(table, count, places, spacing, seeded(seed), 0.2)
    assert len({tuple(choice) for choice in found}) == len(found) > 0
    assert all((every == choice).all(axis=1).any() for choice in found)
    reached = levels(table, np.eye(size)[found].sum(axis=1))
    assert (np.diff(reached) > -1e-12).all()
    assert reached[0] == pytest.approx(levels(table, np.eye(size)[every].sum(axis=1)).min())


@pytest.mark.parametrize(
    ("shape", "spacing", "most"), [((1, 61), 1.0, 31), ((12, 12), 0.6, 72), ((9, 9), 1.0, 25)]
)
def test_thinning_finds_the_tightest_packing_and_nothing_beyond(shape, spacing, most):
    places = seeded(0).permutation(lattice(*shape))
    table = random_table(seeded(0), len(places), 1, 1)
    best = thin(table, most, places, spacing, seeded(1), 0.02)[0]
    assert len(best) == most
    assert pdist(places[best]).min() >= spacing
    for count in 0, most + 1, len(places) + 1:
        assert thin(table, count, places, spacing, seeded(1), 0.02) == []


def test_thinning_beats_haupts_array_by_a_decibel_and_repeats():
    guard = np.sin(np.radians(0.651))
    first, again = (
        thin(line_table(200, guard), 154, lattice(1, 200), 0.5, seeded(0), 0.3) for _ in range(2)
    )
    assert np.array_equal(first, again)
    assert db(line_table(200, guard, samples_a_lobe=40), flags(first[0], 200)) < -22.14 - 1


def test_a_start_is_kept_with_no_work_left_to_search():
    start = np.sort(seeded(0).choice(100, 70, replace=False))
    found = thin(line_table(100, 0.025), 70, lattice(1, 100), 0.5, seeded(1), 0.0, [start])
    assert np.array_equal(found, [start])


@pytest.mark.parametrize("before", [40, 95])
def test_a_start_is_resized_better_than_by_chance(before):
    table, rng = line_table(100, 0.025), seeded(0)
    start, rest = np.split(rng.permutation(100), [before])
    (found,) = thin(table, 70, lattice(1, 100), 0.5, rng, 0.0, [start])
    assert len(found) == 70
    assert len(np.setxor1d(found, start)) == abs(70 - before)
    chance = [np.r_[rng.permutation(start), rng.permutation(rest)][:70] for _ in range(200)]
    assert db(table, flags(found, 100)) < min(db(table, flags(each, 100)) for each in chance)


def test_a_start_that_breaks_the_spacing_is_mended():
    places = lattice(1, 60)
    found = thin(line_table(60, 0.06), 22, places, 1.0, seeded(0), 0.01, [np.arange(22)])
    assert len(found[0]) == 22
    assert pdist(places[found[0]]).min() >= 1.0


def test_an_empty_mask_takes_any_weights():
    table = Table(np.empty((0, 1, 60), complex), np.empty(0, int), np.ones((1, 60), complex))
    assert len(thin(table, 30, lattice(1, 60), 0.5, seeded(0), 0.002)[0]) == 30
    assert search_codes(table, np.ones(60), 3, 1.0, seeded(0), 0.002)[0] == pytest.approx(1)


def test_rounding():
    w = 4 * np.array([np.exp(0.7j), 0, 0.52 * np.exp(-2.5j)])
    assert rounded(w, 2, 2.0) == pytest.approx([1, 0, -(10 ** (-6 / 20))])
    assert rounded(w, 2, None) == pytest.approx([1, 0, -0.52])
    assert rounded(w, None, 2.0) == pytest.approx([np.exp(0.7j), 0, 10**-0.3 * np.exp(-2.5j)])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("size", "bits", "step", "parts", "states"),
    [(8, 2, None, 1, 1), (13, 1, None, 2, 3), (5, 3, None, 2, 2), (4, 2, 3.0, 2, 2)],
)
def test_codes_are_the_best_of_all(size, bits, step, parts, states, seed, either_way):
    rng = seeded(seed)
    table = random_table(rng, size, parts, states)
    w = np.r_[1, 0.6, rng.uniform(0.6, 1, size - 2)] * np.exp(0.5j * rng.normal(size=size))
    turns = np.array(list(product([0], *[range(2**bits)] * (size - 1))))
    gains = abs(w)[None]
    if step:
        losses = step * np.arange(math.ceil((SLACK_DB - 20 * np.log10(0.6)) / step) + 1)
        gains = np.array(list(product(10 ** (-losses / 20), repeat=size)))
    every = (np.exp(2j * np.pi * turns / 2**bits)[:, None] * gains).reshape(-1, size)
    found = search_codes(table, w, bits, step, rng, 0.15, free_amplitudes=bool(step))
    assert worst(table, found[0]) == pytest.approx(levels(table, every).min())


@pytest.mark.parametrize("free", [True, False])
@pytest.mark.parametrize(("bits", "step"), [(4, 1.0), (3, None), (None, 2.0), (None, None)])
def test_codes_lie_on_their_steps_and_repeat(bits, step, free):
    table, w = chebyshev(24, 28, 17)
    w = 3 * w * (np.arange(24) != 1)
    found, again = (
        np.array(search_codes(table, w, bits, step, seeded(0), 0.02, free_amplitudes=free))
        for _ in range(2)
    )
    assert np.array_equal(found, again)
    assert ((found == 0) == (w == 0)).all()
    assert abs(found).max(axis=1) == pytest.approx(1)
    assert (np.diff(levels(table, found)) > -1e-12).all()
    assert (found == rounded(w, bits, step if free else None)).all(axis=1).sum() == 1
    live = found[:, w != 0]
    if bits:
        assert (live / abs(live)) ** 2**bits == pytest.approx(1)
    if not free:
        assert np.allclose(abs(found), abs(w) / abs(w).max())
    elif step:
        assert np.exp(2j * np.pi * 20 * np.log10(abs(live)) / step) == pytest.approx(1)


@pytest.mark.parametrize(
    ("size", "level", "bits", "step", "known"),
    [
        (16, 30, 6, 0.5, -29.2),
        (16, 30, 4, 0.5, -25.9),
        (32, 40, 5, 1, -33.5),
        (64, 30, 3, 0.5, -25.3),
    ],
)
def test_searched_codes_match_a_plain_descent(size, level, bits, step, known):
    """It began from 40 common offsets, and moved one code at a time while sum |F|^12 fell."""
    reached = []
    for aim in 7, 16, 23, 34, 41:
        table, w = chebyshev(size, level, aim)
        best = search_codes(table, w, bits, step, seeded(aim), 0.06)[0]
        reached.append(db(table, best))
    assert np.median(reached) < known + 0.3


def test_continuous_amplitudes_are_the_best_for_the_stepped_phases():
    table, w = chebyshev(24, 30, 23)
    best = search_codes(table, w, 4, None, seeded(0), 0.1)[0]
    phases, amplitudes = best / abs(best), cp.Variable(24, nonneg=True)
    beam = table.beam[0] * phases * np.exp(-1j * np.angle(table.beam[0] @ best))
    highest = cp.max(cp.abs(table.upper[:, 0] * phases @ amplitudes))
    bound = cp.Problem(cp.Minimize(highest), [beam.real @ amplitudes == 1]).solve()
    assert db(table, best) == pytest.approx(20 * np.log10(bound), abs=0.1)


def test_continuous_phases_make_up_for_stepped_amplitudes():
    """A line's best weights are real, so this takes a table with no symmetry."""
    table, w = random_table(seeded(0), 12, 1, 1, samples=30), np.ones(12)
    best = search_codes(table, w, None, 3.0, seeded(0), 0.1)[0]
    turned = best * np.exp(0.02j * seeded(1).normal(size=(2000, 12)))
    assert worst(table, best) < min(levels(table, turned).min(), worst(table, w) / 2)
