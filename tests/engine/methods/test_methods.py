import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import sssta
from sssta.methods import settings_read
from sssta.spec import DEFAULTS
from tests import oracle

IMDSM = ("cs_imdsm", "bcs_imdsm", "st_bcs_imdsm")
SMALL = sssta.Spec(theta_ml=-5, M=61, max_aperture=4.5, min_spacing=0.5, guard=20, step=3, effort=1)


def assert_valid(spec, array):
    assert np.all(np.diff(array.positions) >= spec.min_spacing - 1e-9)
    assert 0 <= array.positions[0] <= array.positions[-1] <= spec.max_aperture + 1e-9
    S = oracle.steering([spec.theta_ml], array.positions, array.orientations, spec.gamma, spec.eta)
    assert S[0] @ array.weights == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("method", sssta.METHODS)
def test_every_method_keeps_the_contract(method):
    array = sssta.design(SMALL, method)
    S, p = oracle.pencil(array.positions, array.orientations, theta_ml=-5, guard=20, step=3)
    assert S[0] @ array.weights == pytest.approx(1)
    assert sssta.evaluate(SMALL, array).error == pytest.approx(
        np.linalg.norm(p - S @ array.weights)
    )
    assert np.all(np.diff(array.positions) >= 0)
    assert array.iterations >= 1
    if method in (*IMDSM, "airms", "gridless", "lattice"):
        assert_valid(SMALL, array)


@pytest.mark.parametrize("method", sssta.METHODS)
def test_a_method_reads_no_setting_that_the_table_leaves_out(method):
    """A sweep shares one result between designs that differ only in such settings."""
    others = {"alpha": 0.6, "M": 50, "max_dipoles": 2, "solver": "cvxpy", "imdsm_rule": "paper"}
    others |= {"seed": 5, "effort": 2, "epsilon": 0.05, "max_solves": 1, "beta1": 9, "beta2": 3}
    others |= {"noise_variance": 0.1, "noise_update": "estimated", "ula_ridge": 1}
    others |= {"min_dipoles": 2, "frequency": 1e9, "guard_x": 5}
    others |= {"element_exponent": 3, "reference_phase": "free", "outline": "ellipse"}
    others |= {"gain_error": 1, "phase_error": 9, "position_error": 0.1, "tilt_error": 5}
    others |= {"length": 0.3, "radius": 0.002, "scan_step": 9, "pitch_x": 0.7, "stagger": 0.5}
    unread = set(DEFAULTS) - settings_read(method, {})
    changed = replace(SMALL, **{key: others[key] for key in unread})
    assert np.array_equal(
        sssta.design(changed, method).weights, sssta.design(SMALL, method).weights
    )


@pytest.mark.parametrize("row", oracle.published("airms"), ids=lambda r: str(oracle.settings_of(r)))
def test_airms_reproduces_the_paper(row):
    spec = sssta.Spec(**oracle.settings_of(row))
    if row["status"] == "no_solution":
        with pytest.raises(sssta.NoSolution, match="still break min_spacing"):
            sssta.design(spec, "airms")
        return
    array = sssta.design(spec, "airms")
    assert_valid(spec, array)
    assert len(array) == int(row["dipoles"])
    assert sssta.evaluate(spec, array).error == pytest.approx(float(row["error"]), abs=0.015)
    if row["positions"]:
        assert [f"{d:.2f}" for d in array.positions] == row["positions"].split()


def test_airms_is_the_same_through_cvxpy():
    native, cone = (sssta.design(replace(SMALL, solver=s), "airms") for s in ("native", "cvxpy"))
    np.testing.assert_allclose(native.weights, cone.weights)


@pytest.mark.parametrize(
    ("case", "first"),
    [
        (oracle.BROADSIDE, [0.37, 1.18, 2.02, 2.86, 3.79, 4.64]),
        (oracle.SIXTY, [0.15, 1.21, 2.22]),
        (oracle.MINUS_SEVENTY, [0.19, 1.21, 2.13]),
    ],
)
def test_the_published_rule_gives_the_published_first_positions(case, first):
    array = sssta.design(sssta.Spec(**case, imdsm_rule="paper"), "cs_imdsm")
    assert array.positions[: len(first)] == pytest.approx(first, abs=0.011)


@pytest.mark.parametrize("method", IMDSM)
def test_the_improved_rule_beats_the_paper_over_its_angles(method):
    specs = [sssta.Spec(**case) for case in oracle.STEERED]
    measures = [sssta.evaluate(spec, sssta.design(spec, method)) for spec in specs]
    assert np.mean([m.error for m in measures]) <= 1.9
    assert np.mean([m.dipoles for m in measures]) <= 11


def odd_spec(seed):
    rng = np.random.default_rng(seed)
    return sssta.Spec(
        theta_ml=rng.choice([-90, 0, 90, rng.uniform(-90, 90), rng.uniform(-90, 90)]),
        gamma=rng.choice([0, 90, rng.uniform(0, 90)]),
        eta=rng.uniform(-180, 180),
        alpha=rng.choice([0.01, 0.999, rng.uniform(0.1, 0.95)]),
        M=rng.choice([2, 3, 17, 80]),
        max_aperture=rng.choice([0.1, 0.8, 2.4, 6]),
        min_spacing=rng.choice([0.3, 0.8, 1.7, 9]),
        guard=rng.choice([0.5, 10, 60]),
        step=rng.choice([2, 7, 90]),
        sidelobes=rng.choice(["copolar", "all_polarisations"]),
        effort=1,
    )


@pytest.mark.parametrize("method", [*IMDSM, "gridless"])
def test_these_methods_always_answer(method):
    for spec in map(odd_spec, range(40)):
        assert_valid(spec, sssta.design(spec, method))


@pytest.mark.parametrize("method", ["cs", "reweighted_cs", "cs_imdsm", "airms"])
def test_an_alpha_that_needs_no_dipoles_is_no_solution(method):
    with pytest.raises(sssta.NoSolution, match="norm of the reference"):
        sssta.design(sssta.Spec(alpha=1), method)


@pytest.mark.parametrize(("method", "unused"), [("airms", set()), ("bcs_imdsm", {"numba"})])
def test_the_library_loads_no_orchestrator(method, unused):
    code = f"import sssta, sys; sssta.design(sssta.Spec(), '{method}'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=oracle.ROOT, text=True)
    assert not {"ray", "mlflow", "hydra", "experiments", "cvxpy", *unused} & set(loaded.split())


@pytest.mark.parametrize(
    "bad",
    [
        {"theta_ml": 91},
        {"alpha": float("nan")},
        {"M": 2.5},
        {"M": True},
        {"gamma": "45"},
        {"solver": "scs"},
        {"guard": 120},
        {"M": 100_000, "step": 0.01},
    ],
)
def test_a_bad_spec_names_the_setting(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))}="):
        sssta.Spec(**bad)


@pytest.mark.parametrize("theta_ml", [0, 40, 89])
def test_the_ula_is_not_built_of_dipoles_that_hardly_receive(theta_ml):
    spec = sssta.Spec(theta_ml=theta_ml, gamma=10)
    all_x = oracle.least_error(np.arange(21) / 2, "x" * 21, theta_ml=theta_ml, gamma=10)
    assert sssta.evaluate(spec, sssta.design(spec, "ula")).error <= 1.01 * all_x


@pytest.mark.parametrize("method", ["bcs_imdsm", "st_bcs_imdsm"])
@pytest.mark.parametrize(("theta_ml", "gamma"), [(0, 2), (50, 5), (80, 10), (20, 88)])
def test_bayesian_imdsm_keeps_the_floor_where_an_orientation_is_weak(method, theta_ml, gamma):
    spec = sssta.Spec(theta_ml=theta_ml, gamma=gamma, M=101)
    assert sssta.evaluate(spec, sssta.design(spec, method)).white_noise_gain_db >= -6


@pytest.mark.parametrize("method", ["cs", "reweighted_cs", "cs_imdsm"])
def test_a_missed_alpha_is_told(method):
    spec = sssta.Spec(theta_ml=90, gamma=10, alpha=0.3, max_aperture=4)
    array = sssta.design(spec, method)
    assert f"{sssta.evaluate(spec, array).residual:.4g}, above alpha=0.3" in array.message
    assert "alpha" not in sssta.design(sssta.Spec(alpha=0.6), "airms").message
