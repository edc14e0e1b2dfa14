"""The page shows the engine's levels, for every kind of element and scenario."""

import json

import numpy as np
import pytest

import sssta
from experiments.page.build import write_report
from experiments.study.store import array_of
from sssta.physics.directions import in_cut, on_cones, over_disc, sind
from sssta.physics.elements import ELEMENTS
from sssta.plot.levels import Slice
from sssta.scoring import pattern_of
from tests import far_fields, oracle
from tests.studies import stored

PANEL = "max_width=2 max_aperture=3 theta_ml=-25 phi_ml=35 guard=25 guard_x=35"
SCENARIOS = [
    *(f"element={name} element_exponent=1.5 theta_ml=20" for name in ELEMENTS),
    *(f"element={name} element_exponent=0 {PANEL}" for name in ELEMENTS),
    "theta_ml=-40 gamma=20 eta=-60 scan=20 sidelobes=all_polarisations",
    "ground=0.3 sidelobes=sphere bandwidth=20 scan=5 frequency=1GHz",
    "element=cosine element_exponent=12 sidelobes=sphere",
    f"{PANEL} ground=0.3 scan=15 bandwidth=10",
    f"{PANEL} sidelobes=sphere outline=ellipse",
    f"reference={oracle.ROOT / 'tests/data/cases/cosecant_mask.csv'}",
    f"reference={oracle.ROOT / 'conf/experiment/patterns/two_beams.csv'}",
    "element=squinted.ffd theta_ml=25 eta=90 scan=10",
    f"element=squinted.ffd eta=90 {PANEL}",
    "element=gains.csv theta_ml=-10",
]


def any_array(settings):
    random, planar = np.random.default_rng(1), "max_width" in settings
    mixed = "element=" not in settings or "element=dipole" in settings
    return sssta.Array(
        positions=random.uniform(0, 3, 9),
        positions_x=random.uniform(0, 2, 9) * planar,
        orientations="xyz" * 3 if mixed else "x" * 9,
        weights=3 + random.normal(size=9) + 1j * random.normal(size=9),
    )


def assert_close(drawn, amplitudes, settings):
    found = 10 ** (np.array(drawn, dtype=float) / 20)
    tolerance = 1e-3 * np.nanmax(amplitudes)
    np.testing.assert_allclose(found, amplitudes, atol=tolerance, err_msg=settings)


def check_cut(drawn, pattern, across, settings):
    cut, angles = Slice(pattern, across), np.round(drawn["angles"], 5)
    gain, coverage = 10 ** (cut.offset / 20), pattern.problem.coverage
    toward = coverage.turned(angles, 0 * angles) if across else in_cut(angles, coverage.phi)
    vars(cut).update(angles=angles, toward=toward)
    assert_close(drawn["own"], gain * pattern.level(toward, copolar=True), settings)
    assert_close(drawn["envelope"], gain * pattern.level(toward, copolar=False), settings)
    shaded = [any(a - 1e-4 <= at <= b + 1e-4 for a, b in drawn["masked"]) for at in angles]
    assert shaded == cut.masked().tolist(), settings
    assert bool(drawn["worst"]) == (coverage.steered or "sphere" in settings)
    if drawn["worst"]:
        assert_close(drawn["worst"], 10 ** (cut.worst() / 20), settings)


def check_map(drawn, pattern, copolar, settings):
    right, up = np.meshgrid(drawn["x"], drawn["y"])
    if pattern.problem.geometry.planar:
        sides = [over_disc(right, up, behind) for behind in {False, not copolar}]
        level = np.max([pattern.level(side, copolar=copolar) for side in sides], axis=0)
        found, radius = np.array(drawn["z"], dtype=float), np.hypot(right, up)
        assert np.isnan(found[radius > 1.001]).all()
        assert_close(found[radius < 0.999], level[radius < 0.999], settings)
    else:
        # Straight behind, the wanted polarisation is not defined.
        some = (abs(up) < 180) | (right != 0)
        level = pattern.level(on_cones(sind(right), up), copolar=copolar)
        assert_close(np.array(drawn["z"])[some], level[some], settings)


@pytest.mark.slow
def test_the_page_follows_the_engine(page, report, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "squinted.ffd").write_text(far_fields.ffd({1e9: far_fields.squinted}))
    gains = (f"{angle},{6 - ((angle - 10) / 25) ** 2}\n" for angle in range(-90, 91, 5))
    (tmp_path / "gains.csv").write_text("theta,gain_dbi\n" + "".join(gains))
    store = stored(tmp_path / "study", {f"method=ula {s}": any_array(s) for s in SCENARIOS})
    report(write_report(store))
    for index, (settings, record) in enumerate(zip(SCENARIOS, store.records(), strict=True)):
        pattern = pattern_of(store.spec(record.row), array_of(record))

        def drawn(call, index=index):
            script = f"drawingOf(rows[{index}]).then((it) => JSON.stringify({call}))"
            return json.loads(page.evaluate(script))

        for across in {False, pattern.problem.geometry.planar}:
            check_cut(drawn(f"it.cuts[{int(across)}]"), pattern, across, settings)
        for copolar in True, False:
            check_map(drawn(f"mapOf(it, {int(copolar)})"), pattern, copolar, settings)


def test_a_panel_is_drawn_to_scale_with_its_map_and_two_cuts(page, report, tmp_path):
    array = any_array(PANEL)
    settings = f"method=gridless {PANEL} max_mask_level_db=-20 frequency=1GHz"
    report(write_report(stored(tmp_path / "study", {settings: array})))
    charts = "pattern", "across", "sites", "sphere", "layout"
    assert [page.locator(f"#{id}").is_visible() for id in charts] == [True] * 4 + [False]
    sites = page.evaluate("({...$('sites').data[1], scaled: $('sites').layout.yaxis.scaleanchor})")
    np.testing.assert_allclose([sites["x"], sites["y"]], [array.positions_x, array.positions], 1e-6)
    assert sites["scaled"] == "x" and max(sites["marker"]["color"]) == 0
    edge = page.evaluate("$('sphere').layout.shapes[1]")
    assert [edge["x1"] - edge["x0"], edge["y1"] - edge["y0"]] == pytest.approx(2 * sind([35, 25]))
    assert {shape["y0"] for shape in page.evaluate("$('across').layout.shapes")} == {-20}
    hidden = "(table) => table.scrollWidth - table.clientWidth"
    assert page.locator(".dipoles").evaluate(hidden) == 0  # the phases are its last column
    details = page.locator("#details").inner_text()
    assert "misses its mask" in details and f"{299.792458 * array.positions_x[0]:.2f}" in details


def test_a_mask_files_limits_are_drawn_and_a_cautioned_best_has_a_sound_one_beside_it(
    page, report, tmp_path
):
    def even(count, spacing):
        places = spacing * np.arange(count)
        return sssta.Array(positions=places, orientations="x" * count, weights=[1 / count] * count)

    (tmp_path / "mask.csv").write_text(
        "theta,min_db,max_db\n-90,,-9\n-30,,-9\n-30,,0\n-2,-3,0\n2,-3,0\n"
    )
    asked = "method=ula min_spacing=0.5 gamma=0"
    arrays = {
        f"{asked} reference={tmp_path / 'mask.csv'}": even(6, 0.5),
        f"{asked} step=7 guard=33": even(10, 1.4),
        f"{asked} step=7 guard=33 ula_ridge=1": even(2, 0.5),
    }
    report(write_report(stored(tmp_path / "study", arrays)))
    shapes = page.evaluate("$('pattern').layout.shapes")
    lines = {(s["x0"], s["y0"], s["x1"], s["y1"]) for s in shapes if s["type"] == "line"}
    assert {(-90, -9, -30, -9), (-30, 0, -2, 0), (-2, -3, 2, -3)} <= lines
    page.locator("select.scenario").first.select_option(index=1)
    best, sound, *_ = page.locator("#picks tbody tr").all_inner_texts()
    assert "grating lobe" in best and "with no caution" in sound and sound.endswith("none")
    assert "Caution (grating_lobe)" in page.locator("#soundness").inner_text()
