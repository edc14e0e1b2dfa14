"""What the page needs to draw a scenario: its picks, its mask, its states and its element.

The script knows no kind of element. It reads each one's field from a table that the model fills.
"""

import base64
from itertools import pairwise
from typing import Any

import numpy as np

from sssta import Spec
from sssta.physics.directions import Directions, cosd, sind
from sssta.physics.elements import Element
from sssta.physics.model import LIGHT_SPEED, Radiator
from sssta.plot.levels import states_drawn
from sssta.problem import Problem

from ..analysis.decision import decide
from ..analysis.goals import (
    BEST,
    aim,
    default_ranking,
    own_requirement,
    requirements,
    stated,
    usable,
)
from ..analysis.labels import scenario_name, soundness
from ..study.store import Row

MOST_MASKS = 4  # among the picks; a sampled level would give one for each design
SAME = 1e-9  # of the greatest field
_TURNED, _ROUND = (181, 181), (1441, 1)  # a table's samples of theta and phi


def scenario(spec: Spec, problem: Problem, rows: list[Row], element: int) -> dict[str, Any]:
    cut, coverage = problem.cut, problem.coverage
    own = (cut.gammas == cut.gammas[cut.main]) & (cut.etas == cut.etas[cut.main])
    shown = own & (cut.values != 0) & (not cut.corners)
    zone = problem.zone
    return {
        "name": scenario_name(rows[0]),
        "aim": aim(rows),
        "picks": _picks(rows),
        "element": element,
        "ground": spec.ground,
        "millimetres": spec.frequency and 1000 * LIGHT_SPEED / spec.frequency,
        "beam": [coverage.theta, coverage.phi, coverage.gamma, coverage.eta],
        "spans": np.clip(getattr(zone.region, "spans", ()), -9, 9).tolist(),
        "panel": spec.planar
        and {
            "sides": [spec.max_width, spec.max_aperture],
            "outline": spec.outline,
            "guards": problem.guards.tolist(),
        },
        "held": {"sphere": zone.sphere, "copolar": zone.copolar},
        "states": _states(problem) if coverage.steered else [],
        "limits": [_segments(problem, side) for side in (1, 2)] if cut.corners else None,
        "wanted": [cut.angles[shown].tolist(), abs(cut.values)[shown].round(8).tolist()],
    }


def _picks(rows: list[Row]) -> list[tuple[str, int | None, str]]:
    """Each one's title, row and words. The first is what `choose` names."""
    # Where every array breaks the spacing, those are shown, and marked, rather than nothing.
    loose = not any(map(usable, rows))
    picks = {}
    for mask in stated(rows)[:MOST_MASKS]:
        kept = f"under {mask.value:g} dB" if mask.side == "max" else "within the limits"
        picks[f"Fewest dipoles {kept}"] = decide(rows, "dipoles", [mask], loose)
    for measure in default_ranking(rows), aim(rows):
        picks[BEST[measure]] = decide(rows, measure, (), loose)
    if not stated(rows):
        if requirements(rows):
            within = [row for row in rows if not own_requirement(row).excess(row)]
            picks["Fewest dipoles within alpha"] = decide(within, "dipoles", (), loose)
        picks["Lowest peak sidelobe"] = decide(rows, "peak_sidelobe_db", (), loose)
    found = [(title, pick.best) for title, pick in picks.items()]
    if sound := next(iter(picks.values())).sound:
        found.insert(1, ("The same, with no caution", sound))
    return [
        (title, row["index"], " ".join(soundness(row))) if row else (title, None, "")
        for title, row in found
    ]


def _states(problem: Problem) -> list[list[float]]:
    """The u, v and n of each aim, and its frequency ratio."""
    coverage = problem.coverage
    return [
        np.round([*np.ravel(coverage.aim(state)), state.ratio], 8).tolist()
        for state in states_drawn(coverage)
    ]


def _segments(problem: Problem, side: int) -> list[list[float]]:
    """A mask file's lower or upper limit, as the angle and the level at each end."""
    bounds = [(bound.theta, bound[side]) for bound in getattr(problem.goal, "bounds", ())]
    pairs = [*pairwise(bounds), *zip(bounds, bounds, strict=True)]
    return [
        [start, a, end, b]
        for (start, a), (end, b) in pairs
        if a is not None and b is not None and (start < end or a == b)
    ]


def element_table(element: Element) -> dict[str, Any]:
    """Its field in free space, by theta, phi, orientation and component, as pairs of float32.

    Theta runs from 0 to 180 degrees and phi to 360. One that changes nothing has one sample.
    """
    fields = _fields(element, 19, 20)
    size = SAME * abs(fields).max()
    if abs(fields - fields[:1, :1]).max() <= size:
        fields = fields[:1, :1]
    else:
        fields = _fields(element, *_ROUND if abs(fields - fields[:, :1]).max() <= size else _TURNED)
    values = np.ascontiguousarray(fields, dtype="<c8")
    return {
        "shape": values.shape,
        "values": base64.b64encode(values.tobytes()).decode(),
        "frontOnly": len(values) > 1 and not values[len(values) // 2 + 1 :].any(),
    }


def _fields(element: Element, thetas: int, phis: int) -> Any:
    theta, phi = np.linspace(0, 180, thetas)[:, None], np.linspace(0, 360, phis)
    toward = Directions(sind(theta) * cosd(phi), sind(theta) * sind(phi), cosd(theta)).flat()
    fields = Radiator(element).fields(toward)[: len(element.orientations)]
    return np.moveaxis(fields, -1, 0).reshape(thetas, phis, *fields.shape[:2])
