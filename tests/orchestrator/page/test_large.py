"""The report of a study that is too large to show whole. Its limits are set low here."""

from itertools import product

import pytest
from playwright.sync_api import expect

from experiments.commands import report as command
from experiments.page import drawing, gallery, listing
from experiments.page.build import write_report
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.store import Store
from sssta import InputError, job
from tests.pages import settled, traces
from tests.studies import row


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Three scenarios of eight designs. The least error is always off the coarser grid."""
    monkeypatch.setattr(listing, "MOST_LISTED", 12)
    monkeypatch.setattr(gallery, "MOST_DRAWN", 5)
    monkeypatch.setattr(gallery, "MOST_WHOLE", 2)
    settings = "method=ula max_aperture=2 min_spacing=0.5 theta_ml=0,10,20 ula_ridge=range(1,9)"
    (folder := tmp_path / "large").mkdir()
    store = Store(folder, create=True)
    store.plan(designs := expand(compose_sweep(settings.split()).grids), "")
    for design in designs:
        result = job.run("ula", {k: v for k, v in design.settings.items() if k != "method"})
        result["figures"]["error"] = 1 + abs(design.settings["ula_ridge"] - 4)
        store.save([(design, result)])
    return store


def test_a_thinned_grid_is_still_a_grid(monkeypatch):
    monkeypatch.setattr(listing, "MOST_LISTED", 100)
    axes = ["ula", "cs"], range(40), [None, *range(1, 10)]
    rows = [row(method, angle, max_dipoles=count) for method, angle, count in product(*axes)]
    kept = listing.thinned(rows, ["theta_ml", "max_dipoles"])
    points = [(each["method"], each["theta_ml"], each["max_dipoles"]) for each in kept]
    assert 50 < len(points) <= 100
    assert set(points) == set(product(*map(set, zip(*points, strict=True))))
    assert {angle for _, angle, _ in points} >= {0, 32}


@pytest.mark.slow
def test_it_says_what_it_leaves_out_and_the_command_that_it_gives_adds_it(study, page, report):
    report(path := write_report(study))
    expect(page.locator("header")).to_contain_text("24 designs: 24 ok. 3 scenarios.")
    listed = page.evaluate("rows.length")
    assert 12 + 3 <= listed < 24
    expect(page.locator("#thinned")).to_contain_text(f"lists {listed} designs")
    expect(page.locator("#drawn")).to_contain_text("patterns of 5 arrays and the maps of 2")
    expect(page.locator("#details")).to_contain_text("ula_ridge=4")
    expect(page.locator("#sphere")).to_be_visible()
    expect(page.locator("#trend-charts .js-plotly-plot")).to_have_count(2)
    assert page.evaluate("$('trend-charts').lastChild.data[0].x") == [1, 3, 5, 7]

    page.fill("#filter", page.evaluate("rows.find((row) => row.drawing === null).id"))
    page.locator("#table tbody tr").click()
    expect(settled(page).locator("#pattern")).to_be_hidden()
    expect(page.locator("#layout")).to_be_visible()
    advice = page.locator("#undrawn code").inner_text().split()
    unlisted = min({each["id"] for each in study.rows()} - set(page.evaluate("data.columns.id")))
    assert advice[:2] == ["sssta", "report"]
    command.main([*advice[2:-1], f"{advice[-1]},{unlisted[:8]}"])
    write_report(study)  # as the next sweep does
    text = path.read_text()
    with page.context.browser.new_page() as again:
        again.set_content(text)
        for id in advice[-1].removeprefix("id="), unlisted:
            again.fill("#filter", id)
            again.locator("#table tbody tr").click()
            assert traces(again, "pattern")[0]["name"] == f"ula {id[:6]}"
            expect(again.locator("#sphere")).to_be_visible()
            expect(again.locator("#undrawn")).to_be_hidden()
    with pytest.raises(InputError, match="id=zz is not in this study"):
        command.main([f"out={study.folder.parent}", "id=zz"])


def test_each_drawing_is_computed_once_until_its_result_or_its_code_changes(study, monkeypatch):
    drawn, real = [], drawing.drawing
    monkeypatch.setattr(drawing, "drawing", lambda *a, **k: drawn.append(1) or real(*a, **k))

    def computed():
        drawn.clear()
        return write_report(study).read_text(), len(drawn)

    text, count = computed()
    assert (count, computed()) == (5, (text, 0))
    with study.db:
        study.db.execute("UPDATE results SET finished = 1 WHERE number = 4")
    assert computed() == (text, 1)
    monkeypatch.setattr(gallery, "scorer_digest", lambda: "another")
    assert computed() == (text, 5)
    (study.folder / gallery.FILE).write_text('{"asked": 3')
    assert computed() == (text, 5)
