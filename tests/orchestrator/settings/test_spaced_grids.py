"""A sweep takes its spacing from its sites, unless one is stated."""

import pytest

from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.settings.record import files_of, resolved_text
from sssta import InputError


def designs(line):
    return expand((sweep := compose_sweep(line.split())).grids, sweep.run["samples"])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text("y_mm\n0\n70\n40\n130\n")
    (tmp_path / "stated.yaml").write_text("pitch: 0.5\ncases: [{min_spacing: 0.8}, {gamma: 0}]\n")


@pytest.mark.parametrize(
    ("line", "spacings"),
    [
        ("pitch=0.5", [0.5]),
        ("pitch=0.1,0.5,0.6,none", [0.8, 0.5, 0.6, 0.8]),
        ("pitch=0.5 min_spacing=0.8", [0.8]),
        ("file=stated.yaml", [0.8, 0.5]),
        ("experiment=masks pitch=0.6", [0.5, 0.5]),
        ("experiment=masks pitch=0.6 ~min_spacing", [0.6, 0.6]),
        ("sites=sites.csv frequency=2.99792458GHz,5.99584916GHz", [0.3, 0.6]),
        ("pitch=interval(0.05,0.2) samples=2", [0.8, 0.8]),
    ],
)
def test_the_spacing_and_its_replay(line, spacings, tmp_path):
    found = designs(line := f"method=ula {line}")
    assert [each.settings.get("min_spacing", 0.8) for each in found] == pytest.approx(spacings)
    sweep = compose_sweep(line.split())
    (tmp_path / "settings.yaml").write_text(resolved_text(sweep))
    for name, file in files_of(sweep).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(file.content)
    assert [each.id for each in designs("file=settings.yaml")] == [each.id for each in found]


def test_a_drawn_pitch_needs_its_spacing_stated():
    with pytest.raises(InputError, match="min_spacing must be stated"):
        designs("pitch=interval(0.4,0.7) samples=2")
    for each in designs("pitch=interval(0.4,0.7) samples=2 min_spacing=${pitch}"):
        assert each.settings["min_spacing"] == each.settings["pitch"]


def test_given_is_run_only_when_it_is_named():
    for line in "pitch=0.5", "pitch=0.5 method=glob(*)":
        assert "given" not in {each.settings["method"] for each in designs(line)}
