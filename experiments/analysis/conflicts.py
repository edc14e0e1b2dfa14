"""Requirements that defeat themselves, whatever the search does, each explained in a sentence."""

import math
from collections.abc import Iterator

import numpy as np

from sssta import Spec
from sssta.posing import problem_of
from sssta.problem import Problem

NOTABLE_SQUINT = 0.5  # of the way from the beam to the guard's edge
WHOLE_SQUINT = 0.9  # from here on, the beam's top is as good as beyond the edge
EQUAL_DB = -13.0  # the sidelobes of equal amplitudes, which stand in where no level is asked
TOO_SHORT = 1.15  # times a line's length; weights that are barely buildable win back as much


def conflicts(spec: Spec, *, poor: bool) -> Iterator[str]:
    """Unless the result is `poor`, only what no design can escape is worth words."""
    if not (problem := problem_of(spec)).pencil:
        return
    yield from _squint(problem, WHOLE_SQUINT if not poor else NOTABLE_SQUINT)
    if poor:
        yield from _grating_lobe(spec, problem)
        yield from (_small_panel if spec.planar else _short_line)(spec, problem)


def _aims(problem: Problem) -> np.ndarray:
    """u and v, shape (A, 2)."""
    coverage = problem.coverage
    return np.array([coverage.aim(state)[:2] for state in coverage.states(90, 0, 32)])[:, :, 0]


def _squint(problem: Problem, least: float) -> Iterator[str]:
    """With phases that are set at the centre, the beam's sine goes as one over the frequency."""
    band, aims = problem.coverage.band, _aims(problem)
    if problem.coverage.delay:
        return
    shares = np.hypot(*(aims / problem.guards).T) * band / (1 - band)
    if (share := shares.max()) < least:
        return
    sine = float(np.hypot(*aims[shares.argmax()]))
    aim, peak = (math.degrees(math.asin(min(it, 1))) for it in (sine, sine / (1 - band)))
    moved = f"to {peak:.1f}°" if peak < 90 else "past the horizon"
    effect = (
        "That squint uses up the guard, so the beam itself counts as a sidelobe, in any design."
        if share >= WHOLE_SQUINT
        else f"That squint takes {share:.0%} of the guard, and the beam must fall within the rest."
    )
    yield (
        f"At the low end of the band, a beam that is aimed {aim:.3g}° from broadside squints "
        f"{moved}. {effect} steering=delay removes the squint; a wider guard allows for it."
    )


def _grating_lobe(spec: Spec, problem: Problem) -> Iterator[str]:
    """Elements on a lattice are all in phase again one reciprocal step away from the beam."""
    if not spec.pitch or (spec.planar and spec.stagger):
        return
    aims, ratio = _aims(problem), 1 + problem.coverage.band
    beams = abs(aims) if problem.coverage.delay else abs(aims) / ratio
    pitches = {"pitch": (spec.pitch, 1)}
    if spec.planar:
        pitches["pitch_x"] = spec.pitch_x or spec.pitch, 0
    for key, (pitch, axis) in pitches.items():
        reach = beams[:, axis] + np.sqrt((1 - beams[:, 1 - axis] ** 2).clip(0))
        if pitch > (clear := 1 / (ratio * reach.max())) + 1e-9:
            yield (
                f"With a {key} of {pitch:.3g} wavelengths, a grating lobe is in view, and only the "
                f"element's own pattern can lower it. That ends under {clear:.3g} wavelengths."
            )


def _dolph(level_db: float) -> float:
    """Dolph's beam falls to 1/R of its peak within acosh(R) / (pi L) in sines: for L = 1."""
    return math.acosh(10 ** (-level_db / 20)) / math.pi


def _small_panel(spec: Spec, problem: Problem) -> Iterator[str]:
    """Along each side, a panel's pattern is that of a line."""
    level = spec.max_mask_level_db or EQUAL_DB
    sines = _dolph(level) / np.maximum([spec.max_width, spec.max_aperture], 1e-3)
    if np.any(sines > TOO_SHORT * problem.guards) and sines.max() < 1:
        across, along = np.degrees(np.arcsin(sines))
        yield (
            f"On a panel of this size, the beam needs about {along:.0f}° along y and {across:.0f}° "
            f"along x to fall to {level:g} dB, whatever the number of elements. "
            "Give guard and guard_x somewhat more than those, or give beamwidth."
        )


def _short_line(spec: Spec, problem: Problem) -> Iterator[str]:
    level = spec.max_mask_level_db or EQUAL_DB
    needed = _dolph(level) / problem.guards[1]
    if needed > TOO_SHORT * spec.max_aperture:
        yield (
            f"To fall to {level:g} dB within {spec.guard:g}° of this beam, a line "
            f"needs about {needed:.3g} wavelengths, whatever its number of elements. This one has "
            f"{spec.max_aperture:.3g}."
        )
