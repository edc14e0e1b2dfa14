"""Every setting that names a file goes into ids, the study and the workers in the same way."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import sssta
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.settings.record import files_of, resolved_text
from experiments.study.csv_views import write_tables
from experiments.study.store import Store, array_of
from experiments.tracking.content import content_of
from sssta.files.dipoles import dipole_rows
from sssta.files.touchstone import touchstone_text
from tests import oracle
from tests.ports import Board

TABLES = {
    "sites.csv": "name,y (mm)\nB,150\n=A,0\nC,300\n",
    "zones.csv": "y_min_mm,y_max_mm\n20,40\n",
    "nulls.csv": "theta_min,theta_max,max_db\n50,60,-40\n-60,-50,-30\n",
}
LINE = ("method=gridless", "sites=sites.csv", "keep_out=zones.csv", "frequency=2GHz,3GHz")
ARRAY = sssta.Array(positions=[1, 0], orientations="xx", weights=[1, 1], names=["B, 2", "=A"])

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    monkeypatch.chdir(tmp_path / "mine")
    for name, text in TABLES.items():
        (tmp_path / "mine" / name).write_text(text)


def designs_of(*line):
    return expand(compose_sweep(list(line)).grids)


def spec_of(settings):
    return sssta.Spec(**{key: it for key, it in settings.items() if key != "method"})


def test_a_study_outlives_the_files(tmp_path, monkeypatch):
    sweep = compose_sweep([*LINE, "nulls=none,-40..-30@-50,nulls.csv"])
    designs, store = expand(sweep.grids), Store(tmp_path, create=True)
    store.plan(designs, text := resolved_text(sweep), files_of(sweep))
    result = {"status": "ok", "message": "", "engine": "", "versions": {}, "figures": {}}
    store.save([(design, result | {"dipoles": dipole_rows(ARRAY)}) for design in designs])
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "mine")
    write_tables(store := Store(tmp_path))
    (tmp_path / "settings.yaml").write_text(text)

    assert len({design.work for design in designs}) == 6
    assert [d.id for d in designs_of("file=settings.yaml")] == [d.id for d in designs]
    records = list(store.records())
    for design, record in zip(designs, records, strict=True):
        sent = pickle.dumps(design.settings)
        assert b"y (mm)" not in sent
        assert store.spec(record.row) == spec_of(design.settings) == spec_of(pickle.loads(sent))
        assert array_of(record).names == ("=A", "B, 2")
    assert store.spec(records[3].row).sites.places[0, 1] == pytest.approx(1.501, abs=1e-3)
    assert content_of(records[1]).params["nulls"] == "-40..-30@-50"
    rows = oracle.read_csv(tmp_path / "results.csv")
    assert rows[1]["nulls"] == "'-40..-30@-50"
    for key, name in ("sites", "sites"), ("keep_out", "zones"), ("nulls", "nulls"):
        assert (tmp_path / rows[2][key]).read_text() == TABLES[f"{name}.csv"]
    assert [d["site"] for d in oracle.read_csv(tmp_path / "dipoles.csv")[:2]] == ["'=A", "B, 2"]
    assert sssta.load_array(tmp_path, id=designs[0].id).names == ("=A", "B, 2")
    assert sssta.load_results(tmp_path)["nulls"][1] == "-40..-30@-50"


def test_an_id_follows_the_meaning(tmp_path):
    def id(sites, nulls="30..40@-50"):
        (tmp_path / "other.txt").write_text(sites)
        line = "method=gridless", "frequency=2GHz", f"nulls={nulls}"
        return designs_of(*line, f"sites={tmp_path / 'other.txt'}")[0].id

    (tmp_path / "one.csv").write_text("Theta min;Theta max;Max (dB)\n30;40,0;-50\n")
    first = id(TABLES["sites.csv"])
    assert first == id("y_cm;Label\r\n15,0;B\r\n0;'=A\r\n30;C\r\n", tmp_path / "one.csv")
    assert first != id(TABLES["sites.csv"].replace("150", "151"))
    assert first != id(TABLES["sites.csv"].replace("C", "D"))
    assert first != id(TABLES["sites.csv"], "30..40@-51")


def test_sectors_in_a_study_file(tmp_path):
    (tmp_path / "s.yaml").write_text("method: gridless\nnulls: [30..40@-50, -35@-45.5 dB, null]\n")
    found = [str(d.settings.get("nulls")) for d in designs_of(f"file={tmp_path / 's.yaml'}")]
    assert found == ["30..40@-50", "-35@-45.5", "None"]


@pytest.mark.parametrize("sites", ["none", "some.csv"])
def test_a_study_keeps_the_ports_patterns_in_one_file(sites, tmp_path, monkeypatch):
    board = Board()
    board.hfss(tmp_path / "mine/ports", frequencies=[2.9e9, 3e9, 3.1e9])
    hertz = np.array([2.9e9, 3e9, 3.1e9])
    Path("a.s4p").write_text(touchstone_text(hertz, np.array([board.s(at) for at in hertz])))
    Path("some.csv").write_text("port,y_mm\n3,130\n1,0\n")
    line = "method=gridless element=ports touchstone=a.s4p frequency=3GHz bandwidth=0,5"
    sweep = compose_sweep([*line.split(), f"sites={sites}"])
    designs, store = expand(sweep.grids), Store(tmp_path, create=True)
    store.plan(designs, text := resolved_text(sweep), files_of(sweep))
    result = {"status": "ok", "message": "", "engine": "", "versions": {}, "figures": {}}
    store.save([(design, result | {"dipoles": []}) for design in designs])
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "mine")
    write_tables(store := Store(tmp_path))
    (tmp_path / "settings.yaml").write_text(text)

    assert [d.id for d in designs_of("file=settings.yaml")] == [d.id for d in designs]
    for design, row in zip(designs, store.rows(), strict=True):
        spec = store.spec(row)
        assert spec == spec_of(pickle.loads(pickle.dumps(design.settings)))
        assert len(spec.element) == len(spec.sites) == len(spec.touchstone.s(1.0))
        assert len(spec.element) == (4 if sites == "none" else 2)
        assert spec.element.covers(1.02) == bool(spec.bandwidth)
