import io
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.signal.windows import chebwin

import sssta
from sssta.plot.sheet import sheet
from tests import oracle

MASK = Path(__file__).parents[1] / "data/cases/flat_top_mask.csv"
ARRAY = sssta.Array(positions=[0, 1, 2], orientations="xyz", weights=[2, 2j, 1])


def test_the_pattern_is_drawn_in_db_of_the_main_lobe():
    ax = Figure().subplots()
    assert sssta.plot.pattern(sssta.Spec(), ARRAY, ax, envelope=True, label="a", lw=3) is ax
    own, worst = ax.get_lines()
    response = oracle.steering([0, *own.get_xdata()], [0, 1, 2], "xyz", 45, 100) @ ARRAY.weights
    np.testing.assert_allclose(10 ** (own.get_ydata() / 20), abs(response[1:] / response[0]))
    assert np.all(worst.get_ydata() >= own.get_ydata() - 1e-9)
    assert (own.get_linewidth(), "degrees" in ax.get_xlabel(), "dB" in ax.get_ylabel()) == (3, 1, 1)


def test_the_layout_is_to_scale():
    ax = sssta.plot.layout(ARRAY, Figure().subplots(), length=0.4)
    extents = [np.ptp(line.get_xydata(), axis=0) for line in ax.get_lines()[1:]]
    assert np.ravel(extents) == pytest.approx([0, 0, 0.4, 0, 0, 0.4])
    assert (ax.get_aspect(), [text.get_text() for text in ax.texts]) == (1, ["x", "y", "z"])


def chebyshev(count, theta=0.0, pitch=0.5):
    at = pitch * np.arange(count)
    return at, chebwin(count, 50) * np.exp(2j * np.pi * at * np.sin(np.radians(theta)))


def test_a_line_over_the_sphere_is_the_field_of_its_dipoles():
    image = sssta.plot.sphere(sssta.Spec(gamma=0), ARRAY, Figure().subplots()).images[0]
    levels = image.get_array()
    turn, cone = np.meshgrid(
        *(np.linspace(-a, a, n) for a, n in zip((np.pi, np.pi / 2), levels.shape, strict=True)),
        indexing="ij",
    )
    toward = np.stack([np.cos(cone) * np.sin(turn), np.sin(cone), np.cos(cone) * np.cos(turn)], -1)
    moment = ARRAY.weights * np.exp(-2j * np.pi * toward[..., 1:2] * ARRAY.positions)
    expected = np.linalg.norm(np.cross(toward, moment), axis=-1) / 2
    np.testing.assert_allclose(10 ** (levels / 20), expected, atol=1e-3)
    assert image.norm.vmax == pytest.approx(levels.max()) and levels.max() > 3


def test_a_panel_is_mapped_in_u_and_v_with_the_edge_of_its_mask():
    (x, wx), (y, wy) = chebyshev(8, 30), chebyshev(12)
    places = {"positions_x": np.repeat(x, 12), "positions": np.tile(y, 8)}
    panel = sssta.Array(**places, orientations="x" * 96, weights=np.outer(wx, wy).ravel())
    spec = sssta.Spec(element="isotropic", max_width=3.5, theta_ml=30, phi_ml=0, guard_x=20)
    ax = sssta.plot.sphere(spec, panel, Figure().subplots())
    levels = ax.images[0].get_array()
    k = np.linspace(-1, 1, len(levels))
    along_u, along_v = (
        abs(np.exp(-2j * np.pi * np.outer(k, at)) @ w) / abs(w).sum()
        for at, w in ((x, wx), (y, wy))
    )
    assert np.ma.max(abs(10 ** (levels / 20) - np.outer(along_v, along_u))) < 1e-4
    u, v = ax.get_lines()[1].get_data()
    sines = np.sin(np.radians([20, 10]))
    np.testing.assert_allclose(np.hypot((u - 0.5) / sines[0], v / sines[1]), 1)
    (bars,) = sssta.plot.layout(panel, Figure().subplots(), length=0.4).get_lines()
    assert np.nanmax(bars.get_xydata(), axis=0) == pytest.approx([3.7, 5.5])
    assert len(sheet(spec, panel).axes) == 4


@pytest.mark.parametrize(
    "use",
    [{"scan": 25}, {"bandwidth": 20}, {"sidelobes": "sphere", "ground": 0.4, "scan": 10}],
    ids=str,
)
def test_the_worst_sidelobe_drawn_is_the_mask_level(use):
    at, weights = chebyshev(16, 20, 0.65)
    array = sssta.Array(positions=at, orientations="xxxy" * 4, weights=weights)
    spec = sssta.Spec(theta_ml=20, guard=15, max_mask_level_db=-30, **use)
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    drawn = np.nanmax(ax.get_lines()[1].get_ydata())
    assert drawn == pytest.approx(sssta.evaluate(spec, array).mask_level_db, abs=0.1)
    left, right = (path.vertices for path in ax.collections[0].get_paths())
    assert (left[:, 0].max(), right[:, 0].min(), left[:, 1].min()) == pytest.approx((5, 35, -30))


def test_a_pattern_stands_within_a_mask_file_by_its_margin():
    spec = sssta.Spec(reference=MASK, element="isotropic", min_spacing=0.5)
    array = sssta.design(spec, "ula")
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    angles, level = ax.get_lines()[0].get_data()
    margin = sssta.evaluate(spec, array).mask_margin_db
    assert level[abs(angles) <= 15].min() + 1 == pytest.approx(margin)
    assert np.min(np.where(abs(angles) >= 25, -25, 0) - level) == pytest.approx(margin)
    sssta.plot.pattern(spec, array, ax)
    assert len(ax.collections) == 2


def test_a_sheet_takes_any_title_and_one_dipole():
    one = sssta.Array(positions=[0], orientations="x", weights=[1])
    sheet(sssta.Spec(frequency="1GHz"), one, r"$\nonsense{$").savefig(file := io.BytesIO())
    assert file.getvalue().startswith(b"\x89PNG")
