import csv
import io
import math
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.csv_views import write_dipoles, write_results, write_tables
from experiments.study.folder import held
from experiments.study.store import Store
from experiments.system.faults import Fault
from sssta import InputError, job
from tests import oracle
from tests.commands import run


@pytest.fixture
def stored(tmp_path):
    """A store with two designs planned and the first of them done."""
    designs = expand(compose_sweep(["method=ula", "theta_ml=0,10"]).grids)
    store = Store(tmp_path, create=True)
    store.plan(designs, "")
    store.save([(designs[0], job.run("ula", {}))])
    return store, designs


def test_format_1_opens_whole(tmp_path):
    """The fixture was written by the release that brought in the format. Never write it again."""
    with closing(sqlite3.connect(tmp_path / "study.db")) as db:
        db.executescript((oracle.ROOT / "tests/data/format_1.sql").read_text())
    store = Store(tmp_path)
    write_tables(store)
    rows = oracle.read_csv(tmp_path / "results.csv")
    assert [(row["method"], row["status"]) for row in rows] == [
        *[("gridless", "ok"), ("airms", "no_solution"), ("gridless", "ok")]
    ]
    assert (tmp_path / rows[2]["reference"]).read_text() == "theta,value\n0,1\n40,0\n60,0\n-30,0\n"
    assert len(oracle.read_csv(tmp_path / "dipoles.csv")) == 4
    assert [store.spec(record.row).max_dipoles for record in store.records()] == [2, None, 2]


def test_a_newer_format_is_refused_by_name(stored):
    stored[0].db.execute("PRAGMA user_version = 7")
    with pytest.raises(InputError, match=r"format version 7.*up to version 3"):
        Store(stored[0].folder)


def test_a_file_that_is_no_store_is_refused_and_kept(tmp_path):
    (tmp_path / "study.db").write_text("my notes, " * 50)
    with pytest.raises(InputError, match="cannot be opened as a study"):
        Store(tmp_path, create=True)
    assert (tmp_path / "study.db").read_text() == "my notes, " * 50


def test_a_failure_does_not_replace_a_finished_design(stored):
    store, designs = stored
    store.save([(design, job.run("ula", {}) | {"status": "timeout"}) for design in designs])
    assert [record.row["status"] for record in store.records()] == ["ok", "timeout"]


def test_a_full_disk_is_named_and_leaves_the_study_whole(stored):
    store, designs = stored
    store.db.execute("PRAGMA max_page_count = 1")  # SQLite's own way to be out of space
    with pytest.raises(Fault, match=r"study\.db: database or disk is full"):
        store.save([(designs[1], job.run("ula", {}) | {"message": "x" * 100_000})])
    assert Store(store.folder).count() == 1


def test_a_table_that_is_held_open_is_written_beside_it(stored, monkeypatch, capsys):
    store, replace = stored[0], Path.replace

    def as_on_windows(draft, target):
        if target.name == "results.csv":
            raise PermissionError
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        write_tables(store)
    assert "results.new.csv" in capsys.readouterr().err
    assert len(oracle.read_csv(store.folder / "results.new.csv")) == 1
    write_tables(store)
    assert [path.name for path in store.folder.glob("*results*")] == ["results.csv"]


def test_the_quick_readers_agree_with_the_records(stored):
    store, designs = stored
    result = job.run("ula", {"theta_ml": 10})
    result["dipoles"][0] = [1e-7, "x", -0.0, 0, -math.inf, 1e22, 0.1 + 0.2, "=a,b"]
    store.save([(designs[1], result)])
    write_tables(store)
    write_dipoles(store.records(), text := io.StringIO())
    assert (store.folder / "dipoles.csv").read_text() == text.getvalue()
    assert list(store.rows()) == [record.row for record in store.records()]


def test_only_new_rows_are_made_and_the_tables_are_as_if_written_afresh(tmp_path, monkeypatch):
    designs = expand(compose_sweep(["method=ula", "theta_ml=range(6)"]).grids)
    store, result, made = Store(tmp_path, create=True), job.run("ula", {}), set()
    store.plan(designs, "")
    each, rows = store.each, store.rows
    monkeypatch.setattr(store, "rows", lambda ids=(): made.update(ids) or rows(ids))
    monkeypatch.setattr(store, "each", lambda ids, **how: made.update(ids) or each(ids, **how))

    def written():
        made.clear()
        write_tables(store)
        write_results(store.rows(), results := io.StringIO())
        write_dipoles(store.records(), dipoles := io.StringIO())
        for name, text in ("results.csv", results), ("dipoles.csv", dipoles):
            assert (tmp_path / name).read_bytes() == text.getvalue().encode()
        return [index for index, design in enumerate(designs) if design.id in made]

    store.save([(designs[i], result | {"message": "é\n" * i}) for i in (1, 2, 4)])
    assert (written(), written()) == ([1, 2, 4], [])
    nothing = result | {"status": "no_solution", "dipoles": []}
    store.save([(designs[0], nothing), (designs[2], nothing), (designs[5], result)])
    assert written() == [0, 2, 5]
    store.replace_figures({next(store.records(ids=[designs[4].id])).number: {"error": 7}})
    assert written() == [4]
    for name, damage in (
        ("results.csv", lambda content: content.replace(b"ula", b"ULA")),
        ("dipoles.csv", lambda content: content[:-9]),
        (".rows.index", lambda content: content[:50]),
    ):
        (tmp_path / name).write_bytes(damage((tmp_path / name).read_bytes()))
        assert written() == [0, 1, 2, 4, 5]


def test_text_cannot_become_a_formula():
    write_results([{"message": " =1+1", "theta_ml": -70.0}], text := io.StringIO())
    row = next(csv.DictReader(io.StringIO(text.getvalue())))
    assert (row["message"], row["theta_ml"]) == ("' =1+1", "-70.0")


def test_a_second_sweep_is_told_who_holds_the_study(tmp_path):
    with held(tmp_path / "runs" / "default"):
        assert "is held by process" in run("sweep", cwd=tmp_path, status=2).err


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "runs").touch()
    assert "cannot write in runs/default" in run("sweep", cwd=tmp_path, status=2).err
