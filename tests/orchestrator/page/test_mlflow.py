"""What MLflow shows of a study."""

import json
import signal

import numpy as np
import pytest
from playwright.sync_api import expect

import sssta
from experiments.tracking.content import VIEW_TAG, content_of, experiment_tags, pattern
from tests import oracle
from tests.commands import Command, assert_ended, free_port
from tests.studies import stored


def array_factor(array, angles, phi):
    along = array.positions_x * np.cos(np.radians(phi)) + array.positions * np.sin(np.radians(phi))
    return abs(np.exp(-2j * np.pi * np.outer(np.sin(np.radians(angles)), along)) @ array.weights)


def isotropic(y, x=0):
    places = {"positions": y, "positions_x": x + 0 * y}
    return sssta.Array(**places, orientations="x" * len(y), weights=np.ones(len(y)))


def test_a_panels_run_has_its_cut_its_measures_and_its_cautions(tmp_path):
    x, y = np.mgrid[:3, :4].reshape(2, -1)
    asked = "method=gridless element=isotropic max_width=2 phi_ml=30 guard=40 redesign=minimax"
    arrays = {f"{asked} min_spacing={d}": isotropic(d * y, d * x) for d in (0.5, 1)}
    store = stored(tmp_path / "study", arrays)
    records = list(store.records())
    assert [content_of(record).tags["cautions"] for record in records] == [
        "none",
        "grating_lobe;high_sidelobes",
    ]
    for record, array in zip(records, arrays.values(), strict=True):
        metrics = {key: value for key, value, _ in content_of(record).metrics}
        for key in "directivity_dbi", "polarisation_loss_db", "peak_3d_db", "cross_beamwidth":
            assert metrics[key] == record.row[key]
        _, levels, angles = zip(*pattern(record, store.spec(record.row)), strict=True)
        wanted = np.maximum(array_factor(array, angles, 30) / 12, 1e-3)
        np.testing.assert_allclose(levels, 20 * np.log10(wanted), atol=1e-6)
    _, against_count, *_, parallel = json.loads(experiment_tags(store)[VIEW_TAG])[
        "compareRunCharts"
    ]
    assert against_count["yaxis"]["key"] == "mask_level_db"
    assert parallel["selectedMetrics"][:2] == ["min_spacing", "dipoles"]


def test_no_lobe_of_a_long_array_falls_between_the_degrees(tmp_path):
    array = isotropic(np.arange(80) * 1.3)  # a grating lobe at 50.3 degrees, and a null at 50
    store = stored(tmp_path / "study", {"method=ula element=isotropic max_aperture=110": array})
    (record,) = store.records()
    levels = {angle: level for _, level, angle in pattern(record, store.spec(record.row))}
    for angle in range(-89, 90):
        highest = array_factor(array, angle + np.linspace(-0.5, 0.5, 201), 90).max() / 80
        assert 10 ** (levels[angle] / 20) == pytest.approx(highest, rel=0.3)
    assert levels[50] == pytest.approx(0, abs=0.5)


@pytest.mark.slow
@pytest.mark.alone
def test_the_link_opens_on_the_dashboard(page, paper):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 1900, "height": 1700})  # it draws only the charts in view
    page.set_default_timeout(120_000)
    ui = Command("ui", f"port={free_port()}", cwd=paper.parents[1])
    try:
        link = ui.stdout.readline().strip()
        assert link.startswith("http://127.0.0.1:")
        page.goto(link)
        check_charts(page, oracle.read_csv(paper / "results.csv"))
        page.goto(link.replace("compareRunsMode=CHART", "compareRunsMode=TABLE"))
        page.reload()
        for column in "dipoles", "directivity_dbi", "cautions":
            expect(page.get_by_role("columnheader", name=column).first).to_be_visible()
        expect(page.get_by_text("grating_lobe").first).to_be_visible()
        page.get_by_role("link", name="cs_imdsm θ=").first.click()
        expect(page.get_by_text("peak_3d_db").first).to_be_visible()
        page.get_by_role("tab", name="Artifacts").click()
        page.get_by_text("dipoles.csv").click()
        expect(page.get_by_text("amplitude_db").first).to_be_visible()
    finally:
        family = ui.family()
        ui.send_signal(signal.SIGTERM)
        ui.finished(143)
    assert_ended(family)
    here = link.partition("#")[0]
    assert [url for url in requests if not url.startswith((here, "data:", "blob:"))] == []


def check_charts(page, rows):
    charts = page.locator(".js-plotly-plot")
    expect(charts).to_have_count(4)
    patterns, errors = charts.nth(0), charts.nth(1)
    expect(patterns.locator(".scatterlayer path.js-line").nth(6)).to_be_attached()
    assert patterns.bounding_box()["width"] > 2.5 * errors.bounding_box()["width"]
    curves = patterns.evaluate("(chart) => chart.data.map((trace) => trace.x)")
    assert list(range(-90, 91)) in curves
    expect(errors.locator(".scatterlayer .point").nth(6)).to_be_attached()
    points = errors.evaluate("(c) => c.data.flatMap((t) => t.x.map((x, i) => [x, t.y[i]]))")
    steered = [[int(r["dipoles"]), float(r["error"])] for r in rows if r["theta_ml"] == "-70.0"]
    assert steered and all(point in points for point in steered)
    axes = page.locator(".parcoords .dimension")
    for name in "method", "theta_ml", "alpha", "dipoles", "error":
        expect(axes.filter(has_text=name)).to_have_count(1)
