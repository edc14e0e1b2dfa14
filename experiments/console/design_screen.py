"""What `design` concludes: its verdict, what the array does not give, and the remedies."""

import math
from collections.abc import Iterable, Iterator

from ..analysis.conflicts import conflicts
from ..analysis.goals import SAME_DB, held
from ..analysis.reached import USUAL_YIELD, Reached, Review
from ..analysis.remedies import Remedy
from ..analysis.requirement import Attempt
from ..settings.arguments import spelled
from .design_figures import NEARLY_LINEAR_DB, kept_words, peak_words, wanted_axial_ratio_db
from .design_words import Line, asked, elements, figure
from .terminal import say

LABEL = 15  # columns
POOR_DB = -10.0  # a mask level above which it is worth saying what stands in the way


def print_lines(lines: Iterable[Line]) -> None:
    for label, text in lines:
        say(f"{label:<{LABEL}}{text}", LABEL)


def print_place(label: str, place: object) -> None:
    """On one line, so that it can be copied."""
    print(f"{label:<{LABEL}}{place}")


def verdict(attempt: Attempt, review: Review | None) -> Iterator[str]:
    """In paragraphs. There is no `review` where no array was found."""
    if not review:
        yield f"NOT MET. No array was found: {attempt.result['message']}."
    elif not attempt.met:
        misses = "; ".join(_miss(limit, review.spec.frequency) for limit in review.broken)
        yield f"NOT MET. The nearest miss has {elements(review.row)}: {misses}."
    else:
        yield _success(review)
    if review:
        yield from _hidden_lobe(review)
        yield from _pointing(review)
        yield from _polarisation(review)
    cautions = attempt.row.get("cautions", "")
    high = attempt.row.get("mask_level_db", -math.inf) > POOR_DB
    poor = not attempt.met or high or "grating_lobe" in cautions
    yield from conflicts(attempt.request.spec, poor=poor)


def _miss(limit: Reached, frequency: float | None) -> str:
    title = limit.title[0].lower() + limit.title[1:]
    what = f"{title} {limit.where}".rstrip()
    return f"its {what} is {figure(limit, frequency)}, not {asked(limit, frequency)}"


def _success(review: Review) -> str:
    """Only a limit on the pattern or the ports, and one that the user asked for, can be met."""
    row, request, problem = review.row, review.attempt.request, review.score.problem
    count, cautions = elements(row), row["cautions"].replace(";", ", ")
    but = f" Mind its cautions, below: {cautions}." if cautions else ""
    own = [limit.setting for limit in problem.limits if limit.setting in request.given]
    if not (own or request.settings["beamwidth"]):
        level = f"; the mask level is {row[held(row)]:z.2f} dB" if held(row) in row else ""
        return f"Designed with {count}. No limit was set on the pattern{level}.{but}"
    if problem.coverage.listed:
        count += " at the aims of its beam table"
    if row["min_yield"] is not None:
        return f"Met with {count}, as built.{but}"
    ideal = f"Met with {count}, by the ideal array"
    if not (own and math.isfinite(review.built_level)):
        return f"{ideal}.{but}"
    share, ideal = 100 * review.built.share_kept, f"{ideal}, which has no errors of construction."
    if share >= USUAL_YIELD:
        meet = "meet it"
        if problem.goal.setting not in own:
            meet = f"keep {' and '.join(dict.fromkeys(own))}; the mask level has no limit"
        return f"{ideal} Of built arrays too, about {math.floor(share)}% {meet}.{but}"
    meeting = f"about {math.floor(share)}%" if share >= 1 else "hardly any"
    kept = f"{kept_words(review)}, and" if problem.goal.setting in own else "of built arrays,"
    return (
        f"{ideal} But {kept} {meeting} meet the requirement. "
        f"min_yield={USUAL_YIELD} designs for the array as built.{but}"
    )


def _hidden_lobe(review: Review) -> Iterator[str]:
    row, level = review.row, review.row["max_mask_level_db"]
    lobe = row.get("peak_sidelobe_db", -math.inf)
    if review.attempt.met and level is not None and lobe > level + SAME_DB:
        yield (
            f"Within the guard, where no level was asked, a sidelobe reaches {lobe:z.2f} dB. "
            "A narrower guard, or beamwidth in its place, holds that down too."
        )


def _pointing(review: Review) -> Iterator[str]:
    if not (other := review.attempt.passed_over):
        return
    row, before = review.row, other.row
    if row["max_pointing_error"] is not None:
        yield (
            f"A first design, with {elements(before)} and a mask level of "
            f"{before.get(held(before), math.nan):z.2f} dB, peaked {before['pointing_error']:.2f}° "
            f"from its aim. This one was made again with max_pointing_error="
            f"{row['max_pointing_error']:g}."
        )
        return
    second = "found no array"
    if other.result["status"] == "ok":
        misses = (_miss(limit, review.spec.frequency) for limit in Review(other).broken)
        second = f"missed: {'; '.join(misses)}"
    yield (
        f"The beam is NOT where it was asked for: it peaks at {peak_words(review.score.beams[0])}, "
        f"{row['pointing_error']:.2f}° from its aim. A second design, with max_pointing_error="
        f"{before['max_pointing_error']:g}, {second}."
    )


def _polarisation(review: Review) -> Iterator[str]:
    row = review.row
    if "cross_polarised" not in row["cautions"] or row["max_cross_polar_db"] is not None:
        return
    words = f"within the beam, the orthogonal one reaches {row['cross_polar_db']:z.1f} dB"
    advice = "max_cross_polar_db sets a limit on that"
    if math.isfinite(wanted_axial_ratio_db(review)):
        advice += ": -15.3 is an axial ratio of 3 dB for a circular beam"
        if review.score.beams[0].axial_ratio_db >= NEARLY_LINEAR_DB:
            words = f"the beam is linearly polarised, and {words}"
    yield f"The polarisation is NOT the one that was asked for: {words}. {advice}."


def title(attempt: Attempt) -> str:
    row = attempt.row
    gain = f", {row['directivity_dbi']:z.1f} dBi" if "directivity_dbi" in row else ""
    return f"{elements(row)}{gain}{'' if attempt.met else ': the requirement is NOT met'}"


def print_remedies(found: Iterable[Remedy]) -> None:
    say("Trying which one setting would have to give (Ctrl-C is safe):")
    useless = []
    for changes, count in found:
        typed = " ".join(f"{key}={spelled(value)}" for key, value in changes.items())
        if count:
            print(f"  {typed:<29} meets it with {count}", flush=True)
        else:
            useless.append(typed)
    if useless:
        say(f"  Not enough alone: {', '.join(useless)}.", 2)
