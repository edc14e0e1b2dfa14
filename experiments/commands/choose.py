"""Name the best design of each scenario in a study, and score the methods.

  python -m experiments.choose name=scan by=dipoles max.error=1.0
  python -m experiments.choose name=scan theta_ml=60 max.peak_sidelobe_db=-15 frequency=2.4GHz

max.<measure>= and min.<measure>= set limits on any measure of results.csv.
A design setting, such as theta_ml=60 or method=airms,gridless, keeps only the designs that have it.
"""

import io
import sys
from typing import Any

from sssta import InputError
from sssta.kinds import Choice, Frequency
from sssta.reference import Reference

from ..analysis.decision import Decision, by_scenario, decide
from ..analysis.labels import design_name, scenario_name, stale_note, value_text
from ..analysis.scoreboard import scoreboard
from ..analysis.sensitivity import sensitivity
from ..console.matters import print_shares
from ..console.summaries import figures_line, print_dipoles, print_scoreboard
from ..console.terminal import note, notes
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.intervals import among
from ..settings.limits import doubtful_signs, limit_options, limits_of
from ..settings.options import DESIGN, PLACE
from ..settings.values import Flag, Option, Options
from ..study.csv_views import FIGURES, write_results
from ..study.folder import open_study
from ..study.store import Row

GOALS = (
    *("dipoles", "error", "peak_sidelobe_db", "seconds"),
    *("mask_level_db", "worst_polarisation_db", "beamwidth", "aperture"),
)
OWN: Options = PLACE | {
    "by": Option(Choice(GOALS), "the measure to make least", "error"),
    "ignore_spacing": Option(Flag(), "let in arrays that break min_spacing", False),
    "frequency": Option(Frequency(), "give positions in millimetres"),
    "format": Option(Choice(("text", "csv")), "csv: only the chosen rows of results.csv", "text"),
}
LIMITS = limit_options(("max", "min"), (f for f in FIGURES if f != "meets_spacing"), "a limit")


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OWN})
    settings = defaults(OWN) | read_arguments(arguments, OWN | LIMITS | DESIGN)
    store, limits = open_study(settings), limits_of(settings)
    notes(doubtful_signs(limits))
    rows = _kept([record.row for record in store.records()], settings)
    if stale := stale_note([row["engine"] for row in rows]):
        note(f"note: {stale}")
    decisions = {
        scenario_name(group[0]): decide(group, settings["by"], limits, settings["ignore_spacing"])
        for group in by_scenario(rows)
    }
    chosen = [decision.best for decision in decisions.values() if decision.best]
    if settings["format"] == "csv":
        for scenario, decision in decisions.items():
            if not decision.best:
                note(f"{scenario}: nothing qualifies. {decision.reason}")
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        write_results(chosen, sys.stdout)
        return 0
    ids = {row["id"] for row in chosen}
    dipoles = {r.row["id"]: r.dipoles for r in store.records() if r.row["id"] in ids}
    for scenario, decision in decisions.items():
        print(f"== {scenario}")
        _describe(decision, settings)
        if decision.best:
            print_dipoles(dipoles[decision.best["id"]], settings["frequency"])
        print()
    if chosen:
        print("phase_deg is for hardware (e^{+jwt}): the phase of the conjugate weight.\n")
    print("== The methods, whatever the limits")
    print_scoreboard(scoreboard(rows, settings["ignore_spacing"]))
    if shares := sensitivity(rows, list(dict.fromkeys([settings["by"], "error", "dipoles"]))):
        print("\n== What matters")
        print_shares(shares)
    return 0


def _kept(rows: list[Row], settings: dict[str, Any]) -> list[Row]:
    for key in (key for key in DESIGN if key in settings):
        wanted = [v.digest if isinstance(v, Reference) else v for v in settings[key]]
        kept = [row for row in rows if among(_comparable(row, key), wanted)]
        if not kept:
            known = list(dict.fromkeys(value_text(row, key) for row in rows))
            listed = ", ".join(known[:20]) + ", ..." * (len(known) > 20)
            raise InputError(f"no design is left with that {key}. The study has {key}={listed}.")
        rows = kept
    return rows


def _comparable(row: Row, key: str) -> Any:
    return row[key].split(".")[-2] if key == "reference" and row[key] else row[key]


def _describe(decision: Decision, settings: dict[str, Any]) -> None:
    if not decision.best:
        print(f"Nothing qualifies. {decision.reason}")
    if not (row := decision.best or decision.nearest):
        return
    title = f"Best by {settings['by']}" if decision.best else "Nearest miss"
    limits = limits_of(settings)
    print(f"{title}: {design_name(row)}, id={row['id']}")
    print(figures_line(row, [settings["by"], *(limit.measure for limit in limits)]))
    for limit in limits:
        if limit.measure not in row:
            print(f"It has no {limit.measure}.")
        elif limit.excess(row):
            print(f"It misses {limit} with {row[limit.measure]:.6g}.")
    if not row["meets_spacing"]:
        print(f"It breaks min_spacing={row['min_spacing']:g} with {row['smallest_spacing']:.4g}.")
    if row["message"]:
        print(f"Note: {row['message']}.")
