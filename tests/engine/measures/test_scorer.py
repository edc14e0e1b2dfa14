import cvxpy as cp
import numpy as np
import pytest

import sssta
from tests import oracle


def uniform(count, spacing):
    weights = np.full(count, -1 / count)
    return sssta.Array(
        positions=spacing * np.arange(count), orientations="x" * count, weights=weights
    )


def test_the_response_is_the_papers_formula():
    rng = np.random.default_rng(0)
    positions, weights = np.sort(rng.uniform(0, 9, 6)), rng.normal(size=(6, 2)) @ [1, 1j]
    array = sssta.Array(positions=positions, orientations="xyzzyx", weights=weights)
    angles = np.linspace(-90, 90, 73)
    np.testing.assert_allclose(
        sssta.response(sssta.Spec(gamma=33, eta=-71), array, angles),
        oracle.steering(angles, positions, "xyzzyx", 33, -71) @ weights,
        atol=1e-12,
    )


def test_a_uniform_array_has_its_textbook_figures():
    measures = sssta.evaluate(sssta.Spec(gamma=0, max_aperture=50), uniform(101, 0.5))
    assert measures.peak_sidelobe_db == pytest.approx(-13.26, abs=0.02)
    assert measures.beamwidth == pytest.approx(np.degrees(0.886 / 50.5), rel=2e-3)
    assert measures.white_noise_gain_db == pytest.approx(10 * np.log10(101))
    assert (measures.dipoles, measures.decrease_pct, measures.aperture) == (101, 0, 50)
    assert (measures.mean_spacing, measures.meets_spacing, measures.mainlobe) == (0.5, False, 0)


def test_a_grating_lobe_is_a_sidelobe():
    measures = sssta.evaluate(sssta.Spec(gamma=0), uniform(8, 1.25))
    assert measures.peak_sidelobe_db == pytest.approx(0, abs=0.01)
    assert measures.mainlobe == 0


def test_one_dipole_has_no_spacing_and_no_sidelobe():
    measures = sssta.evaluate(sssta.Spec(gamma=0), uniform(1, 1))
    assert np.isnan([measures.mean_spacing, measures.peak_sidelobe_db]).all()
    assert (measures.beamwidth, measures.meets_spacing) == (360, True)  # alike all round the cut
    assert measures.error == pytest.approx(np.sqrt(162))


def test_24_steps_of_a_thirtieth_count_as_the_spacing():
    positions = np.linspace(0, 10, 301)[::24]
    assert np.diff(positions).min() < 0.8
    array = sssta.Array(positions=positions, orientations="x" * 13, weights=np.ones(13))
    assert sssta.evaluate(sssta.Spec(), array).meets_spacing


@pytest.mark.parametrize(
    ("case", "levels"),
    [
        (oracle.BROADSIDE, (-30.55, -22.78, -19.98, -6.37)),
        (oracle.SIXTY, (-24.15, -14.02, -11.38, -9.65)),
        (oracle.MINUS_SEVENTY, (-17.92, -12.11, -10.06, -8.81)),
    ],
)
def test_the_levels_of_the_papers_airms_arrays(case, levels):
    array = sssta.design(sssta.Spec(**case), "airms")
    for step in 1, 7:
        m = sssta.evaluate(sssta.Spec(**case, step=step), array)
        found = m.closest_sidelobe_db, m.peak_sidelobe_db, m.mask_level_db, m.worst_polarisation_db
        assert found == pytest.approx(levels, abs=0.05)
    m = sssta.evaluate(sssta.Spec(**case), array)
    assert m.residual == pytest.approx(m.error / np.hypot(1, m.error))


def test_the_worst_polarisation_is_the_highest_of_all():
    spec = sssta.Spec(**oracle.SIXTY)
    array, angles = sssta.design(spec, "airms"), np.r_[-900:501, 700:901] / 10
    highest = max(
        abs(
            oracle.steering(angles, array.positions, array.orientations, g, e) @ array.weights
        ).max()
        for g in range(0, 91, 5)
        for e in range(0, 360, 15)
    )
    level = sssta.evaluate(spec, array).worst_polarisation_db
    assert level == pytest.approx(20 * np.log10(highest), abs=0.05)


@pytest.mark.parametrize("floor_db", [-60, 0])
def test_the_redesign_is_the_constrained_least_squares(floor_db):
    array = sssta.design(sssta.Spec(min_white_noise_gain_db=floor_db), "ula")
    S, p = oracle.pencil(array.positions, array.orientations)
    w = cp.Variable(len(array), complex=True)
    limits = [S[0] @ w == 1, cp.norm(w) <= 10 ** (-floor_db / 20)]
    least = cp.Problem(cp.Minimize(cp.norm(p - S @ w)), limits).solve(solver="CLARABEL")
    assert np.linalg.norm(p - S @ array.weights) == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("step", [1, 5])
def test_minimax_gives_the_dolph_chebyshev_level(step):
    spec = sssta.Spec(gamma=0, redesign="minimax", step=step)
    array = sssta.design(spec, "ula")
    level = -20 * np.log10(np.cosh(20 * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.pi / 18)))))
    assert "".join(array.orientations) == "x" * 21
    assert level == pytest.approx(-41.96, abs=0.01)
    assert sssta.evaluate(spec, array).peak_sidelobe_db == pytest.approx(level, abs=0.05)


def test_minimax_lowers_the_mask_of_the_papers_broadside_array():
    spec = sssta.Spec(redesign="minimax")
    level = sssta.evaluate(spec, sssta.design(spec, "airms")).mask_level_db
    assert level == pytest.approx(-24.49, abs=0.1)
