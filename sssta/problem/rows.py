"""The rows of (S, p) in one state. A pattern file, a polarisation, the sphere and a panel are only
other rows.

Rows are weighted so that the squared error means the same everywhere: a mean power of the
sidelobes, times the number of samples in a cut.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import Directions, in_cut, joined, orthogonal, polarisation, side, sind
from .coverage import NOMINAL, State
from .cut import every_step
from .geometry import Outline
from .regions import wave_grid

if TYPE_CHECKING:
    from . import Problem

PANEL_DENSITY = 3  # samples in a unit of u or v, for each wavelength; 2 is the sampling limit
LEAST_PANEL = 4.0  # wavelengths; a smaller panel is sampled as one of this size
CUT_SAMPLES = 180  # that a panel's rows stand for: those of a line at the default `step`
TURNS = 8  # samples round a cone, and as many more for each wavelength of the element's detail


class Rows(NamedTuple):
    toward: Directions  # (K,)
    polarisations: Complexes  # (3, K)
    weights: Reals
    p: Complexes  # already times the weights

    @classmethod
    def join(cls, *parts: "Rows") -> "Rows":
        toward, *rest = zip(*parts, strict=True)
        return cls(joined(*toward), *(np.concatenate(each, axis=-1) for each in rest))

    def take(self, chosen: np.ndarray) -> "Rows":
        return Rows(self.toward.take(chosen), *(part[..., chosen] for part in self[1:]))


def wanted_rows(problem: "Problem") -> Rows:
    """In the nominal state. The cut's own samples come first, unless only its beam is one."""
    cut, phi, zone = problem.cut, problem.coverage.phi, problem.zone
    toward, polarised = in_cut(cut.angles, phi), problem.radiator.polarised
    # The paper's basis turns over at broadside. A pattern file's does not, so its values do.
    signs = side(cut.angles) if polarised else np.ones(len(cut.angles))
    fields = signs * polarisation(toward, cut.gammas, cut.etas, phi)
    rows = Rows(
        toward, fields, cut.weights, cut.weights * cut.values * (signs if cut.shaped else 1)
    )
    if zone.region.planar or zone.sphere:
        return Rows.join(rows.take(~cut.quiet), mask_rows(problem, NOMINAL))
    if zone.copolar or not polarised:
        return rows
    quiet = toward.take(cut.quiet)
    cross = polarisation(quiet, *orthogonal(cut.gammas[cut.quiet], cut.etas[cut.quiet]))
    zeros = np.zeros(len(quiet.v), dtype=complex)
    return Rows.join(rows, Rows(quiet, signs[cut.quiet] * cross, cut.weights[cut.quiet], zeros))


def mask_rows(problem: "Problem", state: State) -> Rows:
    """The samples at which the pattern is held down."""
    coverage, (region, sphere, copolar, _) = problem.coverage, problem.zone
    turns = region.turns(sphere, TURNS * (1 + int(np.ceil(problem.radiator.detail))))
    if region.planar:
        steps = panel_steps(problem.geometry)
        (u, v), share = wave_grid(coverage, state, steps), CUT_SAMPLES * steps.prod() / np.pi
    else:
        u = v = sind(every_step(problem.cut.step))
        share = 1.0
    held = region.holds(u, v, coverage.aim(state))
    toward = region.toward(u[held, None], v[held, None], turns[None]).flat()
    fields = [coverage.wanted(toward)]
    if not copolar and problem.radiator.polarised:
        fields.append(coverage.unwanted(toward))
    weights = np.full(len(toward.v), np.sqrt(share / len(turns)))
    return Rows.join(*(Rows(toward, each, weights, 0j * weights) for each in fields))


def panel_steps(geometry: Outline) -> Reals:
    """Between a panel's rows, in u and in v."""
    return 1 / (PANEL_DENSITY * np.maximum(2 * geometry.half, LEAST_PANEL))
