"""What the commands print fits the terminal."""

import pytest

from experiments.console.terminal import print_table, say
from tests.commands import run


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
