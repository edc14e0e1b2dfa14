"""Shares of variance, on functions whose Sobol indices are known in closed form."""

import numpy as np
import pytest

from experiments.analysis.sensitivity import sensitivity, write_sensitivity
from experiments.analysis.shares import TIED, TOO_FEW
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from sssta.spec import DEFAULTS
from tests import oracle

KEYS = "theta_ml", "gamma", "eta"  # each from 0 to 80 here
G = np.array([0, 1, 9])


def ishigami(u):
    x = (2 * u - 1) * np.pi
    return np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])


def sobol_g(u):
    return np.prod((abs(4 * u - 2) + G) / (1 + G))


_FIRST = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2
_PARTS = 1 / 3 / (1 + G) ** 2
KNOWN = [
    (ishigami, np.array([_FIRST, 49 / 8, 0]) / (_FIRST + 49 / 8 + 0.08 * np.pi**8 / 225)),
    (sobol_g, _PARTS / (np.prod(1 + _PARTS) - 1)),
]


def rows_of(error, *arguments):
    sweep = compose_sweep(list(arguments))
    rows = [DEFAULTS | design.settings for design in expand(sweep.grids, sweep.run["samples"])]
    return [row | {"error": error(row)} for row in rows]


def shares(error, *arguments):
    found = sensitivity(rows_of(error, *arguments), ["error"])
    return {share.setting: share.doubt or share.share for share in found}


@pytest.mark.parametrize(("function", "indices"), KNOWN)
@pytest.mark.parametrize(
    ("axes", "tolerance"),
    [
        ([f"{key}=range(2,80,4)" for key in KEYS], 0.01),  # the midpoints of 20 cells
        ([*(f"{key}=interval(0,80)" for key in KEYS), "samples=1024"], 0.015),
        ([*(f"{key}=interval(0,80)" for key in KEYS), "samples=128"], 0.06),
        (
            ["theta_ml=interval(0,80)", "gamma=range(2,80,4)", "eta=interval(0,80)", "samples=128"],
            0.03,
        ),
    ],
)
def test_known_indices(function, indices, axes, tolerance):
    found = shares(lambda r: function(np.array([r[k] for k in KEYS]) / 80), "method=ula", *axes)
    assert [found[key] for key in KEYS] == pytest.approx(indices, abs=tolerance)


def test_a_small_grid_is_exact_for_words_and_none_too():
    def error(row):  # variances of 9/4 and 1/4, and 1 from the two together
        minimax, capped = row["redesign"] == "minimax", row["max_dipoles"] is None
        return 3 * minimax + capped + 2 * (minimax == capped)

    found = shares(error, "method=gridless", "redesign=minimax,least_squares", "max_dipoles=none,9")
    assert found == pytest.approx({"redesign": 9 / 14, "max_dipoles": 1 / 14})


def test_the_scale_of_a_setting_does_not_matter_and_one_that_is_ignored_has_no_share():
    drawn = "beta1=tag(log,interval(1,1e6))", "M=int(interval(11,1010))", "alpha=interval(0.1,1)"
    found = shares(
        lambda row: np.log10(row["beta1"]) / 6 + 2 * row["M"] / 1000,
        *("method=bcs_imdsm", *drawn, "samples=64"),
    )
    assert found == {
        "beta1": pytest.approx(0.2, abs=0.02),
        "M": pytest.approx(0.8, abs=0.02),
        "alpha": 0,
    }


def test_rounding_is_not_taken_for_an_effect():
    assert shares(lambda row: 1 + 1e-14 * row["eta"], "method=ula", "eta=1,2,3") == {"eta": 0}


def test_where_it_cannot_be_told(tmp_path):
    drawn = "method=airms", "alpha=interval(0.3,0.9)", "M=int(interval(101,401))"
    assert set(shares(lambda row: row["alpha"], *drawn, "samples=16").values()) == {TOO_FEW}
    unsolved = shares(lambda row: row["M"] if row["alpha"] > 0.8 else None, *drawn, "samples=64")
    assert set(unsolved.values()) == {TOO_FEW}
    tied = "method=ula", "gamma=range(40)", "eta=${gamma}", "theta_ml=0,9"
    rows = rows_of(lambda row: row["eta"], *tied)
    assert [share.doubt for share in sensitivity(rows, ["error"])] == ["", TIED, TIED]
    write_sensitivity(tmp_path, sensitivity(rows, ["error"]))
    assert oracle.read_csv(tmp_path / "sensitivity.csv")[:2] == [
        {"method": "ula", "measure": "error", "setting": "theta_ml", "share": "0.0000"},
        {"method": "ula", "measure": "error", "setting": "gamma", "share": ""},
    ]


def test_methods_alone_are_no_sweep():
    assert sensitivity(rows_of(lambda row: 1.0)) == []
