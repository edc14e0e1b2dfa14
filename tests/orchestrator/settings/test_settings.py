import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.settings.compose import compose_sweep
from experiments.settings.experiment import packaged
from experiments.settings.grid import expand
from experiments.settings.options import DESIGN, RUN
from experiments.settings.record import resolved_text
from experiments.settings.values import parse
from sssta import InputError
from sssta.spec import DEFAULTS
from tests.commands import run

CLEAN = """# Café study
method: [airms, cs_imdsm]
theta_ml: [0, 10, 20]
alpha: 0.5
cases:
  - {gamma: 60, eta: -0.5}
  - {M: 101, epsilon: 0.001}
"""


def ids(*arguments):
    return [design.id for design in expand(compose_sweep(list(arguments)).grids)]


def points(*arguments):
    return [DEFAULTS | d.settings for d in expand(compose_sweep(list(arguments)).grids)]


@pytest.fixture
def study(tmp_path):
    def write(content, name="study.yaml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return f"file={tmp_path / name}"

    return write


def test_the_config_holds_every_setting_at_the_librarys_default():
    settings = packaged(None).settings
    assert set(settings) == {*DESIGN, *RUN} - {"experiment", "file"}
    assert {key: settings[key] for key in DEFAULTS} == {k: [v] for k, v in DEFAULTS.items()}


def test_ids_are_pinned(tmp_path):
    """Users keep these. If this fails, a default or the canonical form has changed: undo that."""
    assert ids("method=airms") == ["d8d4b034a9ee1bf5"]
    assert ids("method=airms", "theta_ml=60", "gamma=55", "alpha=.75") == ["d4385340bf010cd4"]
    (tmp_path / "p.csv").write_text("theta,value\n0,1\n40,0\n")
    assert ids("method=gridless", "max_dipoles=9", f"reference={tmp_path / 'p.csv'}") == [
        "defb555c73c1d731"
    ]
    assert list(DEFAULTS.values())[:25] == [
        *(0, 45, 100, 0.5, 301, 10, 0.8, 10, 1, None, "native", "improved", "least_squares"),
        *("copolar", None, 0, 10, -6, 1e-3, 10, 240, 1, None, "fixed", None),
    ]


def test_an_id_follows_a_patterns_content_and_not_its_name(tmp_path):
    for name, text in ("a", "0,1\n40,0"), ("b", "40.0,0\n0,1"), ("c", "0,1\n41,0"):
        (tmp_path / f"{name}.csv").write_text(f"theta,value\n{text}\n")
    a, b, c = (ids(f"reference={tmp_path / name}.csv") for name in "abc")
    assert a == b != c


AXES = st.fixed_dictionaries(
    {"method": st.lists(st.sampled_from(["ula", "airms", "gridless"]), min_size=1, max_size=3)},
    optional={
        "theta_ml": st.lists(st.integers(-90, 90).map(float), min_size=1, max_size=4),
        "alpha": st.lists(st.sampled_from([0.5, 0.6, 0.7]), min_size=1, max_size=3),
        "M": st.lists(st.sampled_from([101, 301]), min_size=1, max_size=2),
    },
).map(lambda axes: {key: [value] for key, value in DEFAULTS.items()} | axes)


@given(st.lists(AXES, min_size=1, max_size=3))
def test_a_sweep_is_the_union_of_its_products(grids):
    designs = expand(grids)
    keys = list(grids[0])
    wanted = {point for axes in grids for point in product(*(axes[key] for key in keys))}
    found = [tuple((DEFAULTS | design.settings)[key] for key in keys) for design in designs]
    assert (set(found), len(found), len({d.id for d in designs})) == (wanted, *[len(wanted)] * 2)
    backwards = [{key: values[::-1] for key, values in reversed(axes.items())} for axes in grids]
    assert {d.id for d in expand(backwards[::-1])} == {d.id for d in designs}
    ula = [d for d in designs if d.settings["method"] == "ula"]
    assert len({d.work for d in ula}) == len({d.settings.get("theta_ml") for d in ula})


@given(st.integers(-90, 90), st.sampled_from(["{}.0", "{}e0", "{:+}°", "{:04}", " {} deg", "[{}]"]))
def test_the_spelling_of_a_number_changes_no_id(angle, form):
    def id_of(text):
        axes = {key: [value] for key, value in DEFAULTS.items()} | {"method": ["ula"]}
        return expand([axes | {"theta_ml": parse("theta_ml", text, DESIGN["theta_ml"])}])[0].id

    assert id_of(form.format(angle)) == id_of(str(angle))


@given(st.integers(-90, 90), st.integers(-90, 90), st.integers(-30, 30).filter(bool))
def test_a_range_is_pythons_in_exact_decimals(start, stop, step):
    text, wanted = f"range({start / 10},{stop / 10},{step / 10})", range(start, stop, step)
    if wanted:
        assert parse("eta", text, DESIGN["eta"]) == [value / 10 for value in wanted]
    else:
        with pytest.raises(InputError, match="no values"):
            parse("eta", text, DESIGN["eta"])


def test_who_wins(study):
    file = study("method: ula\ngamma: 1\neta: 1\nguard: 1\ncases: [{gamma: 2, eta: 2}, {M: 9}]")
    found = [(p["gamma"], p["eta"], p["guard"], p["M"]) for p in points(file, "-m", "+eta=3")]
    assert found == [(2, 3, 1, 301), (1, 3, 1, 9)]
    assert {p["method"] for p in points(study("experiment: paper\nmethod: ula"))} == {"ula"}


def test_names(study):
    cases = [], ["experiment=PAPER"], [study("M: 9", "paper.yml")], [study("name: 010")]
    assert [compose_sweep(c).run["name"] for c in cases] == ["default", "paper", "paper", "010"]
    assert len(ids(*cases[2])) == 5  # the user's file, and not the packaged one of that name


def test_the_recorded_settings_give_the_same_sweep(study):
    sweep = compose_sweep(["experiment=paper", "tracking.uri=https://me:secret@example.invalid"])
    assert "secret" not in resolved_text(sweep)
    assert ids(study(resolved_text(sweep))) == ids("experiment=paper")


def test_the_atlas_is_large():
    found = points("experiment=atlas")
    assert len(found) >= 1000
    for key in "theta_ml", "M", "alpha", "gamma", "eta", "method":
        assert len({point[key] for point in found}) > 1


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("60", "60°").encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("method", "Method").replace("airms, cs_imdsm", "AIRMS, CS-IMDSM"),
        CLEAN.replace("M:", "m:").replace("-0.5", "-.5").replace("0.001", "1e-3"),
        CLEAN.replace("10,", "010,").replace("-0.5", "−0.5"),
        CLEAN.replace("[0, 10, 20]", "range(0,21,10)"),
        CLEAN.replace("[0, 10, 20]", "[range(0,11,10), 20]"),
        CLEAN.replace("[0, 10, 20]", "0, 10, 20").replace("101", "range(101,102,1)"),
        CLEAN.replace("[0, 10, 20]", "[0,10,20]").replace("0.5\n", "“0.5”\t\n"),
    ],
)
def test_a_file_as_people_write_it(study, content):
    assert ids(study(content)) == ids(study(CLEAN))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("M: 9\ntheta_ml: 10:50:10", r"line 2: .*range\(start,stop,step\)"),
        ("alpha: 0,5", r"line 1: .*0\.5 for one number"),
        ("theta_ml: [12,5, 30,5]", "line 1: .*decimal commas"),
        ("alpha: [0,5]", "line 1: .*with a point"),
        ("cases:\n- {min_spacing: 1,5}", "line 2: .*with a point"),
        ("M: 9\nm: 11", "line 2: M is given twice, first in line 1"),
        ("ray: {num_cpus: 1}\nray.num_cpus: 2", "line 2: .*twice"),
        ("alpah: 0.5", "line 1: .*Did you mean alpha"),
        ("cases:\n\t- {M: 9}", "line 2: .*tab"),
        ("alpha: .nan", "line 1: alpha=.nan"),
        ("alpha: []", "line 1: .*empty list"),
        ("max_dipoles:", "line 1: .*empty"),
        ("cases: []", "line 1: .*at least one"),
        ("cases: [{name: a}]", "line 1: .*top of the file"),
        ("alpha: [[0.5]]", "line 1: .*plain list"),
        ("alpha:0.5", "line 1: .*space after the colon"),
        ("alpha: [0.5\nM: 9", "lines 1 to 2"),
        ("M: 9\n---\nM: 11", "line 2: a second document"),
        ("# nothing", "no settings"),
        ("name: ../up", "line 1: .*folder name"),
        ("out: ${oc.env:HOME}", "line 1: .*interpolation"),
        ("alpha: !!python/object/apply:os.getpid []", "line 1: the tag"),
        ("alpha: " + "[" * 50 + "]" * 50, "line 1: the nesting is over the limit"),
        ("alpha: " + "[" * 5000, "nesting is over the limit"),
        ("M: &a 9\nalpha: [" + "*a," * 2000 + "]", "aliases"),
        ("cases: [&a {<<: *a}]", "nested over the limit"),
        ("#" * 2**21, "over the limit of 1 MiB"),
    ],
    ids=lambda text: text[:30],
)
def test_a_doubtful_file_is_refused_with_its_line(study, content, cause):
    with pytest.raises(InputError, match=rf"study\.yaml.*{cause}"):
        ids(study(content))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("theta_ml=95", "theta_ml=95 .*-90 to 90 degrees"),
        ("method=arims", "method=arims .*Did you mean airms"),
        ("alpha=0,5", r"did you mean 0\.5"),
        ("M=30.5", "whole number"),
        ("M=1e9", "to 100001"),
        ("M=100000 step=0.01", "M must be at most"),
        ("theta_ml=0,60 guard=120", "no sidelobes at theta_ml=0"),
        ("seed=range(0,1e9)", "limit of 100,000"),
        ("seed=range(1000) M=range(2,1000)", "limit of 100,000"),
        ("theta_ml=0 theta_ml=9", "given twice"),
        ("+thetaml=1", "Did you mean theta_ml"),
        ("study.yml", "Did you mean file=study.yml"),
        ("experiment=papr", "Did you mean paper"),
        ("file=missing.yaml", "missing.yaml: cannot read"),
        ("name=..", "folder name"),
        ("name=/tmp/x", "folder name"),
        ("name=mlflow.db", "folder name"),
        ("timeout=0", "above 0"),
        ("tracking.uri=./mlruns", "http"),
    ],
)
def test_a_bad_setting_names_the_key_the_value_and_what_is_allowed(arguments, cause):
    with pytest.raises(InputError, match=cause):
        ids(*arguments.split())


def test_a_refusal_is_short_and_leaves_nothing(tmp_path):
    refused = run("sweep", "gamma=inf", cwd=tmp_path, status=2)
    assert (refused.out, refused.err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])


def test_help_and_a_dry_run_load_nothing_heavy_and_write_nothing(tmp_path):
    env = {"PYTHONPROFILEIMPORTTIME": "1"}
    helped = run("sweep", "--help", cwd=tmp_path, env=env)
    assert all(f"  {key}=" in helped.out for key in DESIGN | RUN)
    assert "min_spacing=0.8" in helped.out
    dry = run("sweep", "--dry-run", "alpha=0.5,0.6", "M=9,11,13", cwd=tmp_path, env=env)
    assert f"{math.prod([5, 2, 3])} designs, 0 already done" in dry.out
    loaded = {line.split("|")[-1].strip() for line in (helped.err + dry.err).splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"ray", "mlflow", "cvxpy", "numba", "scipy.linalg"}
    assert not list(tmp_path.iterdir())


def test_a_pattern_that_could_be_read_two_ways_is_spelled_out(tmp_path):
    (tmp_path / "p.csv").write_text("theta,value_db\n-20,-20\n0,0\n5,0\n20,-20\n")
    told = run("sweep", "reference=p.csv", "dry_run=true", cwd=tmp_path).err
    assert "counts as beam at 0 to 5 degrees, and its other rows as sidelobes" in told
    assert run("sweep", "reference=none", "dry_run=true", cwd=tmp_path).err == ""


def test_a_sweep_by_beamwidth_is_told_what_to_do_instead():
    with pytest.raises(InputError, match="Sweep guard in its place"):
        compose_sweep(["beamwidth=6"])


@pytest.mark.parametrize("typed", ["keep_out=60cm..75cm", "nulls=50/200@-35"])
def test_a_range_where_a_file_is_wanted_is_not_taken_for_a_missing_file(typed):
    with pytest.raises(InputError, match=r"must be .*the path of a CSV file"):
        compose_sweep([typed])
