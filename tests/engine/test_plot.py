import io
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.signal.windows import chebwin

import sssta
from sssta.plot.sheet import ROUND_BEAM, sheet
from tests import oracle

MASK = Path(__file__).parents[1] / "data/cases/flat_top_mask.csv"
ARRAY = sssta.Array(positions=[0, 1, 2], orientations="xyz", weights=[2, 2j, 1])


def test_the_pattern_is_drawn_in_db_of_the_main_lobe():
    ax = Figure().subplots()
    assert sssta.plot.pattern(sssta.Spec(), ARRAY, ax, envelope=True, label="a", lw=3) is ax
    own, worst, crossed = ax.get_lines()  # the default beam is elliptical
    response = oracle.steering([0, *own.get_xdata()], [0, 1, 2], "xyz", 45, 100) @ ARRAY.weights
    np.testing.assert_allclose(10 ** (own.get_ydata() / 20), abs(response[1:] / response[0]))
    powers = [10 ** (line.get_ydata() / 10) for line in (own, worst, crossed)]
    np.testing.assert_allclose(powers[0] + powers[2], powers[1], atol=1e-9)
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


def labelled(ax, start):
    return next(it for it in ax.get_children() if str(it.get_label()).startswith(start))


def test_the_cross_polar_level_is_drawn_of_a_linear_beam_only_with_a_limit():
    array = sssta.Array(positions=[0, 0.6, 1.2], orientations="xyx", weights=[1, 0.2, 1])
    assert len(sssta.plot.pattern(sssta.Spec(gamma=0), array, Figure().subplots()).lines) == 1
    spec = sssta.Spec(gamma=0, max_cross_polar_db=-25)
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    angles, level = ax.lines[1].get_data()
    np.testing.assert_allclose(10 ** (level / 20), 0.1 * np.cos(np.radians(angles)), atol=1e-9)
    edge = np.degrees(np.arcsin(1 / 4 / 1.2))
    (bar,) = labelled(ax, "cross-polar limit").get_segments()
    assert bar.ravel() == pytest.approx([-edge, -25, edge, -25], abs=0.11)


def test_a_null_is_drawn_with_its_level_and_the_worst_over_a_table_of_codes():
    at, weights = chebyshev(8)
    array = sssta.Array(positions=at, orientations="x" * 8, weights=weights)
    use = {"scan": 10, "scan_step": 10, "phase_bits": 3, "guard": 40, "element": "isotropic"}
    spec = sssta.Spec(nulls="25..35@-55", **use)
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    corners = labelled(ax, "null").get_paths()[0].vertices
    assert [*corners.min(axis=0), corners[:, 0].max()] == pytest.approx([25, -55, 35])
    assert (ax.get_ylim()[0], ax.texts[0].get_text()[1:]) == (-65, "55 dB")
    angles, worst = labelled(ax, "worst sidelobe over the 3 coded aims").get_data()
    margin = sssta.evaluate(spec, array).null_margin_db
    assert -55 - worst[abs(angles - 30) <= 5].max() == pytest.approx(margin, abs=0.05)


def room_left(angles, ax, inner, outer, floor, ceiling):
    """Between the dashed curves and a flat top's two limits."""
    highest, lowest = (line.get_ydata() for line in ax.lines[1:3])
    upper = np.nanmin(np.where(abs(angles) >= outer, ceiling, 0) - highest)
    return [upper, lowest[abs(angles) <= inner].min() - floor]


@pytest.mark.parametrize("use", [{"bandwidth": 8, "scan": 20}, {"scan": 55}], ids=str)
def test_a_mask_files_margin_shows_over_scan_and_band(use):
    """The wider scan brings in a grating lobe, from beyond the horizon of the unsteered beam."""
    at = (np.arange(24) - 11.5) / 2
    weights = np.sinc(0.68 * at) * np.kaiser(24, 2)
    array = sssta.Array(positions=at - at[0], orientations="x" * 24, weights=weights)
    spec = sssta.Spec(reference=MASK, element="isotropic", **use)
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    margin = sssta.evaluate(spec, array).mask_margin_db
    assert margin < -1
    room = room_left(ax.lines[0].get_xdata(), ax, 15, 25, -1, -25)
    assert room == pytest.approx([margin] * 2, abs=0.05)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_panels_mask_file_shows_the_worst_azimuth(tmp_path):
    (mask := tmp_path / "mask.csv").write_text(
        "theta,min_db,max_db\n0,-3,0\n8,-3,0\n8,,0\n40,,0\n40,,-20\n90,,-20\n"
    )
    x, y = np.mgrid[:3, :7].reshape(2, -1) * 0.5
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 21, weights=np.ones(21))
    spec = sssta.Spec(reference=mask, element="cosine", max_width=1, max_aperture=3)
    ax = sssta.plot.pattern(spec, array, Figure().subplots())
    room = room_left(ax.lines[0].get_xdata(), ax, 8, 40, -3, -20)
    assert room == pytest.approx([sssta.evaluate(spec, array).mask_margin_db] * 2, abs=0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_empty_sites_and_zones_are_drawn_where_they_are(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("y\n-12\n-11\n-10\n-9\n-8\n")
    (zones := tmp_path / "zones.csv").write_text("x,y,radius\n0.3,-9,0.5\n")
    spec = sssta.Spec(sites=sites, keep_out=zones, frequency=299_792_458)
    array = sssta.Array(positions=[-11, -10], orientations="xx", weights=[1, 1])
    taper = sheet(spec, array).axes[0]
    for ax, scale in (sssta.plot.layout(array, Figure().subplots(), spec=spec), 1), (taper, 1000):
        zone, (low, high) = labelled(ax, "keep-out"), np.divide(ax.get_xlim(), scale)
        assert labelled(ax, "empty site").get_xdata() / scale == pytest.approx([-12, -8])
        assert [zone.get_x() / scale, zone.get_width() / scale] == pytest.approx([-9.4, 0.8])
        assert -12.5 < low < -12 and -8 < high < -7.5
    sites.write_text("x,y\n-1,-11\n0,-11\n0,-10\n0,-9\n")
    ax = sheet(sssta.Spec(sites=sites, keep_out=zones), array).axes[0]
    assert labelled(ax, "empty site").get_xydata().tolist() == [[-1, -11]]
    assert labelled(ax, "keep-out").get_center() == (0.3, -9)


def test_a_panels_cuts_show_the_high_lobes_that_lie_between_them():
    """A square's sidelobes lie along its sides, and are twice as low in dB on its diagonals."""
    x, y = np.mgrid[:8, :8].reshape(2, -1) / 2
    room = {"max_width": 3.5, "max_aperture": 3.5, "min_spacing": 0.5, "guard": 15}
    spec = sssta.Spec(**room, element="isotropic", phi_ml=45)
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 64, weights=np.ones(64))
    ax = sheet(spec, array).axes[2]
    angles, own = ax.get_lines()[0].get_data()
    assert own[abs(angles) > 21].max() < -25
    assert np.nanmax(labelled(ax, ROUND_BEAM).get_ydata()) == pytest.approx(-12.8, abs=0.1)
