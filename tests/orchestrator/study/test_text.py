"""Whatever a user's method says, its row stays one row, and its text stays text."""

import csv

import pytest

import sssta
from tests.commands import assert_mirrored, run

# What a method says, and what the study then holds.
SAID = {
    "50%\r=1+1": "50%\r=1+1",
    '\r@x, "y"\r\n-2\n': '\r@x, "y"\r\n-2\n',
    "'=kept": "'=kept",
    "caf\udce9 \ud800": r"caf\udce9 \ud800",
    "a\0b \x1b[2J": r"a\x00b \x1b[2J",
    "é\u2028=1": "é\u2028=1",
}
METHOD = """
import dataclasses, sssta
def say(spec):
    text = {!a}[int(spec.theta_ml)]
    if spec.eta == 1:
        raise sssta.NoSolution(text)
    if spec.eta == 2:
        raise ValueError(text)
    return dataclasses.replace(sssta.design(spec, "ula"), message=text)
"""


@pytest.mark.slow
def test_any_message_is_stored_and_read_back(tmp_path):
    (tmp_path / "my.py").write_text(METHOD.format(list(SAID)))
    settings = "method=my.py:say", f"theta_ml=range({len(SAID)})", "eta=0,1,2", "max_aperture=2"
    assert "\x1b" not in run("sweep", *settings, cwd=tmp_path, status=1).out
    frame = sssta.load_results(study := tmp_path / "runs" / "default")
    for status in "ok", "no_solution":
        assert list(frame[frame["status"] == status]["message"]) == list(SAID.values())
    with (study / "results.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(assert_mirrored(study)) == 3 * len(SAID)
    assert not any(row["message"].lstrip().startswith(tuple("=+-@")) for row in rows)
