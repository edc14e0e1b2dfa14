"""Weights on the steps of the phase shifters and the attenuators: searched, and not only
rounded.
"""

from dataclasses import replace

import numpy as np

from .._types import Complexes, Reals
from ..limits.built import Yield, judged
from ..measures.beam import Beam
from ..measures.cautions import ASTRAY
from ..measures.pattern import Pattern
from ..measures.scorer import Score
from ..physics.model import Antenna
from ..physics.sums import phasors
from ..problem import Problem
from ..problem.coverage import NOMINAL, State
from ..solvers.softmax import IMAGINARY, REAL
from .candidate import Candidate, Stage
from .optimiser import FARTHEST, Optimiser
from .tables import table_of

SECONDS, AIM_SECONDS = 0.4, 0.04  # of counted work: for the design's own aim, and for each other
DENSITY = 10, 5  # samples in a unit of u or v for each wavelength, on a line and on a panel
OFFSETS = 24  # common offsets of phase and gain, from which a shaped beam's codes are sought
PASSES = 8  # over all the elements, in a search that changes one code at a time
FIRM = Stage(256, 0, 0.0)
SPARE = 0.02  # by which that search holds the constraints tighter, in the log of a power
MOST_POLISHED = 300  # elements
DEEPER = 4, 8, 14  # dB: while built arrays break a constraint, it is sought again so much tighter
MOST_SHARING = 10  # aims that share a yield's failures; any more fail together with a neighbour


def coded(problem: Problem, antenna: Antenna, weights: Complexes) -> Complexes:
    """For the design's own aim, with a unit main lobe. The amplitudes serve every aim of a scan."""
    feed, rng, free = problem.feed, np.random.default_rng(0), not problem.feed.equal
    if feed.needs_table:
        if free and feed.gain_step_db:
            smooth = replace(problem, feed=replace(feed, phase_bits=None))
            weights = coded(smooth, antenna, weights)
        problem, free = _at_aim(problem, (0.0, 0.0)), False
    found = _best(problem, antenna, [weights], rng, SECONDS, free)
    gain = Pattern(problem, antenna, found).gain
    return found / (abs(gain) if feed.phase_bits else gain)


def with_table(pattern: Pattern) -> Pattern:
    """With phase codes of its own for each aim of the scan's table.

    They follow from the weights.
    """
    problem, antenna, feed = pattern.problem, pattern.antenna, pattern.problem.feed
    aims, own = feed.coverage.table(feed.scan_step, problem.geometry.planar), pattern.drives()
    # The weights' own phases have been rounded once; those that only steer have not.
    starts, codes = [own, abs(own) * problem.steering(antenna.ports.T, antenna.axes)], [own]
    for index, aim in enumerate(aims[1:]):
        ramp = feed.ramp(antenna.ports, State(*map(np.array, (*aim, 1.0))))
        rng = np.random.default_rng(index)
        codes.append(ramp * _best(_at_aim(problem, aim), antenna, starts, rng, AIM_SECONDS, False))
    listed = problem.covering(listed=aims)
    return replace(
        pattern, problem=replace(listed, feed=replace(listed.feed, codes=np.array(codes)))
    )


def _at_aim(problem: Problem, aim: tuple[float, float]) -> Problem:
    """A built array must keep the constraints at every aim, so each has a part of the failures."""
    limits = [it for it in problem.limits if it.sampled and (it.at_every_aim or not any(aim))]
    if asked := _yield_asked(problem):
        aims = problem.coverage.table(problem.feed.scan_step, problem.geometry.planar)
        limits.append(Yield(100 - (100 - asked.value) / min(len(aims), MOST_SHARING)))
    return replace(problem.covering(listed=(aim,)), limits=tuple(limits))


def _yield_asked(problem: Problem) -> Yield | None:
    """If there are constraints for it to tighten."""
    found = (it for it in problem.limits if isinstance(it, Yield))
    return next(found, None) if problem.constraints else None


def _best(
    problem: Problem,
    antenna: Antenna,
    starts: list[Complexes],
    rng: np.random.Generator,
    seconds: float,
    free: bool,
) -> Complexes:
    """Weights near one of `starts` that lie on the steps, once they are steered to the first
    aim.
    """
    from ..solvers.discrete import each_worst
    from ..solvers.discrete.codes import rounded, search_codes

    feed, ports, size = problem.feed, antenna.ports, abs(starts[0]).max()
    state = feed.coverage.states()[0] if feed.coverage.listed else NOMINAL
    # What turns weights into the phase shifters' own settings, and into the taper.
    loaded = phasors(feed.delays(ports, state)) if feed.coverage.delay else feed.ramp(ports, state)
    to_taper = 1 / (loaded * problem.steering(ports.T, antenna.axes))
    steps = feed.phase_bits, feed.gain_step_db if free else None
    sizes = np.maximum(antenna.extents[:2] + antenna.radiator.detail, 3)
    density = DENSITY[problem.geometry.planar]

    def searched(deeper: float) -> tuple[Complexes, list[Complexes]]:
        """The start, and what is found from it with the constraints so many dB tighter."""
        level = (
            problem.goal.figure(Score(Pattern(problem, antenna, starts[0])))
            if problem.constraints
            else 0
        )
        table = table_of(problem, antenna, 1 / (density * sizes), level + deeper)
        table = table._replace(upper=table.upper * to_taper, beam=table.beam * to_taper)
        options = [start * loaded for start in starts]
        start = options[each_worst(table, np.array(options)).argmin()]
        return start, search_codes(table, start, *steps, rng, seconds, free_amplitudes=free)

    if shaped := problem.goal.shaped or problem.cut.shaped:
        turns = np.exp(2j * np.pi * np.arange(OFFSETS) / OFFSETS / 2 ** (feed.phase_bits or 0))
        options = [rounded(start * loaded * turn, *steps) for start in starts for turn in turns]
    else:
        start, options = searched(0)
        if seconds == AIM_SECONDS and not problem.constraints:
            aimed = (Beam(Pattern(problem, antenna, each / loaded), state) for each in options)
            plain = Beam(Pattern(problem, antenna, rounded(start, *steps) / loaded), state)
            # Sidelobes can be had for a beam that points elsewhere, and no caution looks here.
            most = max(plain.pointing_error, ASTRAY * plain.width)
            return (
                size
                * next((it for it in aimed if it.pointing_error <= most), plain).pattern.weights
            )
    if (problem.constraints or not problem.pencil) and len(loaded) <= MOST_POLISHED:
        spare = np.full(len(problem.constraints), SPARE)
        latest = [_polished(problem, antenna, options, to_taper, steps, spare), *options[:3]]
        tried = list(latest)
        for deeper in DEEPER if _yield_asked(problem) else ():
            built = min(judged(Score(Pattern(problem, antenna, it / loaded))) for it in latest)
            if not built.broken:
                break
            over = np.array(built.excesses)
            spare += np.where(over > 0, over + SPARE, 0).clip(max=FARTHEST)
            fresh = options if shaped else searched(deeper)[1]
            polished = _polished(problem, antenna, fresh + tried, to_taper, steps, spare)
            tried += (latest := [polished, *fresh[:3]])
        options = tried
    options.append(rounded(starts[0] * loaded, *steps))

    def rank(codes: Complexes) -> tuple[float, ...]:
        score = Score(Pattern(problem, antenna, codes / loaded))
        broken, figure, _ = judged(score)
        return not score.keeps_floor, broken, score.residual if problem.least_error else figure

    return size * min(options, key=rank) / loaded


def _polished(
    problem: Problem,
    antenna: Antenna,
    options: list[Complexes],
    to_taper: Complexes,
    steps: tuple[int | None, float | None],
    spare: Reals,
) -> Complexes:
    """From the best option, one code at a time, on the search's own objective with all its
    limits.
    """
    points = antenna.ports - problem.geometry.centre[:, None]
    optimiser = Optimiser(
        problem,
        antenna.extents[:2],
        DENSITY[problem.geometry.planar],
        problem.least_error,
        tabled=True,
    )
    objective = optimiser.objective(first := Candidate.of(points.T, antenna.axes), FIRM, spare)
    point, scratch = first.point, np.zeros_like(first.point)

    def value(codes: Complexes) -> float:
        point[REAL], point[IMAGINARY] = (taper := codes * to_taper).real, taper.imag
        return objective(point, scratch)

    moves: Reals = np.array(
        [2j * np.pi / 2 ** steps[0] if steps[0] else 0, np.log(10) / 20 * (steps[1] or 0)]
    )
    best = min(options, key=value)
    least = value(best)
    for _ in range(PASSES):
        before = least
        for n, move in np.ndindex(len(best), 4):
            trial = best.copy()
            trial[n] *= np.exp(moves[move // 2] * (1 - 2 * (move % 2)))
            if moves[move // 2] and (new := value(trial)) < least:
                best, least = trial, new
        if least == before:
            break
    return best / abs(best).max()
