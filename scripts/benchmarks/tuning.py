"""What tuning reaches, beside Sobol points at the same budget. Nothing here is timed."""

import io
from contextlib import redirect_stdout
from typing import Any

import pandas as pd

import sssta

from .timing import Figures, Run

MOST_DIPOLES, MOST_ERROR = 10, 1.5
EQUAL = 0.001  # share by which two figures may differ, and count as a draw
GOALS = {"error": ("dipoles", MOST_DIPOLES), "dipoles": ("error", MOST_ERROR)}


def _best(frame: pd.DataFrame, measure: str) -> pd.Series:
    """By method and scenario; infinite where no design is within the limit."""
    limited, most = GOALS[measure]
    within = ((frame[limited] <= most) & frame.meets_spacing).fillna(False)
    ruled = frame.method.str.endswith("imdsm") & (frame.imdsm_rule == "paper")
    names = frame.method.where(~ruled, frame.method + " (paper rule)")
    figures = frame[measure].astype(float).where(within, float("inf"))
    return figures.groupby([names, frame.theta_ml]).min()


def _listed(figures: pd.Series) -> str:
    return ", ".join(f"{value:.3g}".replace("inf", "none") for value in figures)


def beside_sobol(run: Run) -> Figures:
    def swept(**settings: Any) -> pd.DataFrame:
        limits = dict.fromkeys(("dipoles", "error")) | settings.pop("max", {})
        here = {"ray": {"address": None}, "tracking": {"uri": None}, "out": run.scratch}
        with redirect_stdout(io.StringIO()):
            return sssta.sweep(experiment="tuning", max=limits, **here, **settings)

    sampled = swept(tune=None)
    once = {"alpha": 0.5, "M": 301, "beta1": 240, "tune": None}
    gridless = swept(method="gridless", max_dipoles=range(3, MOST_DIPOLES + 3), **once)
    yield "theta_ml, in the order of the lists below", _listed(sorted(set(sampled.theta_ml)))
    for measure, (limited, most) in GOALS.items():
        goal = f"least {measure} with {limited} at most {most}"
        tuned, sobol = (
            _best(swept(tune=measure, max={limited: most}), measure),
            _best(sampled, measure),
        )
        for name, figures in tuned.groupby(level=0):
            yield f"{goal}: {name}", f"tuned {_listed(figures)}; Sobol {_listed(sobol[name])}"
        yield f"{goal}: gridless, at each max_dipoles", _listed(_best(gridless, measure))
        better, worse = (tuned < (1 - EQUAL) * sobol).sum(), (sobol < (1 - EQUAL) * tuned).sum()
        ratio = (tuned / sobol)[(tuned + sobol) < float("inf")]
        yield (
            f"{goal}: tuning beside Sobol points",
            f"better in {better} of {len(tuned)} searches, worse in {worse}; "
            f"{ratio.mean():.3f} times their {measure} on average, where both found one",
        )
