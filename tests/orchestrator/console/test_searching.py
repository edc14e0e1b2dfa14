import math
import sys

from experiments.console.searching import Display
from sssta.runtime.crew import Progress


def shown(capsys, seconds, steps=100):
    """What a search at one count says, on a clock of the test's own."""
    now = [0.0]
    display = Display(lambda: now[0])
    for step in range(steps + 1):
        now[0] = seconds * step / steps
        display.tell(Progress(1024, step / steps, -31.26 if step else math.inf))
    display.end()
    out, err = capsys.readouterr()
    assert out == ""
    return err


def test_a_log_has_no_line_for_a_short_design_and_few_for_a_long_one(capsys):
    assert shown(capsys, 10) == ""
    first = " ".join(shown(capsys, 100).split())
    assert first.startswith("Trying 1,024 elements, best so far about -31.3 dB; 0:01:24 left")
    assert 10 < shown(capsys, 3600, 3600).count("Trying") < 30


def test_a_terminal_has_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert shown(capsys, 1) == ""
    err = shown(capsys, 10, 10)
    assert ("━" in err, "-31.3 dB" in err, "0:00:05 left" in err) == (True, True, True)


def test_compiling_is_said_once(capsys):
    display = Display()
    display.compiling()
    display.compiling()
    assert capsys.readouterr().err.count("Compiling") == 1
