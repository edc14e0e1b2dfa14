"""The report in headless Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

import sssta
from experiments.page.build import write_report
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.store import Store
from sssta import job
from tests import oracle
from tests.commands import run
from tests.pages import traces
from tests.studies import stored


def test_from_the_table_to_a_design(page, report, paper):
    (paper / "report.html").unlink()
    run("report", cwd=paper.parents[1])
    report(paper / "report.html")
    assert page.locator("h2").all_inner_texts()[:2] == ["Best arrays", "Verdict"]
    pattern = page.locator("#pattern").bounding_box()
    assert pattern["y"] + pattern["height"] < 1000  # on the first screen
    expect(page.locator("#soundness")).to_contain_text("dBi")
    expect(page.locator("#trend-charts .js-plotly-plot")).to_have_count(5)
    expect(page.locator("#maps .js-plotly-plot")).to_have_count(7)
    charts = page.evaluate(
        "[...document.getElementById('trend-charts').children]"
        ".map((chart) => [chart.layout.xaxis.title.text, chart.data])"
    )
    by_m = next(line for line in dict(charts)["M"] if line["name"] == "airms")
    assert by_m["y"][1:] == pytest.approx([0.48, 0.46, 0.45], abs=0.005)  # broadside alone
    assert {line["mode"] for line in dict(charts)["eta (°)"]} == {"markers"}
    expect(page.locator("#parallel .scatterlayer path.js-line").first).to_be_visible()
    (shares,) = traces(page, "shares")  # no other share can be told in this study
    assert shares["x"] == ["imdsm_rule"] and "?" not in str(shares["text"])
    page.select_option("#measure", "seconds")
    page.select_option("#map-y", "")
    page.check("#held")

    page.fill("#filter", "airms error < 1.2 theta_ml>=60")
    expect(page.locator("#count")).to_have_text("1–2 of 2")
    page.click("#table th[title=error]")
    page.click("#table th[title=error]")
    page.locator("#table tbody tr").first.click()
    expect(page.locator("#details")).to_contain_text("d4385340bf010cd4")
    expect(page.locator("#details")).to_contain_text("-14.0")
    expect(page.locator("#details")).to_contain_text("Caution (grating_lobe): a lobe away")
    expect(page.locator("#pattern .scatterlayer path.js-line").first).to_be_visible()

    array, (own, worst, _) = sssta.load_array(paper, id="d43853"), traces(page, "pattern")

    beam = abs(oracle.steering([60], array.positions, array.orientations, 55, 100) @ array.weights)

    def amplitude(gamma):
        S = oracle.steering(own["x"], array.positions, array.orientations, gamma, 100)
        return abs(S @ array.weights) / beam

    np.testing.assert_allclose(10 ** (np.array(own["y"]) / 20), amplitude(55), atol=1e-5)
    both = np.hypot(amplitude(0), amplitude(90))
    np.testing.assert_allclose(10 ** (np.array(worst["y"]) / 20), both, atol=1e-5)
    assert traces(page, "layout")[1]["x"] == pytest.approx(array.positions)
    page.locator("#table tbody input").last.check()
    assert len(traces(page, "pattern")) == 5


def test_from_the_pareto_front_to_a_design(page, report, paper_run):
    report(paper_run.study / "report.html")
    page.locator("select.scenario").last.select_option(label="theta_ml=60 gamma=55 eta=100")
    rows = oracle.read_csv(paper_run.study / "results.csv")
    kept = [r for r in rows if (r["theta_ml"], r["meets_spacing"]) == ("60.0", "True")]
    points = {(int(r["dipoles"]), float(r["error"])) for r in kept}
    unbeaten = [
        a for a in points if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points)
    ]
    front = traces(page, "pareto")[0]
    np.testing.assert_allclose(np.c_[front["x"], front["y"]], sorted(unbeaten), rtol=1e-7)
    page.locator("#pareto .scatterlayer .point").last.click(force=True)
    gridless = next(r for r in kept if r["method"] == "gridless")
    expect(page.locator("#details")).to_contain_text(gridless["id"])


@pytest.mark.slow
def test_what_matters_in_a_sampled_study(page, report, tmp_path):
    drawn = "theta_ml=interval(0,60)", "eta=interval(0,180)", "samples=32"
    run("sweep", "method=ula", "max_aperture=3", *drawn, cwd=tmp_path)
    study = tmp_path / "runs/default"
    report(study / "report.html")
    expect(page.locator("#parallel .scatterlayer path.js-line")).to_have_count(32)
    shares = [r for r in oracle.read_csv(study / "sensitivity.csv") if r["measure"] == "error"]
    (drawn,) = traces(page, "shares")
    assert drawn["x"] == [row["setting"] for row in shares] == ["theta_ml", "eta"]
    assert drawn["z"][0] == pytest.approx([float(row["share"]) for row in shares], abs=1e-4)
    assert drawn["z"][0][0] > 0.7 > 0.1 > drawn["z"][0][1]
    printed = run("choose", cwd=tmp_path).out.partition("What matters")[2].split()
    assert printed[printed.index("ula") + 1 :][:2] == drawn["text"][0]
    assert "too few designs" in run("choose", "theta_ml=interval(0,30)", cwd=tmp_path).out


@pytest.mark.parametrize("method", ["ula", "airms"])  # an array that breaks the spacing, and none
def test_one_design_and_text_that_stays_text(page, report, tmp_path, method):
    markup = "<img src=x onerror=console.error(1)>{{7*7}}"
    (tmp_path / markup).mkdir()
    store = Store(tmp_path / markup, create=True)
    store.plan(designs := expand(compose_sweep([f"method={method}", "alpha=1"]).grids), "")
    store.save([(designs[0], job.run(method, {"alpha": 1}) | {"message": f"</script>{markup}"})])
    report(write_report(store))
    expect(page.locator("h1")).to_have_text(markup)
    expect(page.locator("#details")).to_contain_text(f"</script>{markup}")
    expect(page.locator("#trends")).to_be_hidden()
    expect(page.locator("#trade-off")).to_be_hidden()
    expect(page.locator("#verdict")).to_have_count(0)
    assert page.locator("#pattern").is_visible() == (method == "ula")


def test_shares_that_cannot_be_told_are_left_out(page, report, tmp_path):
    array = sssta.design(sssta.Spec(), "ula")
    tied = {f"method=ula theta_ml={n} eta={10 * n}": array for n in range(3)}
    report(write_report(stored(tmp_path / "study", tied)))
    expect(page.locator("#parallel .scatterlayer path.js-line")).to_have_count(3)
    expect(page.locator("#shares")).to_be_hidden()
    expect(page.locator("#matters")).not_to_contain_text("variance", use_inner_text=True)
