"""The mask, with the limits that are like it, as a table for the searches over discrete choices."""

import numpy as np

from .._types import Reals
from ..physics.model import Antenna, delays
from ..problem import Problem
from ..solvers.discrete import Table
from . import packing
from .candidate import Demands
from .point_sources import PointSources
from .port_fields import Fields


def table_of(
    problem: Problem, antenna: Antenna, steps: Reals, level_db: float, *, real: bool = False
) -> Table:
    """It acts on the taper, which may be known to be `real`.

    Each constraint is scaled to stand at its limit where the mask is at `level_db`.
    """
    ratios = problem.goal.ratios(problem, steps)
    for limit in problem.constraints:
        ratios += [
            each.under(-level_db) for each in limit.ceilings(problem, steps) if each.of_lobes
        ]
    if problem.radiator.point_sources and not np.ptp(antenna.axes):
        pairs = PointSources(problem, steps, Demands(ratios, [])).merged(antenna.axes[:1])
        parts = [
            packing.folded(part, prune=True) if real else part for pair in pairs for part in pair
        ]
        rows = [
            np.sqrt(forms.real[:, 0].clip(0)) * _delays(waves, antenna) for waves, forms in parts
        ]
        fields = [each[None] for each in rows]
    else:
        steering = problem.steering(antenna.ports.T, antenna.axes)
        fields = [part * steering for part in Fields.of(problem, antenna, Demands(ratios, [])).goal]
    uppers, most = fields[::2], max(map(len, fields))
    upper = [np.pad(part, [(0, most - len(part)), (0, 0), (0, 0)]) for part in uppers]
    states = np.repeat(np.arange(len(uppers)), [part.shape[1] for part in uppers])
    beams = np.array([part[0, 0] for part in fields[1::2]])
    return Table(np.concatenate(upper, axis=1).transpose(1, 0, 2), states, beams)


def _delays(waves: Reals, antenna: Antenna) -> np.ndarray:
    blocks = np.array_split(waves, 1 + len(waves) * len(antenna.axes) // 2**20)
    return np.concatenate([delays(block, antenna.ports.T, rough=True) for block in blocks])
