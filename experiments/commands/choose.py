"""Name the best design of each scenario in a study, and score the methods.

  sssta choose name=scan by=dipoles max.error=1.0
  sssta choose name=scan theta_ml=60 min.directivity_dbi=8 frequency=2.4GHz

`python -m experiments.choose` is the same command.
max.<measure>= and min.<measure>= set limits on any measure of results.csv.
max.cautions=0 keeps only the arrays that have no caution.
A design setting, such as theta_ml=60 or method=airms,gridless, keeps only the designs that have it.
Without by, it names the fewest dipoles that keep max_mask_level_db or a mask file; or else the
least error, or the lowest mask level where the scenario calls for that. With min_yield, levels are
those as built. An array that breaks a limit of its scenario, such as nulls or max_vswr, is named
only as a nearest miss; min.meets=0 lets it in.
"""

import io
import sys
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sssta import InputError
from sssta.files.given import file_of
from sssta.kinds import Choice, Frequency, Number, Physical
from sssta.posing import problem_of
from sssta.scoring import pattern_in
from sssta.spec import FILES

from ..analysis.asked import asked, grave, limited
from ..analysis.decision import Decision, decide
from ..analysis.goals import aim, by_scenario, default_ranking, stated
from ..analysis.labels import (
    design_name,
    scenario_name,
    sound_title,
    soundness,
    stale_note,
    value_text,
)
from ..analysis.scoreboard import scoreboard
from ..analysis.sensitivity import sensitivity
from ..console.matters import print_shares
from ..console.summaries import figures_line, print_dipoles, print_scoreboard
from ..console.terminal import note, notes, say
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.intervals import among
from ..settings.limits import (
    ABOUT,
    CAUTIOUS,
    MEETING,
    TUNABLE,
    Limit,
    doubtful_signs,
    limit_options,
    limits_of,
)
from ..settings.options import DESIGN, PLACE
from ..settings.values import Flag, Option, Options
from ..study.csv_views import FIGURES, write_results
from ..study.folder import open_study
from ..study.store import Row, array_of

GOALS = tuple(measure for measure in TUNABLE if ABOUT[measure].better)
OWN: Options = PLACE | {
    "by": Option(Choice(GOALS), "the measure to make best"),
    "ignore_spacing": Option(Flag(), "let in arrays that break min_spacing", False),
    "frequency": Option(Frequency(), "for positions in millimetres; none: the study's own"),
    "format": Option(Choice(("text", "csv")), "csv: only the chosen rows of results.csv", "text"),
}
LIMITS = limit_options(("max", "min"), TUNABLE, "a limit") | CAUTIOUS | MEETING
LIMITS |= {
    f"{side}.{count}": Option(Number(optional=True), "a limit")
    for count in FIGURES
    if count not in ABOUT
    for side in ("max", "min")
}


class Question(NamedTuple):
    """What is to be chosen among the `rows` of one scenario."""

    name: str
    rows: list[Row]
    by: str
    limits: list[Limit]


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OWN})
    settings = defaults(OWN) | read_arguments(arguments, DESIGN | OWN | LIMITS)
    store = open_study(settings)
    notes(doubtful_signs(limits_of(settings)))
    rows = _kept(list(store.rows()), settings)
    if stale := stale_note([row["engine"] for row in rows]):
        note(f"note: {stale}")
    loose = settings["ignore_spacing"]
    answers = [(q, decide(q.rows, q.by, q.limits, loose)) for q in _questions(rows, settings)]
    if settings["format"] == "csv":
        _write_csv(answers)
        return 0
    ids = {row["id"] for _, answer in answers for row in (answer.best, answer.sound) if row}
    records = {record.row["id"]: record for record in store.each(sorted(ids))}

    def show(row: Row) -> None:
        record = records[row["id"]]
        pattern = pattern_in(problem_of(store.spec(row)), array_of(record))
        print_dipoles(record.dipoles, settings["frequency"] or row["frequency"], pattern)

    for question, answer in answers:
        say(f"== {question.name}", 3)
        _print_answer(question, answer, show)
        print()
    if ids:
        say("phase_deg is for hardware (e^{+jwt}): the phase of the conjugate weight.")
    if (board := scoreboard(rows, loose)).scores:
        print("\n== The methods, whatever the limits")
        print_scoreboard(board)
    measures = [*(question.by for question, _ in answers), *map(aim, by_scenario(rows)), "dipoles"]
    if shares := sensitivity(rows, list(dict.fromkeys(measures))):
        print("\n== What matters")
        print_shares(shares)
    return 0


def _questions(rows: list[Row], settings: dict[str, Any]) -> Iterator[Question]:
    limits = limits_of(settings)
    for group in by_scenario(rows):
        name, masks = scenario_name(group[0]), [] if settings["by"] else stated(group)
        # With `by`, a mask that stands alone binds nothing, and the answer says if it is missed.
        bound = settings.get("min.meets") is not False and (masks or limited(group[0]))
        others = asked(group) if bound else []
        for mask in masks:
            level = f" max_mask_level_db={mask.value:g}" * (mask.side == "max")
            yield Question(name + level, group, "dipoles", [mask, *others, *limits])
        if not masks:
            others += stated(group)[:1] if bound else []
            by = settings["by"] or default_ranking(group)
            yield Question(name, group, by, [*others, *limits])


def _kept(rows: list[Row], settings: dict[str, Any]) -> list[Row]:
    if frequency := settings["frequency"]:  # an array in wavelengths serves at any frequency
        rows = [row for row in rows if row["frequency"] in (None, frequency)] or rows
        if rows[0]["frequency"] not in (None, frequency):
            own = value_text(rows[0], "frequency")
            note(f"note: the study is for {own}, so its millimetres are scaled to this frequency.")
    for key in (key for key in DESIGN if key in settings and key != "frequency"):
        kept = [row for row in rows if _has(row, key, settings[key])]
        if not kept:
            known = list(dict.fromkeys(value_text(row, key) for row in rows))
            listed = ", ".join(known[:20]) + ", ..." * (len(known) > 20)
            raise InputError(f"no design is left with that {key}. The study has {key}={listed}.")
        rows = kept
    return rows


def _has(row: Row, key: str, wanted: list[Any]) -> bool:
    """A file is known by the digest in the name of the study's copy."""
    if any(f".{file.digest}." in str(row[key]) for v in wanted if (file := file_of(v))):
        return True
    if key in FILES:  # or by what was typed in its place
        return row[key] in [v and str(v) for v in wanted if not file_of(v)]
    hertz = row["frequency"]
    return among(
        row[key], [v.at(hertz) if isinstance(v, Physical) and hertz else v for v in wanted]
    )


def _write_csv(answers: list[tuple[Question, Decision]]) -> None:
    for question, answer in answers:
        if not answer.best:
            note(f"{question.name}: nothing qualifies. {answer.reason}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write_results([answer.best for _, answer in answers if answer.best], sys.stdout)


def _print_answer(question: Question, answer: Decision, show: Callable[[Row], None]) -> None:
    if not answer.best:
        say(f"Nothing qualifies. {answer.reason}")
        if answer.nearest:
            _describe("Nearest miss", answer.nearest, question)
        return
    by = question.by
    if by not in answer.best:
        by = default_ranking(question.rows)
        say(f"No array that qualifies has a {question.by}, so they are ranked by {by}.")
    _describe(f"Best by {by}", answer.best, question)
    show(answer.best)
    if answer.sound:
        print()
        _describe(f"Best {sound_title(answer.sound)}", answer.sound, question)
        show(answer.sound)
    elif grave(answer.best):
        say("Every array that qualifies has a caution.")


def _describe(title: str, row: Row, question: Question) -> None:
    limits = {str(x): x for x in (*question.limits, *stated([row]), *asked([row]))}.values()
    say(f"{title}: {design_name(row)}, id={row['id']}", 2)
    shown = [
        question.by,
        aim(question.rows),
        *(x.measure for x in limits if x.measure not in ("cautions", "meets")),
    ]
    say(figures_line(row, shown), 2)
    for sentence in soundness(row):
        say(sentence, 2)
    for limit in limits:
        if limit.measure == "meets":
            continue
        if (figure := limit.figure(row)) is None:
            say(f"It has no {limit.measure}.")
        elif limit.excess(row):
            say(f"It misses {limit} with {figure:.6g}.", 2)
    if (meets := row.get("meets")) is not None:
        say(
            f"It {'keeps' if meets else 'does not keep'} every limit that its design was asked for."
        )
    if not row["meets_spacing"]:
        say(f"It breaks min_spacing={row['min_spacing']:g} with {row['smallest_spacing']:.4g}.")
    if row["message"]:
        say(f"Note: {row['message']}.", 2)
