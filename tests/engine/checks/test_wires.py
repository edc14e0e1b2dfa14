"""The model, the scorer and the coupling check against NEC-2."""

import numpy as np
import pytest

import sssta
from sssta.checks import steering
from sssta.checks.coupling import refitted, wired
from sssta.checks.outcome import Outcome, narrowband, under_test
from sssta.checks.wires import Wires, deck, default_deck, wires_of
from sssta.physics.wires import Wire
from tests import nec, oracle

SHORT = 0.02, 0.0001  # a wire's length and radius
MIXED = sssta.Array(
    positions=[0, 0.9, 1.7, 2.8, 3.6, 4.7], orientations="xyzzxy", weights=np.exp(2j * np.arange(6))
)
EXAMPLE = {
    "frequency": "2.4GHz",
    "theta_ml": 20,
    "gamma": 0,
    "max_mask_level_db": -25,
    "max_aperture": "1.2m",
    "min_spacing": "70mm",
    "sidelobes": "sphere",
    "redesign": "minimax",
}


def coupled(spec, array, *size):
    """The figures of real wires, before and after refitting."""
    real = wired(under_test(spec, array), Wire(*size))
    return Outcome(real), Outcome(refitted(real)[0])


@pytest.mark.parametrize(("gamma", "eta"), [(55, 100), (30, -40), (0, 0), (90, 0)])
def test_short_wires_in_nec_are_the_models_dipoles(gamma, eta):
    pattern = under_test(sssta.Spec(theta_ml=10, gamma=gamma, eta=eta), MIXED)
    real = wired(pattern, Wire(0.05, 0.001))
    columns = oracle.steering(real.angles, MIXED.positions, MIXED.orientations, gamma, eta)
    ideal = columns @ pattern.weights * np.where(real.angles < 0, -1, 1)
    assert abs(real.copolar * real.gain - ideal).max() < 0.005 * abs(ideal).max()


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("ground", [None, 0.3])
@pytest.mark.parametrize("beam", [oracle.SIXTY, {"theta_ml": 20, "gamma": 30, "eta": -40}])
def test_directivity_and_the_peak_are_necs(beam, ground, tmp_path):
    spec = sssta.Spec(**beam, ground=ground)
    ours = sssta.evaluate(spec, MIXED)
    theirs = nec.Sphere(deck(spec, wires_of(spec, MIXED, *SHORT), MIXED.weights), tmp_path)
    assert ours.directivity_dbi == pytest.approx(theirs.copolar_dbi(**beam), abs=0.1)
    assert ours.peak_3d_db == pytest.approx(theirs.dbi.max() - theirs.copolar_dbi(**beam), abs=0.1)


@pytest.fixture(
    scope="module",
    params=[None, pytest.param(0.25, marks=pytest.mark.slow)],
    ids=["free", "ground"],
)
def example(request):
    spec = sssta.Spec(**EXAMPLE, ground=request.param)
    return spec, sssta.design(spec, "gridless")


def over_the_sphere(spec, wires, weights, folder):
    """By nec2c: the beam's cone, its directivity, and the highest level off it."""
    theirs = nec.Sphere(deck(spec, wires, weights), folder)
    cones, beam = np.degrees(np.arcsin(theirs.v)), theirs.copolar_dbi(**EXAMPLE)
    masked = abs(cones - 20) >= 10 - 1e-6
    return cones[theirs.dbi.argmax()], beam, theirs.dbi[masked].max() - beam


@pytest.mark.slow
def test_nec_confirms_a_design_over_the_sphere(example, tmp_path):
    spec, array = example
    ours = sssta.evaluate(spec, array)
    cone, beam, level = over_the_sphere(spec, wires_of(*example, *SHORT), array.weights, tmp_path)
    assert cone == pytest.approx(20, abs=1)
    assert (beam, level) == pytest.approx((ours.directivity_dbi, ours.mask_level_db), abs=0.1)
    assert level < -24.95


@pytest.mark.slow
def test_nec_confirms_what_coupling_costs_and_what_refitting_wins_back(example, tmp_path):
    spec, array = example
    before, after = coupled(spec, array)
    for ours in before, after:
        _, *theirs = over_the_sphere(spec, wires_of(*example), ours.pattern.weights, tmp_path)
        assert theirs == pytest.approx([ours.directivity_dbi, ours.mask_level_db], abs=0.15)
    assert after.mask_level_db < min(before.mask_level_db - 0.5, -24.8)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("ground", [None, 0.3])
def test_nec_confirms_a_panel_of_mixed_dipoles_steered_off_both_axes(ground, tmp_path):
    beam = {"theta_ml": 30, "phi_ml": 40, "gamma": 50, "eta": 70}
    spec = sssta.Spec(
        **beam, max_width=2, max_aperture=2, guard=25, sidelobes="sphere", ground=ground
    )
    x, y = (
        np.mgrid[:4, :3].reshape(2, -1) * 0.55 + 0.08 * np.sin(np.arange(24).reshape(2, -1)) + 0.1
    )
    u, v = 0.5 * np.cos(np.radians(40)), 0.5 * np.sin(np.radians(40))
    weights = np.exp(2j * np.pi * (u * x + v * y)) * np.tile([1, 0.9j, -0.5], 4)
    array = sssta.Array(positions=y, positions_x=x, orientations="xyz" * 4, weights=weights)
    ours = sssta.evaluate(spec, array)
    theirs = nec.Sphere(deck(spec, wires_of(spec, array, *SHORT), array.weights), tmp_path)
    masked = np.hypot(theirs.u - u, theirs.v - v) >= np.sin(np.radians(25))
    gain = theirs.copolar_dbi(**beam)
    assert [gain, theirs.dbi.max() - gain, theirs.dbi[masked].max() - gain] == pytest.approx(
        [ours.directivity_dbi, ours.peak_3d_db, ours.mask_level_db], abs=0.1
    )


def test_wires_are_solved_again_at_the_edge_of_a_band(tmp_path):
    spec = sssta.Spec(theta_ml=20, ground=0.3, bandwidth=10)
    wires, ideal = wires_of(spec, MIXED), narrowband(under_test(spec, MIXED))
    ours = Outcome(steering.detuned(wired(ideal, Wire()), 1.05))
    cards = deck(spec, wires, MIXED.weights).replace("299.79246", str(299.79246 * 1.05))
    theirs = nec.Sphere(cards, tmp_path).copolar_dbi(theta_ml=20)
    assert ours.directivity_dbi == pytest.approx(theirs, abs=0.1)


@pytest.mark.parametrize(
    ("case", "errors"), [(oracle.BROADSIDE, [0.52, 0.46]), (oracle.SIXTY, [1.20, 1.03])]
)
def test_half_wave_wires_against_an_independent_trial(case, errors):
    spec = sssta.Spec(**case)
    found = [each.error for each in coupled(spec, sssta.design(spec, "airms"))]
    assert found == pytest.approx(errors, abs=0.01)


def test_a_minimax_design_is_refitted_by_minimax():
    spec = sssta.Spec(redesign="minimax")
    assert coupled(spec, sssta.design(spec, "airms"))[1].peak_sidelobe_db < -24  # else -23


def test_refitting_short_wires_over_the_sphere_finds_the_chebyshev_level():
    array = sssta.Array(positions=np.arange(9) / 2, orientations="x" * 9, weights=np.ones(9))
    spec = sssta.Spec(gamma=0, guard=20, sidelobes="sphere", redesign="minimax")
    edge = 1 / np.cos(np.pi / 2 * np.sin(np.radians(20)))
    level = -20 * np.log10(np.cosh(8 * np.arccosh(edge)))
    assert coupled(spec, array, *SHORT)[1].mask_level_db == pytest.approx(level, abs=0.05)


def test_equal_amplitudes_stay_equal():
    array = sssta.Array(positions=np.arange(6) / 2, orientations="x" * 6, weights=np.ones(6))
    sizes = abs(coupled(sssta.Spec(redesign="uniform"), array)[1].pattern.weights)
    assert sizes == pytest.approx(sizes[0])


def test_wires_that_would_touch_are_named():
    array = sssta.Array(positions=[0, 1, 1.2], orientations="yyz", weights=[1, 1, 1])
    with pytest.raises(ValueError, match=r"dipoles 2 \(y at 1\) and 3 \(z at 1\.2\) would touch"):
        Wires(array, 0.47, 0.001)
    assert Wires(array, 0.39, 0.001).wire.segments % 2
    with pytest.raises(ValueError, match=r"dipole 3 \(z at 1\.2\) would touch the ground"):
        Wires(array, 0.39, 0.001, ground=0.15)


def test_on_a_panel_wires_cross_though_they_are_not_neighbours_in_y():
    places = {"positions": [0, 0.1, 0.2], "positions_x": [0, 2, 0.2], "weights": [1, 1, 1]}
    with pytest.raises(ValueError, match=r"1 \(x at x=0, y=0\) and 3 \(y at x=0.2, y=0.2\) would"):
        Wires(sssta.Array(**places, orientations="xzy"))
    assert Wires(sssta.Array(**places, orientations="xzx")).wire.segments == 11


def test_there_is_no_deck_for_an_element_without_wires():
    array = sssta.Array(positions=[0], orientations="x", weights=[1])
    with pytest.raises(sssta.InputError, match="element=cosine is a pattern with no wires"):
        default_deck(sssta.Spec(element="cosine"), array)
