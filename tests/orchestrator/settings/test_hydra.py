"""Hydra's grammar, flags and interpolations, and the points that are drawn from intervals."""

import time

import numpy as np
import pytest
import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.settings.options import DESIGN
from experiments.settings.record import resolved_text
from experiments.settings.values import parse
from sssta import InputError
from sssta.spec import DEFAULTS
from tests.commands import run


def designs(*arguments):
    sweep = compose_sweep(list(arguments))
    return expand(sweep.grids, sweep.run["samples"])


def values(keys, *arguments):
    return [tuple((DEFAULTS | d.settings)[k] for k in keys.split()) for d in designs(*arguments)]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding)

    return write


@pytest.mark.parametrize(
    "text",
    [
        *("range(0,10,step=5)", "range(start=1,stop=4)", "range(3)", "range (9, 0, step = -4)"),
        *("sort(3,1,2)", "sort(3,1,2,reverse=true)", "sort(sweep=choice(10,9))", "choice(1,2)"),
        *("sort(range(0,9,3),reverse=true)", "int(1.7,2.2)", "float(range(1,3))", "1_0,2e1"),
    ],
)
def test_a_sweep_holds_what_hydra_says_it_does(text):
    theirs = list(OverridesParser.create().parse_override(f"eta={text}").sweep_iterator())
    assert parse("eta", text, DESIGN["eta"]) == theirs


@pytest.mark.parametrize(
    ("key", "text", "wanted"),
    [
        ("eta", "sort(60°, 010, −5)", [-5, 10, 60]),
        ("eta", "RANGE(0°,021,step=10 deg),45", [0, 10, 20, 45]),
        ("eta", "choice(range(2),7)", [0, 1, 7]),
        ("eta", "sort(range(0,10,3),reverse=true)", [9, 6, 3, 0]),  # Hydra's own ends at -2
        ("eta", '"1,2"', [1, 2]),
        ("max_dipoles", "null,none,~,3", [None, None, None, 3]),
        ("method", "'ula',\"AIRMS\",CS-IMDSM", ["ula", "airms", "cs_imdsm"]),
        ("method", "sort([ula,airms])", ["airms", "ula"]),
        ("method", "glob(*_imdsm,exclude=st*)", ["cs_imdsm", "bcs_imdsm"]),
    ],
)
def test_our_spellings_hold_inside_hydras_forms(key, text, wanted):
    assert parse(key, text, DESIGN[key]) == wanted


def test_a_path_in_a_list_stays_as_it_was_typed(write):
    names = ["é (1).csv", "run[2].csv", "010", "a\\b=c.csv", "it's.csv"]
    for angle, name in enumerate([*names, "x,y.csv"], 20):
        write(name, f"theta,value\n0,1\n{angle},0\n")
    found = parse("reference", ",".join([*names, "'x,y.csv'"]), DESIGN["reference"])
    assert [reference.name for reference in found] == [*names, "x,y.csv"]


PIECES = "range( sort( interval( int( tag( glob( choice( log , , ) ) [ ] { ' \\ = step= 1 0.5 ° a"


@given(st.sampled_from(["alpha", "M", "method"]), st.lists(st.sampled_from(PIECES.split())))
def test_any_text_gives_values_or_a_refusal_that_names_the_key(key, pieces):
    try:
        assert parse(key, "".join(pieces), DESIGN[key])
    except InputError as error:
        assert key in str(error)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("hydra/launcher=joblib", "hydra/launcher is not offered. Ray"),
        ("+hydra/sweeper=optuna", "hydra/sweeper is not offered.*tune="),
        ("hydra.run.dir=x", "hydra.run.dir is not offered.*out="),
        ("experiment@here=paper", "key@package"),
        ("-cn other", "--config-name is not offered"),
        ("--cfg hydra", "--cfg hydra is not offered"),
        ("--config-dir", "experiment/NAME.yaml"),
        ("~alpha=0.5", "~alpha alone"),
        ("~alpah", "Did you mean alpha"),
        ("~alpha alpha=1", "both given and dropped"),
        ("eta=shuffle(1,2)", r"shuffle\(\), which is not offered"),
        ("eta=tag(fine,range(3))", "tag that is not offered"),
        ("eta=range(0,10,stop=5)", "multiple values for argument 'stop'"),
        ("eta=range(0,10", "Close each bracket"),
        ("eta=" + "[" * 500, "nested over the limit"),
        ("method=glob(x*)", "matches nothing"),
        ("alpha=interval(0.3,0.9)", "samples=64"),
        ("alpha=interval(0.9,0.3)", "lower end to a higher"),
        ("theta_ml=interval(0,95)", "both ends"),
        ("eta=tag(log,interval(0,9))", "above 0"),
        ("alpha=0.2,interval(0.3,0.9)", "not an interval in a list"),
        ("M=interval(11,99) solver=${M}", "interval is for a number"),
        ("guard=interval(80,120) samples=8", "leaves no sidelobes"),
        ("alpha=interval(0.3,0.9) samples=30000", "limit of 100,000"),
        ("name=${oc.env:HOME}", "none reads the environment"),
        ("name=${${out}}", "only interpolations"),
        ("out=${tracking.uri}", "password"),
        ("eta=${gama}", "Did you mean gamma"),
        ("eta=${gamma} gamma=${eta}", "circle"),
        ("name=${eta} eta=1,2", "name takes one value"),
        ("gamma=${eta}", "gamma=100 is not allowed"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_not_offered_is_refused_by_name(arguments, cause):
    with pytest.raises(InputError, match=cause):
        designs(*arguments.split())


def test_a_tilde_takes_a_setting_back_to_its_default(write):
    write("s.yaml", "experiment: atlas\nname: mine\ncases: [{method: ula, guard: 5}]")
    dropped = "~theta_ml", "~gamma", "~eta", "~alpha", "~guard"
    assert values("M guard alpha", "file=s.yaml", *dropped) == [(151, 10, 0.5), (301, 10, 0.5)]
    assert values("M guard", "file=s.yaml", "~experiment") == [(301, 5)]
    assert len(designs("experiment=paper", "~cases")) == 5
    assert compose_sweep(["file=s.yaml", "~name"]).run["name"] == "s"


def test_a_reference_ties_two_settings_in_each_design(write):
    links = "eta=-${theta_ml}", "theta_ml=${gamma}"
    tied = values("gamma eta theta_ml", "method=ula", "gamma=10,20", *links)
    assert tied == [(10, -10, 10), (20, -20, 20)]
    write("s.yaml", "method: ula\nname: at_${gamma}_${now:%Y}\neta: [0, '${gamma}']\ngamma: 5")
    years = [time.strftime("%Y")]
    sweep = compose_sweep(["file=s.yaml", "gamma=30"])
    assert sweep.run["name"] in [f"at_30_{year}" for year in (*years, time.strftime("%Y"))]
    assert (sweep.dated, sweep.grids[0]["eta"]) == (True, [0, 30])


def test_a_users_experiments_build_on_one_another_and_on_ours(write):
    write("c/experiment/site.yml", "# @package _global_\ntheta_ml: 60°\nguard: 010", "utf-16")
    write("c/experiment/My-Scan.yaml", "defaults: [minimax, site, _self_]\nguard: 12")
    write("c/experiment/late.yaml", "defaults: [_self_, site]\nguard: 12\nmethod: ula")
    arguments = ["--config-dir", "c", "+experiment=My-Scan"]
    assert set(values("theta_ml guard redesign", *arguments)) == {
        (60, 12, "least_squares"),
        (60, 12, "minimax"),
    }
    assert compose_sweep(arguments).run["name"] == "My-Scan"
    assert values("guard", "--config-dir=c", "experiment=late") == [(10,)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("paper", "M: 9", "name of a packaged experiment"),
        ("mine", "alpah: 1", "line 1: .*Did you mean alpha"),
        ("mine", "defaults: [mine]", "a second time"),
        ("mine", "defaults: ['${oc.env:HOME}']", r"experiment=\$\{oc.env:HOME\} is not allowed"),
        ("mine", "defaults:\n- override /hydra/launcher: ray", "line 2: .*launchers"),
        ("mine", "hydra:\n  searchpath: [pkg://os]", "line 1: Hydra's own setting"),
    ],
)
def test_a_users_experiment_is_read_as_strictly_as_a_study_file(write, name, text, cause):
    write(f"c/experiment/{name}.yaml", text)
    with pytest.raises(InputError, match=cause):
        designs("-cd", "c", f"experiment={name}")


def test_cfg_job_prints_a_study_file_and_runs_nothing(write, tmp_path):
    arguments = "experiment=minimax", "eta=1,2", "tracking.uri=https://me:secret@example.invalid"
    printed = run("sweep", *arguments, "--cfg", "job", cwd=tmp_path).out
    tree = yaml.safe_load(printed)
    assert (tree["eta"], tree["M"], tree["out"], tree["name"]) == ([1, 2], 301, "runs", "minimax")
    assert ("secret" in printed, list(tmp_path.iterdir())) == (False, [])
    write("s.yaml", printed)
    assert designs("file=s.yaml") == designs(*arguments)


DRAWN = "alpha=interval(0.3,0.9)", "M=int(interval(101,104))", "beta1=tag(log,interval(10,1000))"


def test_the_points_are_scipys_and_every_method_meets_them():
    found = values("method M alpha beta1", "method=airms,bcs_imdsm", *DRAWN, "samples=64")
    assert [p[1:] for p in found[::2]] == [p[1:] for p in found[1::2]]
    M, alpha, beta1 = np.array([point[1:] for point in found[::2]]).T
    cube = qmc.Sobol(3, rng=0).random(64)
    assert alpha == pytest.approx(0.3 + 0.6 * cube[:, 1], abs=1e-5)
    assert beta1 == pytest.approx(10 * 100 ** cube[:, 2], rel=1e-4)
    assert [list(M).count(m) for m in range(101, 105)] == [16] * 4


def test_more_samples_begin_with_the_fewer():
    few, more = (designs(*DRAWN, f"samples={count}") for count in (5, 37))
    assert (more[:25], len(more)) == (few, 5 * 37)


def test_the_first_point_is_pinned():
    """Ids follow the points. If this fails, users' sampled studies would be computed again."""
    assert values("M alpha beta1", "method=ula", *DRAWN, "samples=1") == [(102, 0.87847, 519.17)]


def test_intervals_in_a_file_its_cases_and_its_record(write):
    write(
        "s.yaml",
        "samples: 4\ngamma: interval(0,90)\neta: ${gamma}\ncases:\n"
        "- {method: airms, M: tag(log,int(interval(11,401)))}\n- {method: ula}",
    )
    found = values("gamma eta", "file=s.yaml")
    assert found[:4] == found[4:] == [(gamma, gamma) for gamma, _ in found[:4]]
    write("again.yaml", resolved_text(compose_sweep(["file=s.yaml"])))
    assert designs("file=again.yaml") == designs("file=s.yaml")
