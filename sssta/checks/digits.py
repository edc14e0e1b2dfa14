"""How many decimals a printed table needs, for an array built from it to keep its levels."""

import math

import numpy as np

from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.model import LIGHT_SPEED
from ..physics.tolerances import NEPERS

SLIP_DB = 0.005  # that the rounding of one column may add to a level: half of its last digit
# Rounding to steps of q moves each drive by q / sqrt(12), and the field by that times |w|. The
# worst lobe meets about this many such deviations in phase with itself.
DEVIATIONS = 2.0
FLOOR_DB = -120.0  # no level is asked below this


def decimals_of(pattern: Pattern | None, frequency: float | None) -> dict[str, int]:
    """For each column. Without a pattern, they are the usual ones."""
    step = _finest_step(pattern) if pattern else math.inf

    def decimals(radians: float, least: int) -> int:
        """For a column whose unit changes a drive by so many radians, or nepers."""
        return least if radians < step else max(least, math.ceil(math.log10(radians / step)))

    position, phase = decimals(2 * np.pi, 4), decimals(math.radians(1), 2)
    found = {"position": position, "delay_periods": position, "amplitude_db": decimals(NEPERS, 2)}
    if frequency:
        found["position_mm"] = max(
            2, position - math.floor(math.log10(1e3 * LIGHT_SPEED / frequency))
        )
        found["delay_ps"] = max(2, position - math.floor(math.log10(1e12 / frequency)))
    return found | {"phase_deg": phase, "residual_phase_deg": phase}


def _finest_step(pattern: Pattern) -> float:
    """The step in each drive, as a share of it, that costs the lowest level `SLIP_DB`."""
    problem, score = pattern.problem, Score(pattern)
    levels = [limit.value for limit in problem.limits if limit.at_most and limit.unit == " dB"]
    levels += [
        bound.max_db for bound in getattr(problem.goal, "bounds", ()) if bound.max_db is not None
    ]
    level = max(np.nanmin([0, score.held_db, *levels]), FLOOR_DB)
    room = 10 ** ((level + score.white_noise_gain_db) / 20) * NEPERS * SLIP_DB
    return float(room * math.sqrt(12) / DEVIATIONS) + 1e-15
