"""Our physics against NEC-2, and the Monte Carlo against closed forms."""

import numpy as np
import pytest

import sssta
from sssta.checks import tolerance
from sssta.checks.coupling import embedded_columns, refitted
from sssta.checks.outcome import Bench
from sssta.checks.wires import Wires
from tests import oracle

MIXED = sssta.Array(
    positions=[0, 0.9, 1.7, 2.8, 3.6, 4.7], orientations="xyzzxy", weights=np.exp(2j * np.arange(6))
)


def bench_of(method="airms", **settings):
    return Bench(sssta.Spec(**settings), sssta.design(sssta.Spec(**settings), method))


@pytest.mark.parametrize(("gamma", "eta"), [(55, 100), (30, -40), (0, 0), (90, 0)])
def test_short_wires_in_nec_are_the_models_dipoles(gamma, eta):
    angles = np.arange(-90, 90.1, 0.75)
    ideal = oracle.steering(angles, MIXED.positions, MIXED.orientations, gamma, eta) @ MIXED.weights
    real = embedded_columns(Wires(MIXED, 0.05, 0.001))(angles, gamma, eta) @ MIXED.weights
    assert abs(real - ideal).max() < 0.005 * abs(ideal).max()


@pytest.mark.parametrize(
    ("case", "coupled", "fitted"), [(oracle.BROADSIDE, 0.52, 0.46), (oracle.SIXTY, 1.20, 1.03)]
)
def test_half_wave_wires_against_an_independent_trial(case, coupled, fitted):
    bench = bench_of(**case)
    columns = embedded_columns(Wires(bench.array, 0.47, 0.001))
    errors = [bench.score(columns, w).error for w in (bench.weights, refitted(bench, columns))]
    assert errors == pytest.approx([coupled, fitted], abs=0.01)


def test_a_minimax_design_is_refitted_by_minimax():
    bench = bench_of(redesign="minimax")
    columns = embedded_columns(Wires(bench.array, 0.47, 0.001))
    assert (
        bench.score(columns, refitted(bench, columns)).peak_sidelobe_db < -24
    )  # least squares: -23


def test_wires_that_would_touch_are_named():
    array = sssta.Array(positions=[0, 1, 1.2], orientations="yyz", weights=[1, 1, 1])
    with pytest.raises(ValueError, match=r"dipoles 2 \(y at 1\) and 3 \(z at 1\.2\) would touch"):
        Wires(array, 0.47, 0.001)
    assert Wires(array, 0.39, 0.001).segments % 2


def test_no_errors_give_the_scorers_figures():
    bench = bench_of(**oracle.SIXTY)
    measures = sssta.evaluate(bench.spec, bench.array)
    figures = tolerance.monte_carlo(bench, tolerance.Tolerances(0, 0, 0, 0), 2, 0).figures
    assert figures["error"] == pytest.approx(measures.error)
    assert figures["peak_sidelobe_db"] == pytest.approx(measures.peak_sidelobe_db)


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
    array = sssta.Array(positions=np.arange(8) / 2, orientations="x" * 8, weights=np.hamming(8))
    bench, errors = Bench(sssta.Spec(gamma=gamma), array), tolerance.Tolerances(*errors)
    expected = 10 * np.log10(variance * np.sum(abs(bench.weights) ** 2))
    assert tolerance.monte_carlo(bench, errors, 400, 1).floor_db == pytest.approx(expected, abs=0.3)
    assert tolerance.expected_floor_db(bench, errors) == pytest.approx(expected, abs=0.11)


def test_a_failure_and_a_seed():
    array = sssta.Array(positions=np.arange(10) / 2, orientations="x" * 10, weights=np.ones(10))
    bench = Bench(sssta.Spec(), array)
    lost = tolerance.monte_carlo(bench, tolerance.Tolerances(0, 0, 0, 0), 10, 0, failure=True)
    assert lost.figures["gain_db"] == pytest.approx(20 * np.log10(0.9))
    assert lost.figures["error"] == pytest.approx([o.error for o in tolerance.failures(bench)])
    errors = tolerance.Tolerances(0.01, 1, 1, 1)
    first, again, other = (tolerance.monte_carlo(bench, errors, 5, s).floor_db for s in (1, 1, 2))
    assert first == again != other


def test_the_beam_squints_with_frequency():
    at = np.arange(21) / 2
    array = sssta.Array(positions=at, orientations="x" * 21, weights=np.exp(1j * np.pi * at))
    squinted = tolerance.at_frequency(Bench(sssta.Spec(theta_ml=30), array), 1.05)
    assert squinted.mainlobe == pytest.approx(np.degrees(np.arcsin(0.5 / 1.05)), abs=0.06)
