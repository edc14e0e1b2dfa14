"""Design arrays over a grid of settings, sample them, or tune them.

  sssta sweep experiment=paper
  sssta sweep theta_ml=-70,0,60 method=airms,gridless
  sssta sweep 'theta_ml=range(0,91,10)' name=scan
  sssta sweep 'alpha=interval(0.3,0.9)' samples=32 tune=error max.dipoles=9
  sssta sweep method=given sites=my_array.csv 'theta_ml=range(-60,61,5)'
  sssta sweep file=my_study.yaml

`python -m experiments.sweep` is the same command. A design setting takes a value, a comma list,
range(start,stop,step) or interval(start,end). --cfg job prints the settings, and runs nothing.
Run the same command again to finish an interrupted sweep.
"""

import gc
import json
import os
import shlex
from contextlib import closing
from pathlib import Path
from typing import Any

from sssta.frames import RECEIPT

from ..analysis.beam_table import write_beam_table
from ..analysis.labels import tally
from ..analysis.scoreboard import Scoreboard, scoreboard
from ..analysis.tuning import Tuning
from ..cluster.runner import Runner
from ..console.summaries import print_scoreboard
from ..console.sweep_table import print_designs, print_tuned
from ..console.terminal import command, note, notes
from ..settings.arguments import print_help, wants_help
from ..settings.compose import Sweep, compose_sweep
from ..settings.grid import Design, expand
from ..settings.groups import grouped_options
from ..settings.options import out_folder, without_password
from ..settings.record import composed_text, files_of, resolved_text
from ..study.csv_views import write_tables
from ..study.folder import held
from ..study.rescoring import rescore
from ..study.store import FILE, Row, Store
from ..system import signals
from ..system.atomic import remove_drafts, replacing
from ..tracking.database import runs_link
from ..tracking.link import Link
from .computing import announce, compute, later_rounds, retraced

LONGEST_TABLE = 120  # designs; a larger sweep is summed up by method
YOUNG_OBJECTS = 100_000  # between searches for cycles, each of which may visit every row


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, grouped_options())
    gc.set_threshold(YOUNG_OBJECTS)
    sweep = compose_sweep(arguments)
    if sweep.show:
        print(composed_text(sweep), end="")
        return 0
    tuning = Tuning(sweep) if sweep.run["tune"] else None
    designs = [] if tuning else expand(sweep.grids, sweep.run["samples"])
    folder = out_folder(sweep.run) / sweep.run["name"]
    if sweep.run["dry_run"]:
        stored = Store(folder) if (folder / FILE).exists() else None
        announce(sweep, retraced(sweep, tuning, stored) if tuning else designs, stored, folder)
        _still_to_tune(tuning)
        return 0
    with held(folder):
        store = Store(folder, create=True)
        remove_drafts(folder)
        rescore(store)
        designs = retraced(sweep, tuning, store) if tuning else designs
        store.plan(designs, text := resolved_text(sweep), files_of(sweep))
        with replacing(folder / "settings.yaml") as file:
            file.write(text)
        missing, more = announce(sweep, designs, store, folder), _still_to_tune(tuning)
        later = later_rounds(sweep, tuning, store) if tuning else ()
        with closing(Link(store, sweep.run["tracking.uri"], note)) as link:
            try:
                with closing(Runner(sweep.run, note)) as runner:
                    failures = compute(missing, later, more, runner, store, link) if missing else 0
                link.all_stored()
            finally:
                if signals.received():
                    note(
                        "Stopped. Finished designs are stored: the same command goes on from here."
                    )
                write_tables(store)
            rows = list(store.rows())
            board = _show(sweep, tuning.designs() if tuning else designs, tuning, store, rows)
            tracked = _conclude(sweep, store, link, rows, board)
    return 0 if tracked and not failures else 1


def _still_to_tune(tuning: Tuning | None) -> int:
    more = tuning.budget - len(tuning.designs()) if tuning and tuning.asked else 0
    if more:
        print(f"Tuning then picks up to {more:,} more, from the results.")
    return more


def _show(
    sweep: Sweep, designs: list[Design], tuning: Tuning | None, store: Store, study: list[Row]
) -> Scoreboard | None:
    """Print this sweep's part of the study. Returns the whole study's scoreboard, if it has it."""
    ids, board = {design.id for design in designs}, None
    if receipt := os.environ.get(RECEIPT):
        Path(receipt).write_text(json.dumps({"folder": str(store.folder), "ids": list(ids)}))
    rows = [row for row in study if row["id"] in ids]
    print()
    if tuning:
        print_tuned(tuning.best(rows), tuning.measure, tuning.limits)
    elif len(rows) <= LONGEST_TABLE:
        print_designs(rows, beside_paper=sweep.run["experiment"] == "paper")
    else:
        print_scoreboard(board := scoreboard(rows))
    total = len(study)
    print(f"\n{tally(rows)}" + (f" The study holds {total:,} in all." if total > len(rows) else ""))
    return board if total == len(rows) else None


def _conclude(
    sweep: Sweep, store: Store, link: Link, rows: list[Row], board: Scoreboard | None
) -> bool:
    """Write the report, then wait for MLflow. True if it is up to date."""
    from ..console.progress import meter
    from ..page.build import write_report

    report, total = write_report(store, rows, board), len(rows)
    place = _place(sweep.run)
    print(f"Tables  {store.folder / 'results.csv'}, {store.folder / 'dipoles.csv'}")
    if beams := write_beam_table(store, rows):
        print(f"Beams   {beams.path}")
        notes(beams.caveats())
    print(f"Report  {report}\nChoose  {command('choose')} {place}")
    with meter("Waiting for MLflow (Ctrl-C is safe):", total, total) as progress:
        trouble = link.finish(lambda logged: progress.show(logged, logged))
    uri = sweep.run["tracking.uri"]
    if trouble:
        where = without_password(uri or str(store.folder.parent / "mlflow.db"))
        note(
            f"error: MLflow at {where} is not up to date ({trouble.cause}).\n"
            f"Every design is stored. {trouble.advice}"
        )
    elif uri and uri.startswith("http"):
        print(f"MLflow  {runs_link(without_password(uri), link.experiment_id, shared=True)}")
    else:
        place += f" {shlex.quote('tracking.uri=' + without_password(uri))}" if uri else ""
        print(f"MLflow  {command('ui')} {place}")
    return not trouble


def _place(run: dict[str, Any]) -> str:
    keys = ("name",) if run["out"] == "runs" else ("out", "name")
    return shlex.join(f"{key}={run[key]}" for key in keys)
