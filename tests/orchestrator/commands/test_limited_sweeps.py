"""Sweeps on sites and under limits, from the command to the tables, `choose` and MLflow."""

import numpy as np
import pytest

import sssta
from tests import oracle
from tests.commands import assert_mirrored, run

SITES = {"=A1": 16, "B, 2": 0, "C3": 5.3, "D4": 10.6, "E5": 21.4, "F6": 26.8}
WAVELENGTH = 299.792458 / 28


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    """No weights can make the null at the last aim, which lies within its beam."""
    folder = tmp_path_factory.mktemp("beams")
    lines = (f'"{name}",{at}\n' for name, at in SITES.items())
    (folder / "sites.csv").write_text("name,y_mm\n" + "".join(lines))
    asked = "method=given sites=sites.csv frequency=28GHz element=isotropic guard=30"
    asked += " theta_ml=0,-20,49.9 nulls=50..60@-40 ray.num_cpus=1"
    swept = run("sweep", *asked.split(), cwd=folder)
    swept.cwd, swept.study = folder, folder / "runs/default"
    return swept


def test_a_beam_table_steers_each_aim_in_the_users_order(beams):
    assert "runs/default/beam_table.csv" in beams.out and "min_spacing=5.3mm" in beams.out
    assert "holds 1 beam that cannot keep every limit" in " ".join(beams.err.split())
    assert "max_pointing_error" in beams.err
    table = oracle.read_csv(path := beams.study / "beam_table.csv")
    assert [line["site"] for line in table] == 3 * ["'=A1", *list(SITES)[1:]]
    assert [line["meets"] for line in table[::6]] == ["True", "True", "False"]
    places, angles = np.array([*SITES.values()]) / WAVELENGTH, np.linspace(-90, 90, 1801)
    for start, aim in (0, -20), (6, 0):
        own = table[start : start + 6]
        db, phase = (
            np.array([float(x[key]) for x in own]) for key in ("amplitude_db", "phase_deg")
        )
        drives = 10 ** (db / 20) * np.exp(1j * np.radians(phase))
        field = abs(np.exp(2j * np.pi * np.outer(np.sin(np.radians(angles)), places)) @ drives)
        off = sssta.load_results(beams.study).set_index("id")["pointing_error"][own[0]["id"]]
        assert float(own[0]["theta_ml"]) == aim
        assert abs(angles[field.argmax()] - aim) == pytest.approx(off, abs=0.1)
        assert ("mispointed" in own[0]["cautions"]) == (off > 2)
        assert field[(angles >= 50) & (angles <= 60)].max() < 1.002e-2 * field.max()
        array = sssta.load_array(path, id=own[0]["id"])
        assert array.positions == pytest.approx(np.sort(places))


def test_the_verdicts_reach_pandas_and_mlflow(beams):
    frame, runs = sssta.load_results(beams.study), assert_mirrored(beams.study)
    assert list(frame["meets"]) == [True, True, False]
    assert set(frame["nulls"]) == {"50..60@-40"}
    for id, meets, margin in frame[["id", "meets", "null_margin_db"]].itertuples(index=False):
        metrics = runs[id].data.metrics
        assert (metrics["meets"], metrics["null_margin_db"]) == (meets, margin)


@pytest.mark.slow
def test_choose_names_no_array_that_breaks_its_null(beams):
    def chosen(*more):
        return " ".join(run("choose", "theta_ml=49.9", *more, cwd=beams.cwd).out.split())

    said = chosen("by=directivity_dbi", "nulls=50..60@-40", "sites=sites.csv")
    assert "Nothing qualifies. min.null_margin_db=0 binds" in said and "Nearest miss" in said
    said = chosen("min.meets=0")
    assert "Best by error" in said and "It misses min.null_margin_db=0" in said
    assert said.index("=A1") < said.index("C3")
    kept = run("choose", "min.meets=true", "format=csv", cwd=beams.cwd)
    assert len(kept.out.splitlines()) == 3 and "min.meets=1 binds" in " ".join(kept.err.split())
