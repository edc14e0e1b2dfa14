"""The Monte Carlo against closed forms, and scan and band against sums by brute force."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import sssta
from sssta.checks import steering, tolerance
from sssta.checks.outcome import Outcome, stray_beam, under_test, with_bits
from sssta.checks.tolerance import built
from sssta.physics.tolerances import Tolerances
from tests import oracle

NONE = Tolerances(0, 0, 0, 0)


def line(count, theta=0, taper=1, axis="x", pitch=0.5):
    at = np.arange(count) * pitch
    weights = taper * np.exp(2j * np.pi * at * np.sin(np.radians(theta)))
    return sssta.Array(positions=at, orientations=axis * count, weights=weights)


@pytest.mark.parametrize("more", [{}, {"sidelobes": "sphere", "ground": 0.3, "scan": 10}])
def test_no_errors_give_the_scorers_figures(more):
    spec = sssta.Spec(**oracle.SIXTY, **more)
    array = sssta.design(spec, "ula")
    measures, outcome = (
        sssta.evaluate(spec, array),
        Outcome(*built(under_test(spec, array), NONE, 1, 0)),
    )
    for key in "error", "peak_sidelobe_db", "mask_level_db", "directivity_dbi":
        assert getattr(outcome, key) == pytest.approx(getattr(measures, key))


@pytest.mark.parametrize(
    ("errors", "gamma", "variance"),
    [
        ((0.004, 0, 0, 0), 0, (2 * np.pi * 0.004) ** 2),
        ((0, 0, 0.2, 0), 0, (10 ** (0.2 / 20) - 1) ** 2),
        ((0, 0, 0, 2), 0, np.radians(2) ** 2),
        ((0, 2, 0, 0), 45, np.radians(2) ** 2 / 2),  # half of the field lies across an x dipole
    ],
)
def test_the_sidelobe_floor_is_the_variance_times_the_summed_power(errors, gamma, variance):
    ideal = under_test(sssta.Spec(gamma=gamma), line(8, taper=np.hamming(8)))
    errors = Tolerances(*errors)
    expected = 10 * np.log10(variance * np.sum(abs(ideal.weights) ** 2))
    floor = np.mean([tolerance.departure(one, ideal) for one in built(ideal, errors, 400, 1)])
    assert 10 * np.log10(floor) == pytest.approx(expected, abs=0.3)
    assert tolerance.expected_floor_db(ideal, errors) == pytest.approx(expected, abs=0.11)


@pytest.mark.parametrize("more", [{"ground": 0.25}, {"element": "cosine"}])
def test_the_closed_form_holds_for_other_elements(more):
    ideal = under_test(spec := sssta.Spec(**more), line(8, taper=np.hamming(8)))
    errors = Tolerances(0.008, 2 if spec.element == "dipole" else 0, 0.1, 1)
    floor = np.mean([tolerance.departure(one, ideal) for one in built(ideal, errors, 400, 1)])
    assert 10 * np.log10(floor) == pytest.approx(
        tolerance.expected_floor_db(ideal, errors), abs=0.3
    )


def test_a_failure_and_a_seed():
    ideal = under_test(sssta.Spec(), line(10))
    lost = [*built(ideal, NONE, 10, 0, failure=True)]
    assert [Outcome(one).gain_db for one in lost] == pytest.approx([20 * np.log10(0.9)] * 10)
    assert len({one.antenna.gains.tobytes() for one in lost}) == 10
    first, again, other = (Outcome(*built(ideal, Tolerances(), 1, s)).error for s in (1, 1, 2))
    assert first == again != other


def test_an_endfire_beam_is_not_cut_in_half():
    ideal = under_test(sssta.Spec(theta_ml=90, gamma=0), line(12, 90, pitch=0.25))
    levels = [Outcome(one).peak_sidelobe_db for one in built(ideal, Tolerances(), 200, 0)]
    assert -13.1 < tolerance.percentile(np.array(levels), 95) < -12


def test_nineteen_in_twenty_keep_the_kept_level():
    spec, array = sssta.Spec(gamma=0, guard=20), line(12, taper=np.hamming(12))
    kept, rng = tolerance.kept_by(under_test(spec, array), Tolerances()), np.random.default_rng(5)
    angles = np.radians(np.r_[0, -90:-19.9:0.5, 20:90.1:0.5])[:, None]
    levels = []
    for _ in range(1500):  # a tilt changes this cut only to second order
        y, z, gain, phase = rng.normal(size=(4, 12)) * [[0.005], [0.005], [0.25], [2]]
        cycles = (array.positions + y) * np.sin(angles) + z * np.cos(angles) + phase / 360
        level = abs(np.exp(-2j * np.pi * cycles) @ (array.weights * 10 ** (gain / 20)))
        levels.append(20 * np.log10(level[1:].max() / level[0]))
    assert np.mean(np.array(levels) <= kept.level) == pytest.approx(0.95, abs=0.03)


def test_the_beam_squints_with_frequency():
    squinted = steering.detuned(under_test(sssta.Spec(theta_ml=30), line(21, 30)), 1.05)
    assert Outcome(squinted).mainlobe == pytest.approx(np.degrees(np.arcsin(0.5 / 1.05)), abs=0.06)


@pytest.mark.parametrize("bits", [2, 3, 4])
def test_rounded_phases_lose_the_gain_of_the_closed_form(bits):
    pattern = with_bits(under_test(sssta.Spec(theta_ml=17.3), line(150, 17.3)), bits)
    assert Outcome(pattern).gain_db == pytest.approx(20 * np.log10(np.sinc(0.5**bits)), rel=0.1)


def test_a_lines_aims_keep_their_mask_in_v():
    spec = sssta.Spec(theta_ml=10, scan=30, element="isotropic", guard=12)
    pattern = under_test(spec, array := line(12, 10, np.hamming(12), pitch=0.58))
    states, v = steering.scan_states(pattern.problem.coverage, 20), np.linspace(-1, 1, 40_001)
    aims = [steering.aim_of(pattern.problem.coverage, state)[0] for state in states]
    assert aims == [-20, -10, 10, 30, 40]
    for state, aim in zip(states, np.sin(np.radians(aims)), strict=True):
        weights = pattern.drives(state)
        level = abs(np.exp(-2j * np.pi * np.outer(np.r_[aim, v], array.positions)) @ weights)
        low, high = np.sin(np.radians([-2, 22])) + aim - np.sin(np.radians(10))
        expected = 20 * np.log10(level[1:][(v <= low) | (v >= high)].max() / level[0])
        assert level[0] == pytest.approx(1)
        found = Outcome(steering.steered(pattern, state)).mask_level_db
        assert found == pytest.approx(expected, abs=0.02)


def test_the_worst_of_a_panels_aims_is_the_designs_own_level():
    x, y = np.mgrid[:4, :4].reshape(2, -1) * 0.6
    settings = {"max_width": 2, "max_aperture": 2, "guard": 25, "scan": 20, "gamma": 30}
    array = sssta.Array(positions=y, positions_x=x, orientations="xy" * 8, weights=[1, 0.6j] * 8)
    pattern = under_test(sssta.Spec(**settings), array)
    states = steering.scan_states(pattern.problem.coverage, 7)
    worst = max(Outcome(steering.steered(pattern, state)).mask_level_db for state in states)
    assert worst == pytest.approx(Outcome(pattern).mask_level_db, abs=0.1)


def test_a_beam_under_its_grating_lobe_is_still_a_beam():
    spec, array = sssta.Spec(theta_ml=60, gamma=90), line(8, 60, axis="y", pitch=1)
    assert Outcome(under_test(spec, array)).peak_3d_db > 5
    assert stray_beam(under_test(spec, array)) is None
    assert stray_beam(under_test(replace(spec, theta_ml=35), array))


@pytest.mark.slow(but_every=7)
@pytest.mark.parametrize("sidelobes", ["copolar", "sphere"])
@pytest.mark.parametrize("band", [0, 10])
@pytest.mark.parametrize(
    ("bits", "count", "theta"), [(3, 12, 0), (4, 16, 10), (5, 9, -5), (6, 12, 0), (4, 11, -25)]
)
def test_rounded_phases_are_scored_at_their_worst_aim(bits, count, theta, band, sidelobes):
    """The level jumps from one aim to the next, so it has no slope to climb."""
    use = {"scan": 30, "bandwidth": band, "sidelobes": sidelobes}
    spec = sssta.Spec(theta_ml=theta, element="isotropic", guard=17, **use)
    at = np.cumsum(np.random.default_rng(bits).uniform(0.5, 0.52, count))
    sine, step, worst = np.sin(np.radians([theta - 17, theta, theta + 17])), 1 / 2**bits, 0
    weights = (taper := np.kaiser(count, 3)) * np.exp(2j * np.pi * at * sine[1])
    ends = np.sin(np.radians([theta - 30, theta + 30]))
    jumps = np.outer(np.arange(-500, 500) + 0.5, step / at).ravel()  # where a phase shifter turns
    jumps = jumps[(ends[0] < jumps) & (jumps < ends[1])]
    ratios = {1 - band / 200, 1, 1 + band / 200}
    for aim, ratio in product(np.r_[ends, jumps - 1e-9, jumps + 1e-9], ratios):
        low, _, high = sine + aim - sine[1]
        v = np.r_[aim, np.linspace(-1, low, 100 * (low > -1)), np.linspace(high, 1, 100)]
        cycles = step * np.rint(at * aim / step) - ratio * np.outer(v, at)
        level = abs(np.exp(2j * np.pi * cycles) @ taper)
        worst = max(worst, level[1:].max() / level[0])
    array = sssta.Array(positions=at, orientations="x" * count, weights=weights)
    found = Outcome(with_bits(under_test(spec, array), bits)).mask_level_db
    assert found == pytest.approx(20 * np.log10(worst), abs=0.1)


@pytest.mark.slow(but_every=9)
@pytest.mark.parametrize("element", ["dipole", "isotropic", "cosine"])
@pytest.mark.parametrize("sidelobes", ["copolar", "all_polarisations", "sphere"])
def test_phases_of_many_bits_leave_a_scanned_panel_as_it_was(element, sidelobes):
    x, y = np.mgrid[:3, :3].reshape(2, -1) * 0.5
    room = {"max_width": 1, "max_aperture": 1, "guard": 40, "gamma": 0}
    spec = sssta.Spec(**room, scan=15, bandwidth=6, element=element, sidelobes=sidelobes)
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 9, weights=np.ones(9))
    ideal = under_test(spec, array)
    for key in "mask_level_db", "worst_polarisation_db":
        found, wanted = (getattr(Outcome(one), key) for one in (with_bits(ideal, 14), ideal))
        assert found == pytest.approx(wanted, abs=0.02)


def test_a_dead_elements_own_port_does_not_count_and_an_infinite_vswr_stays_so():
    pair = under_test(sssta.Spec(gamma=0, coupling="scored"), line(2))
    size = abs(pair.antenna.scattering()[1, 1])
    assert Outcome(tolerance.without(pair, 0)).active_vswr == pytest.approx((1 + size) / (1 - size))
    values = np.r_[np.arange(1.0, 11), [np.inf] * 9]
    assert [tolerance.percentile(values, p) for p in (25, 52, 95)] == [5, np.inf, np.inf]
