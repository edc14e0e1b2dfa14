"""Limits, sites and an infinite VSWR, in every view of a study."""

import math

import pytest

import sssta
from experiments.page.build import write_report
from experiments.study.csv_views import write_tables
from experiments.tracking.mirror import Mirror
from experiments.tracking.owner import owner_of
from experiments.tracking.schema import prepare
from tests import oracle
from tests.commands import client
from tests.pages import settled, traces
from tests.studies import stored

ASKED = "method=ula gamma=0 max_aperture=2 guard=40 pitch=0.5 coupling=scored max_vswr=3"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The first array's weak element takes in more from its neighbour than it sends."""
    arrays = {
        f"{ASKED} nulls=70..80@-6 ula_ridge={last}": sssta.Array(
            positions=[0, 0.5, 1], orientations="xxx", weights=[1, 1, last]
        )
        for last in (0.02, 1)
    }
    return stored(tmp_path_factory.mktemp("runs") / "wires", arrays)


def test_the_tables_and_mlflow_keep_an_infinite_vswr(store):
    write_tables(store)
    assert oracle.read_csv(store.folder / "results.csv")[0]["active_vswr"] == "inf"
    assert sssta.load_results(store.folder)["active_vswr"][0] == math.inf
    prepare(store.folder.parent, lambda **_: None)
    mirror = Mirror(store, None, owner_of(store), lambda **_: None)
    mirror.log(list(store.records()))
    search = client(store.folder).search_runs
    (bad,) = search([mirror.experiment.id], "metrics.active_vswr > 1000")
    (good,) = search([mirror.experiment.id], "metrics.active_vswr < 3")
    assert (bad.data.tags["infinite"], bad.data.metrics["meets"]) == ("active_vswr", 0)
    assert (good.data.tags["infinite"], good.data.metrics["meets"]) == ("none", 1)


def test_the_report_shows_it_with_the_null_and_the_empty_sites(store, page, report):
    bad, good = (row["id"][:6] for row in store.rows())
    report(write_report(store))
    assert good in page.inner_text("#soundness") and bad not in page.inner_text("#picks")
    (null,) = [s for s in page.evaluate("$('pattern').layout.shapes") if s.get("name") == "null"]
    assert (null["x0"], null["x1"], null["y0"]) == pytest.approx((70, 80, -6), abs=0.21)
    assert traces(page, "layout")[-1]["x"] == [1.5, 2]
    for words in "active_vswr>3", "meets=no":
        page.fill("#filter", words)
        (line,) = page.locator("#table tbody tr").all_inner_texts()
        assert bad in line and "∞" in line
    page.click("#table tbody tr")
    assert "breaks max.active_vswr=3" in settled(page).inner_text("#details")
