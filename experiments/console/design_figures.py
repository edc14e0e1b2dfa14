"""How the array of `design` does: each limit beside what was reached, and what no limit held."""

import math
from collections.abc import Iterator

import numpy as np

from sssta.limits.built import Trials, Yield
from sssta.limits.mask_file import MaskFile
from sssta.measures import ports
from sssta.measures.beam import Beam
from sssta.measures.cautions import CROSSED_DB
from sssta.measures.scorer import Score
from sssta.measures.sphere import least_directivity
from sssta.physics.model import LIGHT_SPEED, decibels, received
from sssta.posing import problem_of, tolerances_of
from sssta.problem.coverage import NOMINAL, stacked
from sssta.scoring import pattern_in

from ..analysis.goals import SAME_DB, held
from ..analysis.labels import number, soundness
from ..analysis.reached import USUAL_YIELD, Review
from .design_words import Line, beside, direction, over_coverage, state_words

NOTABLE_ERROR = 0.05  # degrees: a peak that is nearer to its aim would print as the aim
NEARLY_LINEAR_DB = 30.0  # an axial ratio
_OF_LAYOUT = {
    "min_spacing": "Spacing",
    "keep_out": "In the zones",
    "min_dipoles": "Number",
    "max_dipoles": "Number",
    "min_white_noise_gain_db": "Noise gain",
}


def figure_lines(review: Review) -> Iterator[Line]:
    for part in (
        _level,
        _nulls,
        _beam,
        _gain,
        _polarisation,
        _coverage,
        _ports,
        _layout,
        _steps,
        _built,
    ):
        yield from part(review)


def _limited(review: Review, setting: str, otherwise: str, where: str = "") -> str:
    if limit := review.of(setting):
        return beside(limit, review.spec.frequency, where)
    return f"{otherwise} {where}".rstrip()


def _at_worst(review: Review) -> str:
    over = over_coverage(review.score.problem)
    return f"at worst over {over}" if over else ""


def _level(review: Review) -> Iterator[Line]:
    row, score = review.row, review.score
    if isinstance(goal := score.problem.goal, MaskFile):
        words = _limited(review, "reference", "", _at_worst(review))
        over, under = goal.extremes(score.pattern, NOMINAL)
        peak = float(decibels(score.pattern.lobes.level.max())) + (under - over) / 2
        gain = "The file's levels are relative to the gain that fits them best, and not to the peak"
        yield "Mask margin", f"{words}. {gain}, which stands at {peak:+z.2f} dB on their scale."
    elif held(row) in row and row["reference"]:
        peak = float(decibels(score.pattern.lobes.level.max()))
        gain = "relative to the gain that fits the file best"
        words = f"{row[held(row)]:z.2f} dB where the file wants no beam, {gain}"
        yield "Mask level", f"{words}. The pattern's own peak is at {peak:+z.2f} dB."
    elif held(row) in row:
        words = _limited(
            review, "max_mask_level_db", f"{row[held(row)]:z.2f} dB", _at_worst(review)
        )
        yield "Mask level", f"{words}. {_sidelobe(review)}"
    if row["reference"] and not score.problem.goal.shaped:
        yield "Error", f"{row['residual']:.3f} from the file's pattern, under the best gain"


def _sidelobe(review: Review) -> str:
    """How the mask level, which is ours, stands to the sidelobe level, which is the reader's."""
    lobe, level = review.row.get("peak_sidelobe_db"), review.row[held(review.row)]
    meaning = "That is the highest level beyond the guard"
    if lobe is None:
        return f"{meaning}, where the wanted polarisation has no sidelobe."
    if lobe > level + SAME_DB:
        return f"{meaning}. Within it, a sidelobe reaches {lobe:z.2f} dB."
    if lobe > level - SAME_DB:
        return f"{meaning}, and here it is the sidelobe level too."
    return f"{meaning}, on a sidelobe or not. The co-polar sidelobe level is {lobe:z.2f} dB."


def _nulls(review: Review) -> Iterator[Line]:
    for limit in review.limits:
        if limit.setting == "nulls":
            yield "Null", beside(limit, review.spec.frequency)


def peak_words(beam: Beam) -> str:
    """Where it really is."""
    problem = beam.pattern.problem
    u, v, n = (float(part[0]) for part in beam.toward(beam.peak))
    if not problem.geometry.planar:
        return direction(problem, math.degrees(math.atan2(v, abs(n))), 90)
    theta, phi = np.degrees([math.atan2(math.hypot(u, v), n), math.atan2(v, u)])
    return direction(problem, theta, phi)


def _beam(review: Review) -> Iterator[Line]:
    row, score = review.row, review.score
    error = row.get("pointing_error", 0)
    if (limit := review.of("max_pointing_error")) or error >= NOTABLE_ERROR:
        off = f"{error:.2f}° from its aim"
        if limit and limit.setting in review.attempt.request.given:  # and not our own second try's
            band = score.problem.coverage.band
            off = beside(limit, None, f"from its aim{' at the centre frequency' if band else ''}")
        yield "Beam's peak", f"at {peak_words(score.beams[0])}, which is {off}"
    words = _limited(
        review, "beamwidth", f"{number(row.get('beamwidth'), '.1f')}°", "at half power"
    )
    if "cross_beamwidth" in row:
        across = f"{row['cross_beamwidth']:.1f}°"
        words += (
            f". Across that cut it is {across}"
            if review.of("beamwidth")
            else f", and {across} across"
        )
    yield "Beamwidth", words


def _gain(review: Review) -> Iterator[Line]:
    row = review.row
    words = soundness(row)[0].removeprefix("Its directivity is ")
    if limit := review.of("min_directivity_dbi"):
        least = beside(limit, review.spec.frequency, _at_worst(review))
        words = f"{least}. At its own aim and frequency, {words}"
    open_behind = row["element"] in ("dipole", "isotropic") and not row["ground"]
    if not row["max_width"]:  # what no mask can remove
        words += (
            f" A line's beam is a cone about the line{', behind it too' if open_behind else ''}."
        )
    elif open_behind:
        words += " A flat array has a mirror image of its beam behind it."
    yield "Directivity", words
    yield from (("", caution) for caution in soundness(row)[1:])


def wanted_axial_ratio_db(review: Review) -> float:
    """Infinite for a linear wave, and for elements that match any."""
    problem = review.score.problem
    gamma, eta = np.radians([problem.coverage.gamma, problem.coverage.eta])
    ellipticity = math.tan(math.asin(abs(math.sin(2 * gamma) * math.sin(eta))) / 2)
    ratio = -float(decibels(ellipticity))
    return ratio if problem.radiator.polarised and ratio < NEARLY_LINEAR_DB else math.inf


def _axial_ratio(ratio_db: float) -> str:
    return f"{ratio_db:z.1f} dB" if ratio_db < NEARLY_LINEAR_DB else "that of a linear wave"


def _polarisation(review: Review) -> Iterator[Line]:
    row, score, wanted = review.row, review.score, wanted_axial_ratio_db(review)
    if math.isfinite(wanted):
        ratios = [beam.axial_ratio_db for beam in score.beams]
        words = f"{_axial_ratio(ratios[0])} toward the aim, where {wanted:z.1f} dB is wanted"
        if len(ratios) > 1:
            words += f"; {_at_worst(review)}, {_axial_ratio(max(ratios))}"
        yield "Axial ratio", words
    notable = math.isfinite(wanted) or "cross_polarised" in row["cautions"]
    if "cross_polar_db" in row and (notable or review.of("max_cross_polar_db")):
        level, where = f"{row['cross_polar_db']:z.1f} dB", "at worst within the half-power beam"
        yield "Cross-polar", _limited(review, "max_cross_polar_db", level, where)
        if (outside := _highest_crossed_db(score)) > max(row["cross_polar_db"] + 1, CROSSED_DB):
            yield "", f"Beside the beam, the orthogonal polarisation rises to {outside:z.1f} dB."


def _highest_crossed_db(score: Score) -> float:
    """In the beam's cut. Between the half-power beam and the guard, no limit holds it."""
    pattern = score.pattern
    return float(
        decibels(received(pattern.field, score.problem.coverage.unwanted(pattern.toward))).max()
    )


def _coverage(review: Review) -> Iterator[Line]:
    """The worst of the aims and the frequencies, for each figure of the beam."""
    score, problem = review.score, review.score.problem
    if not problem.coverage.steered:
        return

    def when(beam: Beam) -> str:
        words = state_words(problem, beam.state, review.spec.frequency)
        return words if problem.coverage.reach else f"used {words}"

    said = []
    if problem.pencil:
        astray = max(score.beams, key=lambda beam: beam.pointing_error)
        widest = max(score.beams, key=lambda beam: beam.width)
        if astray.pointing_error >= NOTABLE_ERROR:
            off = f"{astray.pointing_error:.1f}° off, at {peak_words(astray)}"
            beyond = _beyond_pointing(review, astray)
            said.append(f"the beam peaks {off}, when {when(astray)}{beyond}")
        said.append(f"the beam is {widest.width:.1f}° wide, when {when(widest)}")
    if "directivity_dbi" in review.row:
        least, state = least_directivity(score.pattern)
        said.append(f"{least:z.1f} dBi toward the aim, when {when(Beam(score.pattern, state))}")
    yield from zip(["Worst case", "", ""], said, strict=False)


def _beyond_pointing(review: Review, astray: Beam) -> str:
    limit, coverage = review.of("max_pointing_error"), review.score.problem.coverage
    if not (limit and limit.holds and limit.setting in review.attempt.request.given):
        return ""
    if astray.pointing_error <= limit.asked + NOTABLE_ERROR / 5:
        return ""
    words = ". That is MORE than max_pointing_error, which holds only at its own aim and frequency"
    squints = not coverage.delay and float(astray.state.ratio) != 1
    return words + ("; steering=delay removes the squint" if squints else "")


def mismatch_loss_db(score: Score) -> float:
    """Of what the sources have available, at the design's own aim and frequency."""
    shares = ports.reflections(score.pattern, stacked(np.zeros((1, 2)), [1.0]))[0] ** 2
    powers = abs(score.pattern.drives()) ** 2
    return -float(decibels(math.sqrt(max(1 - shares @ powers / powers.sum(), 0))))


def _ports(review: Review) -> Iterator[Line]:
    row, score = review.row, review.score
    over = over_coverage(score.problem)
    if "active_vswr" in row:
        vswr = row["active_vswr"]
        where = f"at the worst port{f', over {over}' if over else ''}"
        words = _limited(
            review, "max_vswr", f"{vswr:.2f}" if vswr < math.inf else "infinite", where
        )
        yield "Active VSWR", words + ("" if vswr < math.inf else ". That port takes in power.")
    if "realised_gain_dbi" in row:
        least = f"{ports.least_gain(score.pattern)[0]:z.2f} dBi"
        words = _limited(review, "min_realised_gain_dbi", least, _at_worst(review))
        if over:
            words += f". At its own aim and frequency, {row['realised_gain_dbi']:z.2f} dBi."
        yield "Realised gain", words
    if "active_vswr" in row:
        sizes = decibels(score.pattern.weights)
        loss = f"{mismatch_loss_db(score):z.2f} dB{' at its own aim and frequency' if over else ''}"
        yield "Mismatch loss", f"{loss}; the amplitudes span {np.ptp(sizes):.1f} dB"


def _layout(review: Review) -> Iterator[Line]:
    """Zones, and limits that were only assumed, are shown if they are broken."""
    for limit in review.limits:
        stated = limit.setting in review.attempt.request.given and limit.setting != "keep_out"
        if (stated or not limit.holds) and (label := _OF_LAYOUT.get(limit.setting)):
            where = "at the closest" if limit.setting == "min_spacing" else ""
            yield label, beside(limit, review.spec.frequency, where)


def _goal_words(score: Score, level: float, decimals: int = 1) -> str:
    margin = "a mask margin of " if score.problem.goal.shaped else ""
    return f"{margin}{level:z.{decimals}f} dB"


def _steps(review: Review) -> Iterator[Line]:
    problem = review.score.problem
    if aims := problem.coverage.listed:
        rounded = Score(pattern_in(problem_of(review.spec), review.array))
        level = _goal_words(rounded, rounded.reached(rounded.problem.goal), 2)
        table = f"the {len(aims):,} aims of the beam table (scan_step={review.spec.scan_step:g})"
        breaks = ", and does NOT keep the limits" if rounded.meets is False else ""
        between = f"Between them, plain rounding gives {level}{breaks}."
        yield "Phase codes", f"The figures hold at {table}, each with codes of its own. {between}"


def kept_words(review: Review) -> str:
    """What a design that took no account of the tolerances keeps under them."""
    level = _goal_words(review.score, review.built_level)
    return f"of built arrays, {USUAL_YIELD}% keep {level} or better"


def _most_broken(trials: Trials) -> str:
    problem = trials.score.problem
    shares = trials.broken.mean(axis=1)
    limit = (problem.goal, *problem.constraints)[shares.argmax()]
    name = f"{limit.title[0].lower()}{limit.title[1:]} {getattr(limit, 'where', '')}".rstrip()
    return f"The limit that they break most often is that on the {name}: {shares.max():.0%} do."


def _built(review: Review) -> Iterator[Line]:
    score, spec = review.score, review.spec
    errors = tolerances_of(spec).words(
        1000 * LIGHT_SPEED / spec.frequency if spec.frequency else None
    )
    errors = f"with these standard deviations: {errors}."
    if score.problem.radiator.point_sources:
        errors += " Coupling is left out."
    if asked := next((it for it in score.problem.limits if isinstance(it, Yield)), None):
        spread = f"± {asked.uncertainty(score):.1f} (one standard error)"
        words = _limited(review, "min_yield", "", f"{spread} of built arrays keep every limit")
        if math.isfinite(level := review.row.get("built_level_db", math.nan)):
            words += f". {asked.value:g}% of them keep a mask level of {level:z.2f} dB or better"
        count = asked.trials(score).count
        yield "Yield", f"{words}. That is from {count:,} simulated ones {errors}"
        if score.problem.constraints and asked.margin(score) < 0:
            yield "", _most_broken(asked.trials(score))
    elif math.isfinite(review.built_level):
        yield (
            "As built",
            f"{kept_words(review)}, from {review.built.count:,} simulated ones {errors}",
        )
        if score.problem.constraints and 100 * review.built.share_kept < USUAL_YIELD:
            yield "", _most_broken(review.built)
