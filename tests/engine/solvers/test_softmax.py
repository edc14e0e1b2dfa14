"""The compiled soft maximum, against its formula in double precision."""

import numpy as np
import pytest
from scipy.special import logsumexp

from sssta.solvers.softmax import SQUARES, Enclosure
from sssta.solvers.softmax.descent import penalised
from sssta.solvers.softmax.merit import BOUND_STIFFNESS, STIFFNESS
from sssta.weights.ledger import Ledger
from sssta.weights.packing import Pair, Powers, packed

STEPS, BOUND, STIFF = np.array([0.11, 0.07]), 0.02, 3.0
NONE = np.zeros((0, 5))
ROOMS = [
    Enclosure(0.6, 0.0, 1.2, False, NONE),
    Enclosure(0.9, 1.0, 1.2, False, NONE),
    Enclosure(0.9, 1.0, 1.2, True, NONE),
]


def powers(rng, count, groups, planar):
    """Most of the waves lie on the grid."""
    waves = rng.integers(-9, 14, (count, 2)) * STEPS + (rng.random((count, 1)) < 0.2) * 0.0123
    rows = rng.normal(size=(count, 2, groups, 2)) @ [1, 1j]
    return Powers(waves * [planar, 1], rows.conj().transpose(0, 2, 1) @ rows)


def formula(point, axes, ratios, gain, room, sharpness):
    x, y, weights = point[0], point[1], point[2] + 1j * point[3]

    def values(each):
        J = np.exp(-2j * np.pi * each.waves @ point[:2]) * weights @ np.eye(axes.max() + 1)[axes]
        return np.einsum("ka,kab,kb->k", J.conj(), each.forms, J).real

    size = np.sqrt(values(gain)).sum() ** 2
    if sharpness == SQUARES:
        value = np.log(values(ratios[0].upper).sum() / size - 1)
    else:
        logs = [np.log(values(upper)[:, None] / values(lower)).ravel() for upper, lower in ratios]
        value = logsumexp(sharpness * np.concatenate(logs)) / sharpness
    value += (
        BOUND_STIFFNESS * STIFF * max(np.log(np.vdot(weights, weights).real / size / BOUND), 0) ** 2
    )
    pairs = np.hypot(x - x[:, None], y - y[:, None])[np.triu_indices(len(x), 1)]
    over = [room.spacing - (pairs if room.half_width else np.diff(y))]
    if room.ellipse:
        over.append(room.half_width * (np.hypot(x / room.half_width, y / room.half_length) - 1))
    else:
        over += [abs(x) - room.half_width, abs(y) - room.half_length]
    return value + STIFFNESS * STIFF * np.sum(np.concatenate(over).clip(0) ** 2)


@pytest.mark.parametrize("room", ROOMS)
@pytest.mark.parametrize("groups", [1, 3])
@pytest.mark.parametrize("sharpness", [SQUARES, 4, 64])
@pytest.mark.parametrize("penalties", [False, True])
def test_the_value_and_its_gradient_against_finite_differences(room, groups, sharpness, penalties):
    rng, planar = np.random.default_rng([groups, sharpness]), room.half_width > 0
    room = (
        room if penalties else room._replace(spacing=1e-9, half_width=9.0 * planar, half_length=9.0)
    )
    ratios = [Pair(*(powers(rng, n, groups, planar) for n in (60, 3))) for _ in range(2)]
    gain, axes = powers(rng, 2, groups, planar), np.resize(np.arange(groups), 7)
    gain = gain if penalties else gain._replace(forms=gain.forms * 3)
    point = np.r_[rng.uniform(-1.3, 1.3, (2, 7)) * [[planar], [1]], rng.normal(size=(2, 7))]
    point[1].sort()

    def exact(at):
        return formula(at, axes, ratios, gain, room, sharpness)

    gradient, starts = np.empty_like(point), np.r_[0, np.cumsum(np.bincount(axes))]
    parts, order = [*ratios[0], *ratios[1], gain], np.argsort(axes, kind="stable")
    terms = Ledger.of([len(part.waves) for part in parts], [], 0).terms._replace(bound=BOUND)
    value = penalised(
        packed(parts, STEPS), terms, room, point, order, starts, sharpness, STIFF, gradient
    )
    moves = 1e-6 * np.eye(point.size).reshape(-1, *point.shape)
    differences = np.reshape([exact(point + h) - exact(point - h) for h in moves], (4, 7)) / 2e-6
    assert value == pytest.approx(exact(point), abs=2e-5)
    rows = slice(0 if planar else 1, None)
    np.testing.assert_allclose(gradient[rows], differences[rows], rtol=1e-4, atol=2e-3)
