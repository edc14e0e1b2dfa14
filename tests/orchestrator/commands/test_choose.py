import csv
import io

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import sssta
from experiments.analysis.decision import decide
from experiments.settings.limits import Limit
from sssta.kinds import Frequency
from sssta.spec import SCENARIO
from tests import oracle
from tests.commands import run
from tests.studies import row, stored

ROWS = [
    row("cs", 0, 0.1, 20, meets_spacing=False),
    row("airms", 0, 0.5, 9),
    row("gridless", 0, 1, 6),
]


@pytest.mark.parametrize(
    ("limits", "best", "nearest", "reason"),
    [
        ([], "gridless", None, ""),
        ([("max", "error", 0.5)], "airms", None, ""),
        ([("min", "dipoles", 7)], "airms", None, ""),
        ([("max", "error", 0.2)], None, "airms", "best reached is 0.5. An array that breaks"),
        ([("max", "error", 2), ("max", "dipoles", 4)], None, "gridless", "max.dipoles=4 binds"),
        ([("max", "error", 0.6), ("max", "dipoles", 8)], None, "airms", "not all at once"),
        ([("max", "beamwidth", 9)], None, "gridless", "no array has that figure"),
    ],
)
def test_limits(limits, best, nearest, reason):
    decision = decide(ROWS, "dipoles", [Limit(*limit) for limit in limits])
    assert [r and r["method"] for r in (decision.best, decision.nearest)] == [best, nearest]
    assert reason in decision.reason


def test_frequencies():
    for text in "2.4GHz", "2400 mhz", "2.4e9", "2400000kHz":
        assert Frequency().check("frequency", text) == 2.4e9
    with pytest.raises(ValueError, match="Give its unit"):
        Frequency().check("frequency", "2400")


def test_csv_is_the_best_row_of_each_scenario_and_nothing_else(paper_run):
    chosen = run("choose", "by=dipoles", "max.error=1.05", "format=csv", cwd=paper_run.cwd)
    best = {}
    rows = oracle.read_csv(paper_run.study / "results.csv")
    fit = [r for r in rows if r["meets_spacing"] == "True" and float(r["error"]) <= 1.05]
    for r in sorted(fit, key=lambda r: (int(r["dipoles"]), float(r["error"]))):
        best.setdefault(tuple(r[key] for key in SCENARIO), r)
    printed = list(csv.DictReader(io.StringIO(chosen.out)))
    assert sorted(printed, key=str) == sorted(best.values(), key=str)
    assert chosen.err.count("nothing qualifies") == 11 - len(best) > 0


def test_the_table_is_ready_to_build(paper_run):
    chosen = run("choose", "theta_ml=60", "method=airms", "frequency=1GHz", cwd=paper_run.cwd)
    table = np.array([line.split() for line in chosen.out.splitlines() if " z " in line])
    array = sssta.load_array(paper_run.study, id="d43853")
    millimetres, db, phase = table[:, [2, 4, 5]].astype(float).T
    np.testing.assert_allclose(millimetres, 299.792458 * array.positions, atol=0.006)
    np.testing.assert_allclose(
        10 ** (db / 20) * np.exp(1j * np.radians(phase)),
        array.weights.conj() / abs(array.weights).max(),
        atol=1e-3,
    )


def test_higher_can_be_better_and_the_best_without_a_caution_is_named_too():
    gains = {"airms": (12, "grating_lobe"), "gridless": (10, ""), "ula": (8, "")}
    rows = [row(m, 0, 1, directivity_dbi=d, cautions=c) for m, (d, c) in gains.items()]
    decision = decide(rows, "directivity_dbi")
    assert (decision.best["method"], decision.sound["method"]) == ("airms", "gridless")
    assert decide(rows, "directivity_dbi", [Limit("min", "directivity_dbi", 11)]).sound is None
    assert decide(rows[1:], "directivity_dbi").sound is None


def test_cautions_stand_beside_the_best_on_a_narrow_terminal(paper_run):
    def chosen(*arguments):
        out = run("choose", *arguments, cwd=paper_run.cwd, env={"COLUMNS": "80"}).out
        assert max(map(len, out.splitlines())) <= 80
        return " ".join(out.split())

    words = chosen("theta_ml=80", "by=peak_sidelobe_db")
    assert "Caution (mispointed)" in words and "Every array that qualifies has a caution" in words
    best, _, sound = chosen("theta_ml=30").partition("Best with only a lesser caution: ")
    assert "Caution (grating_lobe)" in best and "dBi" in best and sound.startswith("bcs_imdsm")
    assert "Caution (cross_polarised)" in sound and "Caution (grating_lobe)" not in sound
    assert (
        chosen("theta_ml=30", "max.cautions=1").partition("Best by error: ")[2][:99] == sound[:99]
    )
    assert "max.cautions=0 binds: the best reached is 1" in chosen("theta_ml=30", "max.cautions=0")


def test_a_mask_sets_the_ranking_and_the_study_its_millimetres(tmp_path):
    def chebyshev(count, level):
        taper = {"positions": np.arange(count) / 2, "weights": chebwin(count, level)}
        return sssta.Array(**taper, orientations="x" * count)

    asked = "method=gridless gamma=0 min_spacing=0.5 guard=25 frequency=1GHz max_aperture=3m"
    arrays = chebyshev(8, 46), chebyshev(12, 50), chebyshev(16, 70)  # the first is too wide
    lines = [f"{asked} max_mask_level_db=-45 seed={seed}" for seed in range(3)]
    stored(tmp_path / "runs/masked", dict(zip(lines, arrays, strict=True)))
    out = run("choose", "max_aperture=3m", cwd=tmp_path).out
    assert "Best by dipoles" in out and "dipoles=12 " in out and " 149.8962 " in out
    assert "max_aperture=3000mm" in out and "The methods" not in out
    assert "misses max.mask_level_db=-45" in run("choose", "by=aperture", cwd=tmp_path).out
    scaled = run("choose", "frequency=2GHz", cwd=tmp_path)
    assert " 74.9481 " in scaled.out and "the study is for 1GHz" in scaled.err


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("name=papr", "Did you mean paper"), ("max.eror=1", "max.error"), ("theta_ml=5", "-70")],
)
def test_bad_input(paper_run, argument, cause):
    assert cause in run("choose", argument, cwd=paper_run.cwd, status=2).err


def test_a_measure_that_no_array_has_names_no_best(paper_run):
    out = run("choose", "theta_ml=60", "by=built_level_db", cwd=paper_run.cwd).out
    assert "Best by built_level_db" not in out and "Best by error" in out
    assert "No array that qualifies has a built_level_db" in out
