"""What the commands print fits the terminal."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from experiments.console.terminal import command, print_table, say
from tests.commands import assert_mirrored, run


@pytest.mark.parametrize("columns", [80, 120])
def test_a_wide_table_goes_on_below_and_loses_no_cell(columns, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(columns))
    cells = [[f"row{r}", *(f"cell_{r}_{c:02}" for c in range(20))] for r in range(2)]
    print_table(["name", *(f"title{c}" for c in range(20))], [cells[0], None, cells[1]])
    lines = capsys.readouterr().out.splitlines()
    assert columns - 12 < max(map(len, lines)) <= columns
    for name, *own in cells:
        assert [word for line in lines if name in line for word in line.split()[1:]] == own


def test_prose_breaks_between_words_and_only_on_a_terminal(monkeypatch, capsys):
    text = "see " + "/a-long/path" * 9 + " for -12.5 dB " * 9
    monkeypatch.setenv("COLUMNS", "80")
    say(text)
    lines = capsys.readouterr().out.splitlines()
    assert (" ".join(lines).split(), [len(line) > 80 for line in lines].count(True)) == (
        text.split(),
        1,
    )
    monkeypatch.delenv("COLUMNS")
    say(text)
    assert capsys.readouterr().out == text + "\n"


def test_help_fits_and_begins_with_the_common_settings(tmp_path):
    helped = run("sweep", "--help", cwd=tmp_path, env={"COLUMNS": "80"}).out
    assert max(map(len, helped.splitlines())) <= 80
    places = [helped.index(f"\n  {key}=") for key in ("method", "name", "guard", "out", "beta1")]
    assert places == sorted(places)


@pytest.mark.parametrize("outlet", ["a closed pipe", "a full disk"])
def test_a_sweep_ends_its_work_when_its_output_cannot_be_written(outlet, tmp_path):
    if outlet == "a closed pipe":  # as `2>&1 | head` leaves it
        reader, writer = os.pipe()
        os.close(reader)
    else:
        writer = os.open("/dev/full", os.O_WRONLY)
    line = [sys.executable, "-m", "experiments.sweep", "method=ula", "max_dipoles=3"]  # has a note
    done = subprocess.run(line, cwd=tmp_path, stdout=writer, stderr=writer, timeout=300)
    os.close(writer)
    assert done.returncode == (141 if outlet == "a closed pipe" else 1)
    assert (tmp_path / "runs/default/report.html").exists()
    assert len(assert_mirrored(tmp_path / "runs/default")) == 1


@pytest.mark.parametrize("way", ["on the path", "off the path", "not installed"])
def test_printed_advice_runs_our_code_and_not_the_users(way, tmp_path, monkeypatch):
    (tmp_path / "experiments.py").write_text("raise SystemExit('a module of the user')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent if way == "on the path" else "/bin"))
    if way == "not installed":
        monkeypatch.setattr("sysconfig.get_path", lambda *_: str(tmp_path))
    advice = command("report")
    assert (advice == "sssta report") == (way == "on the path")
    assert "sssta report name=" in subprocess.check_output(
        f"{advice} --help", shell=True, text=True
    )
