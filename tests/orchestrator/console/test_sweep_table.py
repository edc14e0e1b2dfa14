import pytest

from experiments.console.sweep_table import print_designs, print_tuned
from experiments.settings.limits import Limit
from tests.studies import row

FIGURES = {"aperture": 9.87, "peak_sidelobe_db": -21.2, "white_noise_gain_db": 6.5}
FIGURES |= {"directivity_dbi": 11.3, "mask_level_db": -19.4, "cautions": "grating_lobe"}


@pytest.mark.parametrize("columns", [80, 120])
@pytest.mark.parametrize("drawn", [False, True])
def test_each_design_keeps_one_whole_line(columns, drawn, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(columns))
    asked = {"max_mask_level_db": -20, "imdsm_rule": "paper", **FIGURES}
    rows = [
        row(method, theta, 0.5, gamma=theta / 3, scan=theta / 2, id=f"{i}{theta}abc", **asked)
        | {"alpha": 0.31234 + drawn * i / 10, "beta1": 240 + drawn * i * 111.25}
        for theta in (30, 60)
        for i, method in enumerate(["bcs_imdsm", "airms", "gridless"])
    ]
    print_designs(rows, beside_paper=False)
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= columns
    for each in rows:
        (line,) = (line for line in out.splitlines() if each["id"] in line)
        assert {each["method"], "10", "!-19.4", "11.3", "G"} <= set(line.split())
    assert "a lobe away from the beam" in out and "misses the mask" in out
    assert ("351.25" in out) == drawn and ("9.87" in out or "shows aperture" in out)


def test_what_tuning_found_comes_with_its_cautions(capsys):
    print_tuned([row("airms", 0, 0.5, **FIGURES)], "error", [Limit("max", "dipoles", 9)])
    said = capsys.readouterr().out.partition("airms0: ")[2]
    assert "breaks max.dipoles=9" in said and "11.3 dBi" in said and "(grating_lobe)" in said
