"""What the last release with format 2 stored opens whole."""

import pickle
import shutil
import sqlite3

import pytest

import sssta
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.csv_views import COLUMNS, write_tables
from experiments.study.rescoring import rescore
from experiments.study.store import Store
from tests import oracle

DATA = oracle.ROOT / "tests/data/format_2"
OLD = oracle.read_csv(DATA / "old/results.csv")
HELD = ("error", "mask_level_db", "peak_sidelobe_db", "beamwidth", "directivity_dbi")


@pytest.fixture
def store(tmp_path):
    shutil.copy(DATA / "old/study.db", tmp_path)
    return Store(tmp_path)


def test_its_columns_keep_their_places():
    assert COLUMNS[: len(OLD[0])] == tuple(OLD[0])
    assert "sites" in COLUMNS[len(OLD[0]) :]


def test_its_tables_and_files_come_back(store):
    write_tables(store)
    rows = oracle.read_csv(store.folder / "results.csv")
    assert [{key: row[key] for key in OLD[0]} for row in rows] == OLD
    dipoles = oracle.read_csv(DATA / "old/dipoles.csv")
    assert oracle.read_csv(store.folder / "dipoles.csv") == [d | {"site": ""} for d in dipoles]
    assert (store.folder / rows[0]["element"]).read_bytes() == (DATA / "patch.ffd").read_bytes()
    assert (store.folder / rows[2]["reference"]).read_bytes() == (DATA / "mask.csv").read_bytes()


def test_its_designs_keep_their_ids_and_figures(store):
    designs = expand(compose_sweep([f"file={DATA / 'study.yaml'}"]).grids)
    assert [design.id for design in designs] == [row["id"] for row in OLD]
    store.plan(designs)
    rescore(store)
    assert store.db.execute("PRAGMA user_version").fetchone() == (3,)
    assert len(store.states(designs)) == len(OLD)
    for old, row in zip(OLD, store.rows(), strict=True):
        assert (row["element"], row["reference"] or "") == (old["element"], old["reference"])
        for key in filter(old.get, HELD):
            assert row[key] == pytest.approx(float(old[key]), abs=0.02), key


def test_its_pickles_work():
    spec, array, measures = pickle.loads((DATA / "designs.pickle").read_bytes())
    assert (array.names, spec.sites) == ((), None)
    assert sssta.evaluate(spec, array).error == pytest.approx(measures.error)


@pytest.mark.parametrize("writable", [True, False])
def test_designs_that_shared_a_result_each_get_their_own_verdict(tmp_path, writable):
    shutil.copy(DATA / "levels.db", path := tmp_path / "study.db")
    store = Store(tmp_path)
    (old,) = {(r.number, r.finished, str(r.dipoles)) for r in store.records()}
    if not writable:
        store.db = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
    rescore(store)
    verdicts = [(row["max_mask_level_db"], row.get("meets")) for row in store.rows()]
    assert verdicts == 2 * [(None, None), (-10, True), (-60, False)]
    assert {(r.finished, str(r.dipoles)) for r in store.records()} == {old[1:]}
    assert len({record.number for record in store.records()}) == 3

    line = "method=ula max_aperture=2 min_spacing=0.5 guard=30 max_mask_level_db=none,-10,-60,-5"
    store.plan(designs := expand(compose_sweep([*line.split(), "seed=0,1"]).grids))
    assert len(store.states(designs)) == 6  # only the new level is to be computed
    assert {(row["max_mask_level_db"], row.get("meets")) for row in store.rows()} == set(verdicts)
