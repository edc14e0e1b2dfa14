"""Wires, tolerances and bits inside the design."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import sssta
from scripts.benchmarks.masks import spec_of
from sssta.checks.wires import default_deck
from sssta.limits.built import Yield
from sssta.measures.scorer import Score
from sssta.posing import problem_of
from sssta.scoring import pattern_of
from sssta.solvers.softmax import X
from sssta.weights.candidate import Candidate, Stage
from sssta.weights.optimiser import Optimiser
from tests import nec, oracle
from tests.brute_force import db, direction
from tests.plain_sums import Nec, Sums, point_sources

USUAL = {
    "gamma": 0,
    "redesign": "minimax",
    "min_spacing": 0.5,
    "effort": 1,
    "min_white_noise_gain_db": 0,
}
WIRES = USUAL | {"coupling": "designed", "orientations": "x"}
RECORDS = oracle.read_csv(oracle.ROOT / "tests/data/built_levels.csv")


def designed(method="gridless", **settings):
    array = sssta.design(spec := sssta.Spec(**settings), method)
    return spec, array, sssta.evaluate(spec, array)


@pytest.mark.parametrize(
    "settings",
    [
        {"theta_ml": 20, "scan": 10, "bandwidth": 6, "steering": "delay", "max_vswr": 1.2},
        {"gamma": 40, "ground": 0.3, "sidelobes": "sphere", "min_yield": 90, "nulls": "40..45@-40"},
        {
            "max_width": 2,
            "guard": 35,
            "theta_ml": 15,
            "min_realised_gain_dbi": 14,
            "min_directivity_dbi": 14,
        },
        {"redesign": "least_squares", "scan": 10},
    ],
    ids=str,
)
@pytest.mark.parametrize("corrected", [False, True])
def test_the_gradient_of_coupled_wires_against_finite_differences(settings, corrected):
    problem = problem_of(
        sssta.Spec(**WIRES | {"orientations": "xyz", "max_aperture": 3} | settings)
    )
    rng, planar = np.random.default_rng(2), problem.geometry.planar
    places = np.c_[
        rng.uniform(-0.9, 0.9, 5) * planar, np.linspace(-1.2, 1.2, 5) + rng.normal(0, 0.03, 5)
    ]
    candidate = Candidate.of(
        places, np.array([0, 1, 0, 2, 0]), 1 + 0.2 * rng.normal(size=(5, 2)) @ [1, 1j]
    )
    optimiser = Optimiser(
        problem, 2 * problem.geometry.half, 5, problem.least_error, searching=True
    )
    _, task = optimiser._begun(candidate, problem.geometry.enclosure(5, 3))
    value_at = optimiser.model.objective(candidate, task._replace(stage=Stage(4, 0, 0, corrected)))[
        0
    ]
    point, gradient, scratch = candidate.point, np.zeros((4, 5)), np.zeros((4, 5))
    value_at(point, gradient)
    for _ in range(4):
        way = rng.normal(size=point.shape)
        way[X] *= planar
        slope = (
            value_at(point + 5e-4 * way, scratch) - value_at(point - 5e-4 * way, scratch)
        ) / 1e-3
        assert np.sum(gradient * way) == pytest.approx(slope, abs=2e-3 * np.linalg.norm(gradient))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 8))]
)
def test_random_designs_agree_with_nec_and_designing_is_no_worse_than_scoring(seed):
    rng = np.random.default_rng(seed)
    settings = WIRES | {
        "max_dipoles": 8,
        "min_dipoles": 8,
        "max_aperture": 5,
        "guard": 20,
        "gamma": rng.uniform(0, 90),
    }
    settings |= {
        "orientations": "xyz",
        "redesign": str(rng.choice(["minimax", "minimax", "uniform"])),
    }
    settings |= [{"theta_ml": 25}, {"ground": 0.3, "scan": 12}, {"bandwidth": 6, "theta_ml": -10}][
        seed % 3
    ]
    settings |= {"max_width": 1.6, "max_aperture": 1.6, "guard": 40} if seed % 4 == 3 else {}
    spec, array, measures = designed(
        **settings | {"sidelobes": "sphere" if seed % 2 else "copolar"}
    )
    sums, reflection = Sums(spec, array), Score(pattern_of(spec, array)).worst_reflection
    assert measures.mask_level_db == pytest.approx(sums.mask_level_db(), abs=0.2)
    assert reflection == pytest.approx(sums.reflection(), abs=0.01)
    assert measures.realised_gain_dbi == pytest.approx(
        sums.realised_gain_dbi([(sums.beam, 1)]), abs=0.1
    )
    scored = replace(spec, coupling="scored")
    assert (
        measures.mask_level_db
        <= sssta.evaluate(scored, sssta.design(scored, "gridless")).mask_level_db + 1e-6
    )


def test_scoring_leaves_the_design_as_it_was():
    ideal, scored = (designed(**USUAL, max_dipoles=6, coupling=it)[1] for it in ("none", "scored"))
    assert np.array_equal(ideal.positions, scored.positions)
    assert scored.weights / scored.weights[0] == pytest.approx(ideal.weights / ideal.weights[0])


def test_wires_in_line_keep_clear_of_each_other_whatever_the_spacing():
    settings = {
        "orientations": "y",
        "gamma": 90,
        "min_spacing": 0.1,
        "max_aperture": 2,
        "guard": 30,
    }
    _, array, _ = designed(**WIRES | settings, max_dipoles=8)
    assert np.diff(array.positions).min() > 0.47


@pytest.mark.slow
def test_a_ceiling_on_the_vswr():
    spec, array, measures = designed(
        **WIRES | {"effort": 10}, sidelobes="sphere", max_dipoles=10, guard=12, max_vswr=1.65
    )
    assert measures.meets and Sums(spec, array).mask_level_db() <= -33.5
    assert Sums(spec, array).reflection() <= 0.65 / 2.65 + 0.002


@pytest.mark.slow
@pytest.mark.parametrize("row", RECORDS, ids=lambda row: row["settings"])
def test_the_known_levels_of_wires_and_of_lattices_are_reached(row, tmp_path):
    spec, array, measures = designed(**vars(spec_of(row["settings"])))
    level = Sums(
        spec, array, step=(0.015 if spec.planar else 0.04) / spec.max_aperture
    ).mask_level_db()
    if spec.scan:  # coupling changes the lobes from one aim to the next
        cut = Sums(replace(spec, sidelobes="copolar"), array, step=0.002)
        level = max(level, cut.mask_level_db(cut.states(161)))
    assert level <= float(row["level_db"])
    assert measures.mask_level_db == pytest.approx(level, abs=0.1)
    if spec.pitch:
        assert not np.any(np.r_[array.positions, array.positions_x] % spec.pitch)
    elif not spec.scan:  # on the deck's own grid of whole degrees, which can only miss a peak
        theirs = nec.Sphere(default_deck(spec, array), tmp_path)
        masked = abs(theirs.v) >= np.sin(np.radians(spec.guard))
        assert theirs.dbi[masked].max() - theirs.dbi.max() == pytest.approx(level, abs=0.2)


def built_levels(spec, array, count, seed=7):
    """Of arrays that are moved, turned and fed anew, and then summed or solved one by one."""
    rng, sums = np.random.default_rng(seed), Sums(spec, array, step=0.012)
    drive, along, states = sums.drive, sums.axes, sums.states(5)
    toward = [sums.masked(aim) for aim, _ in states]
    for _ in range(count):
        leant = along + np.radians(spec.tilt_error) * rng.normal(size=along.shape) * (1 - along)
        places = sums.places + spec.position_error * rng.normal(size=along.shape)
        ports = point_sources if spec.coupling == "none" else Nec
        sums.ports = ports(spec, places, leant / np.linalg.norm(leant, axis=1)[:, None])
        gain, phase = rng.normal(size=(2, len(drive)))
        sums.drive = (
            drive
            * 10 ** (spec.gain_error * gain / 20)
            * np.exp(1j * np.radians(spec.phase_error) * phase)
        )
        level = max(
            db(sums.level(t, s, sums.held).max()) for t, s in zip(toward, states, strict=True)
        )
        yield level, sums.null_margin_db(states) if spec.nulls else 0


def assert_yield(spec, array, count):
    score, (levels, nulls) = (
        Score(pattern_of(spec, array)),
        np.transpose([*built_levels(spec, array, count)]),
    )
    limit = next(it for it in score.problem.limits if isinstance(it, Yield))
    share = score.reached(limit) / 100
    error = np.hypot(np.sqrt(share * (1 - share) / count), limit.uncertainty(score) / 100)
    assert np.mean((levels <= spec.max_mask_level_db) & (nulls >= 0)) == pytest.approx(
        share, abs=3 * error
    )
    assert score.meets and share >= spec.min_yield / 100


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    "settings",
    [
        {"element": "isotropic", "min_yield": 90, "max_mask_level_db": -20},
        {
            "element": "cosine",
            "min_yield": 60,
            "max_mask_level_db": -17,
            "position_error": 0.025,
            "scan": 15,
        },
        pytest.param(
            {"min_yield": 80, "max_mask_level_db": -18, "nulls": "40..44@-26"},
            marks=pytest.mark.slow,
        ),
    ],
    ids=str,
)
def test_the_yield_is_that_of_an_independent_monte_carlo(settings):
    spec, array, _ = designed(**USUAL | settings, max_aperture=7, guard=14)
    assert_yield(spec, array, 1500)


@pytest.mark.slow
def test_the_yield_of_wires_is_that_of_nec_on_each_built_array():
    settings = {
        "theta_ml": 20,
        "max_aperture": 9.6,
        "min_spacing": 0.56,
        "sidelobes": "sphere",
        "effort": 3,
    }
    spec, array, _ = designed(**WIRES | settings, max_mask_level_db=-25, min_yield=95)
    assert len(array) <= 15
    assert_yield(spec, array, 250)


def test_without_errors_a_yield_changes_nothing():
    settings = USUAL | {"element": "isotropic", "max_mask_level_db": -18}
    exact = dict.fromkeys(["gain_error", "phase_error", "position_error"], 0)
    (_, plain, _), (_, array, measures) = (
        designed(**settings),
        designed(**settings | exact, min_yield=95),
    )
    assert np.array_equal(plain.weights, array.weights)
    assert measures.built_level_db == measures.mask_level_db and measures.meets


def on_steps(weights, bits, step):
    turns, levels = (
        np.angle(weights) / (2 * np.pi) * 2**bits,
        2 * db(abs(weights) / abs(weights).max()) / step,
    )
    return np.allclose(np.r_[turns, levels], np.rint(np.r_[turns, levels]), atol=1e-6)


def test_the_codes_of_a_small_array_are_the_best_of_all():
    settings = {
        "element": "isotropic",
        "pitch": 0.5,
        "max_aperture": 2,
        "theta_ml": 17,
        "guard": 32,
    }
    spec, array, measures = designed(
        "given", **USUAL | settings | {"redesign": "uniform"}, phase_bits=3
    )
    sums, codes = (
        Sums(spec, array),
        np.exp(2j * np.pi / 8 * np.array([*product(range(8), repeat=5)])),
    )
    mask, beam = (
        sums.rows(it, sums.beam, 1, "any")[0] @ codes.T
        for it in (sums.masked(sums.beam), sums.beam[None])
    )
    assert on_steps(array.weights, 3, 1)
    assert measures.mask_level_db == pytest.approx(
        2 * db((abs(mask).max(axis=0) / abs(beam).clip(1e-9)).min()), abs=0.02
    )


@pytest.mark.parametrize(
    "more", [{}, {"nulls": "-40..-36@-38"}, {"steering": "delay", "bandwidth": 20}], ids=str
)
def test_searched_codes_lie_on_the_steps_and_beat_rounding(more):
    settings = (
        USUAL
        | more
        | {"element": "isotropic", "pitch": 0.5, "max_aperture": 7.5, "theta_ml": 23, "guard": 12}
    )
    smooth = designed("given", **settings)[1]
    spec, array, measures = designed("given", **settings, phase_bits=4, gain_step_db=0.5)
    delayed = np.exp(2j * np.pi * array.positions * np.sin(np.radians(23)) * ("steering" in more))
    assert on_steps(array.weights / delayed, 4, 0.5) and measures.meets is not False
    assert measures.mask_level_db == pytest.approx(Sums(spec, array).mask_level_db(), abs=0.05)
    assert (
        "nulls" in more
        or measures.mask_level_db <= sssta.evaluate(spec, smooth).mask_level_db + 1e-9
    )


def test_a_scan_is_scored_at_the_worst_aim_of_its_table():
    settings = {
        "element": "cosine",
        "pitch": 0.5,
        "max_aperture": 5.5,
        "guard": 16,
        "scan": 22,
        "scan_step": 10,
    }
    spec, array, measures = designed("given", **USUAL | settings, phase_bits=4, gain_step_db=1)
    problem, levels, sums = pattern_of(spec, array).problem, [], Sums(spec, array)
    assert sorted(along for _, along in problem.coverage.listed) == [-22, -20, -10, 0, 10, 20, 22]
    for (_, along), codes in zip(problem.coverage.listed, problem.feed.codes, strict=True):
        assert on_steps(codes, 4, 1) and abs(codes) == pytest.approx(abs(array.weights))
        sums.drive = codes.conj() / sums.ramp(aim := direction(along, 90), 1)
        levels.append(sums.mask_level_db([(aim, 1)]))
    assert measures.mask_level_db == pytest.approx(max(levels), abs=0.05)


@pytest.mark.slow
def test_under_a_yield_the_codes_of_every_aim_leave_room_under_a_null():
    """Codes that only just keep it are lost in half of the arrays that are built."""
    line = {"element": "isotropic", "pitch": 0.5, "max_aperture": 5.5, "guard": 14}
    asked = {"scan": 10, "phase_bits": 5, "nulls": "55@-28", "min_yield": 90}
    spec, array, measures = designed("given", **USUAL | line | asked)
    problem, rng = pattern_of(spec, array).problem, np.random.default_rng(5)
    gain, phase, along, up = rng.normal(size=(4, 4000, len(array)))
    errors = 10 ** (0.25 * gain / 20) * np.exp(2j * np.radians(phase))

    def level(codes, degrees):
        _, v, n = direction(degrees, 90).ravel()
        paths = (array.positions + 0.005 * along) * v + 0.005 * up * n
        return abs((errors * np.exp(2j * np.pi * paths)) @ codes.conj())

    kept = [
        level(codes, 55) <= 10 ** (-28 / 20) * level(codes, aim)
        for (_, aim), codes in zip(problem.coverage.listed, problem.feed.codes, strict=True)
    ]
    assert measures.meets and np.all(kept, axis=0).mean() >= 0.9


@pytest.mark.slow
def test_codes_that_reach_one_yield_are_found_when_less_is_asked(tmp_path):
    nulls = tmp_path / "nulls.csv"
    nulls.write_text("theta_min,theta_max,phi_min,phi_max,max_db\n47,53,196,204,-35\n")
    panel = {"element": "cosine", "pitch": 0.5, "max_aperture": 1.5, "max_width": 1.5, "guard": 30}
    asked = USUAL | panel | {"theta_ml": 20, "phi_ml": 45, "phase_bits": 4, "nulls": nulls}
    spec, array, _ = designed("given", **asked | {"redesign": "uniform", "min_yield": 99})
    reached = Score(pattern_of(spec, array)).reached(Yield(99))
    assert reached > 50
    assert designed("given", **asked | {"redesign": "uniform", "min_yield": reached - 8})[2].meets
