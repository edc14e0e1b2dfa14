"""The rows of (S, p) in one state. A pattern file, a polarisation, the sphere and a panel are only
other rows.

Rows are weighted so that the squared error means the same everywhere: a mean power of the
sidelobes, times the number of samples in a cut.
"""

from typing import NamedTuple

import numpy as np

from .._types import Complexes, Reals
from ..physics.directions import (
    Directions,
    in_cut,
    joined,
    on_cones,
    orthogonal,
    over_disc,
    polarisation,
    side,
    sind,
)
from ..physics.model import Radiator
from ..spec import Spec
from .coverage import ON_EDGE, Coverage, State
from .cut import Cut, every_step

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


def wanted_rows(spec: Spec, radiator: Radiator, coverage: Coverage, cut: Cut) -> Rows:
    """In the nominal state. The cut's own samples come first, unless only its beam is one."""
    toward = in_cut(cut.angles, coverage.phi)
    # The paper's basis turns over at broadside. A pattern file's does not, so its values do.
    signs = side(cut.angles) if radiator.element.polarised else np.ones(len(cut.angles))
    fields = signs * polarisation(toward, cut.gammas, cut.etas, coverage.phi)
    p = cut.weights * cut.values * (signs if spec.reference else 1)
    rows = Rows(toward, fields, cut.weights, p)
    if spec.planar or spec.sidelobes == "sphere":
        beam = Rows(toward.take([0]), fields[:, :1], rows.weights[:1], rows.p[:1])
        return Rows.join(beam, mask_rows(spec, radiator, coverage, coverage.states()[0]))
    if spec.sidelobes == "copolar" or not radiator.element.polarised:
        return rows
    quiet = toward.take(cut.quiet)
    cross = polarisation(quiet, *orthogonal(cut.gammas[cut.quiet], cut.etas[cut.quiet]))
    zeros = np.zeros(len(quiet.v), dtype=complex)
    return Rows.join(rows, Rows(quiet, signs[cut.quiet] * cross, cut.weights[cut.quiet], zeros))


def mask_rows(spec: Spec, radiator: Radiator, coverage: Coverage, state: State) -> Rows:
    """The samples at which a pencil beam's pattern is held down."""
    toward, weight = (_panel if spec.planar else _line)(spec, radiator, coverage, state)
    fields = [coverage.wanted(toward)]
    if spec.sidelobes != "copolar" and radiator.element.polarised:
        fields.append(polarisation(toward, *orthogonal(spec.gamma, spec.eta), coverage.phi))
    ones = np.ones(len(toward.v))
    return Rows.join(*(Rows(toward, each, weight * ones, 0j * ones) for each in fields))


def _line(
    spec: Spec, radiator: Radiator, coverage: Coverage, state: State
) -> tuple[Directions, float]:
    v = sind(every_step(spec.step))
    nearest, visible = coverage.into_spans(v, coverage.steer(state, coverage.aim(state)))
    count = TURNS * (1 + int(np.ceil(radiator.detail))) if spec.sidelobes == "sphere" else 1
    turns = (np.arange(count) * 360 / count + 180) % 360 - 180
    masked = v[visible & (abs(nearest - v) <= ON_EDGE)]
    return on_cones(masked[:, None], turns[None]).flat(), count**-0.5


def panel_steps(spec: Spec) -> Reals:
    """Between a panel's rows, in u and in v."""
    return 1 / (PANEL_DENSITY * np.maximum([spec.max_width, spec.max_aperture], LEAST_PANEL))


def _panel(
    spec: Spec, radiator: Radiator, coverage: Coverage, state: State
) -> tuple[Directions, float]:
    steps = panel_steps(spec)
    u, v = panel_grid(coverage, state, steps)
    sides = [False, True] if spec.sidelobes == "sphere" else [False]
    toward = joined(*(over_disc(u, v, behind) for behind in sides))
    return toward, float(np.sqrt(CUT_SAMPLES * steps.prod() / np.pi / len(sides)))


def panel_grid(coverage: Coverage, state: State, steps: Reals) -> tuple[Reals, Reals]:
    """u and v in the mask. Their wave vectors lie on one grid about the beam's, in every state."""
    aim = coverage.aim(state)
    steer = coverage.steer(state, aim)
    axes = []
    for step, beam, shift in zip(steps, coverage.beam[:2], steer[:2], strict=True):
        low, high = (np.array([-1, 1]) * state.ratio - beam - shift) / step
        axes.append((np.arange(np.ceil(low), high + 1e-9) * step + beam + shift) / state.ratio)
    u, v = np.meshgrid(*axes, indexing="ij")
    masked = coverage.in_mask(u, v, aim)
    return u[masked], v[masked]
