"""One current for each wire, against closed forms, finite differences and the full solution."""

import numpy as np
import pytest
from scipy.special import sici

from sssta.physics.wires import Wire
from sssta.physics.wires.emf import reactions, rules_for
from sssta.physics.wires.moments import solve
from sssta.physics.wires.quick import Quick
from tests.engine.physics import wired
from tests.engine.physics.wired import CLOSE, ETA, Case, Nec, X, Y, Z, far_field, pair, scattered

SLANT = np.array([0.48, 0.6, 0.64])
THETA, PHI = (part.ravel() for part in np.meshgrid(np.arange(2, 90, 4), np.arange(0, 360, 15)))
MEETING = [(X, X), (Y, Y), (X, Y), (Y, X), (X, Z), (SLANT, Y)]


def errors(case, field, currents, theta=THETA, phi=PHI):
    """Of the field in dB of its peak, and of the active reflections by inv(Z) and by Y."""
    quick, volts = Quick(case.wire, case.ground, case.ratio), case.volts
    inverse = np.linalg.inv(quick.impedance(case.centres, case.directions))
    found = far_field(case, case.centres, quick.moment * inverse @ volts, theta, phi, quick.pattern)
    return [
        20 * np.log10(abs(found - field).max() / abs(field).max()),
        wired.reflection_error(inverse @ volts, currents, volts),
        wired.reflection_error(quick.admittance(inverse) @ volts, currents, volts),
    ]


def errors_from_full(case):
    full = solve(*case.arguments)
    field = far_field(case, full.sources, case.volts @ full.moments, THETA, PHI)
    return errors(case, field, case.volts @ full.admittance)


@pytest.mark.parametrize("gap", [0.1, 0.3, 0.45, 0.6, 0.9, 1.3, 1.7, 5])
def test_half_wave_currents_side_by_side_have_carters_mutual_impedance(gap):
    reach = np.hypot(gap, 0.5)
    sines, cosines = sici(2 * np.pi * np.array([gap, reach + 0.5, reach - 0.5]))
    wanted = ETA / (4 * np.pi) * (cosines - 1j * sines) @ [2, -1, -1]
    case = pair(gap * Y, X, X)
    rules = rules_for(2 * np.pi, 0.25)
    found = reactions(rules, case.centres[None], case.directions[None], False, False)[0, 0, 0, 1]
    assert 1j * ETA / (4 * np.pi) * found == pytest.approx(wanted, rel=0.01)


@pytest.mark.parametrize("ratio", [0.8, 1.0, 1.25])
def test_a_lone_wire_is_as_in_the_full_solution(ratio):
    found = errors_from_full(Case(np.zeros((1, 3)), SLANT[None], ratio=ratio))
    np.testing.assert_array_less(found, [-45, 1e-9, 1e-9])
    assert Quick(Wire(), False, ratio).pattern(0.0) == 1


@pytest.mark.parametrize("gap", [0.25, 0.5])
def test_a_line_of_parallel_wires_is_as_nec2c_finds(gap, tmp_path):
    case = Case(np.outer(gap * np.arange(16), Y), np.tile(X, (16, 1)))
    nec = Nec(case, tmp_path)
    found = errors(case, nec.fields, nec.currents, nec.theta, nec.phi)
    np.testing.assert_array_less(found, [-45, 0.05, 0.01])


@pytest.mark.parametrize("seed", range(12))
def test_mixed_arrays_are_near_to_the_full_solution(seed):
    np.testing.assert_array_less(errors_from_full(scattered(seed)), [-33, 0.3, 0.02])


@pytest.mark.parametrize("name", CLOSE)
def test_wires_that_nearly_touch_are_near_to_the_full_solution(name):
    np.testing.assert_array_less(errors_from_full(CLOSE[name]), [-28, 0.1, 0.03])


@pytest.mark.parametrize("ground", [False, True])
@pytest.mark.parametrize("spread", [0, 0.2, 1.5])
def test_slopes_are_those_of_finite_differences(ground, spread):
    rng, quick, step = np.random.default_rng(1), Quick(Wire(), ground, 1.1), 1e-6
    centres = rng.uniform(-spread, spread, (14, 3)) * [1, 1, 0.02] + 0.3 * Z
    directions = np.r_[np.eye(3), np.eye(3), scattered(2, count=8).directions]
    impedance, slopes = quick.slopes(centres, directions)
    assert impedance == pytest.approx(quick.impedance(centres, directions))
    assert np.array_equal(impedance, impedance.T)
    for axis, moved in np.ndindex(2, len(centres)):
        shift, wanted = np.zeros_like(centres), np.zeros_like(impedance)
        shift[moved, axis] = step
        ahead, behind = (quick.impedance(centres + way * shift, directions) for way in (1, -1))
        wanted[moved] += slopes[axis, moved]
        wanted[:, moved] -= slopes[axis, :, moved]
        np.testing.assert_allclose((ahead - behind) / (2 * step), wanted, rtol=1e-5, atol=1e-4)
    assert not np.einsum("ann->an", slopes).any()


@pytest.mark.parametrize(("first", "second"), MEETING)
def test_one_wire_passes_through_another_with_no_jump_or_spike(first, second):
    quick, path = Quick(Wire(), False, 1.0), np.linspace(-2, 2, 4001)
    centres = np.stack([0 * path[:, None] * Y, path[:, None] * Y], axis=1)
    directions = np.broadcast_to([first, second], centres.shape).copy()
    for aside in (0, 0.1):
        centres[:, 1, 0] = aside
        impedances = quick.impedances(centres, directions)
        assert abs(impedances[:, 0, 1]).max() < 250
        assert abs(np.diff(impedances[:, 0, 1], 2)).max() < 2
        assert np.linalg.cond(impedances).max() < 20


def test_a_batch_is_each_of_its_arrays():
    cases, quick = [scattered(seed) for seed in (2, 3, 11)], Quick(Wire(), True, 0.9)
    each = [quick.impedance(case.centres, case.directions) for case in cases]
    centres, directions = np.stack([(case.centres, case.directions) for case in cases], axis=1)
    assert np.array_equal(quick.impedances(centres, directions), each)


def test_directions_must_match_centres():
    with pytest.raises(ValueError, match="a centre and a direction"):
        Quick(Wire(), False, 1.0).impedance(np.eye(3), X[None])
