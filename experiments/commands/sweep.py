"""Design arrays over a grid of settings.

  python -m experiments.sweep experiment=paper
  python -m experiments.sweep theta_ml=-70,0,60 method=airms,gridless
  python -m experiments.sweep 'theta_ml=range(0,91,10)' name=scan
  python -m experiments.sweep file=my_study.yaml

Run the same command again to finish an interrupted sweep.
"""

import json
import shlex
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from sssta.job import engine_digest, versions
from sssta.spec import DEFAULTS

from ..analysis.labels import counted, design_name, stale_note, tally
from ..cluster.costs import cost
from ..cluster.runner import Runner
from ..console.summaries import print_designs, print_scoreboard
from ..console.terminal import command, note, notes
from ..settings.arguments import print_help, wants_help
from ..settings.compose import Sweep, compose_sweep
from ..settings.experiment import packaged
from ..settings.grid import Design, expand
from ..settings.notes import sweep_notes
from ..settings.options import DESIGN, RUN, out_folder, without_password
from ..settings.record import composed_text, copy_name, resolved_text
from ..study.csv_views import write_tables
from ..study.folder import held
from ..study.store import FILE, SETTLED, Result, State, Store
from ..system import signals
from ..system.atomic import remove_drafts, replacing
from ..tracking.database import runs_link
from ..tracking.link import Link

LONGEST_TABLE = 120  # designs; a larger sweep is summed up by method
FAILURES_TOLD = 3
REFRESH = 60.0  # seconds between rewrites of the CSV files during a sweep


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return _help()
    sweep = compose_sweep(arguments)
    if sweep.show:
        print(composed_text(sweep), end="")
        return 0
    designs = expand(sweep.grids, sweep.run["samples"])
    folder = out_folder(sweep.run) / sweep.run["name"]
    if sweep.run["dry_run"]:
        stored = (folder / FILE).exists()
        _missing(sweep, designs, Store(folder).states(designs) if stored else {}, folder)
        return 0
    with held(folder):
        store = Store(folder, create=True)
        remove_drafts(folder)
        store.plan(designs, text := resolved_text(sweep))
        with replacing(folder / "settings.yaml") as file:
            file.write(text)
        missing = _missing(sweep, designs, store.states(designs), folder)
        with closing(Link(folder, sweep.run["tracking.uri"], note)) as link:
            try:
                with closing(Runner(sweep.run, note)) as runner:
                    failures = _compute(missing, runner, store, link) if missing else 0
            finally:
                if signals.received():
                    note(
                        "Stopped. Finished designs are stored: the same command goes on from here."
                    )
                write_tables(store)
            tracked = _conclude(sweep, designs, store, link)
    return 0 if tracked and not failures else 1


def _help() -> int:
    defaults = packaged(None).settings
    titles = (
        "Design settings. Each takes a value, a comma list or range(start,stop,step):",
        "Run settings:",
    )
    sections = {
        title: {key: replace(option, default=defaults.get(key)) for key, option in options.items()}
        for title, options in zip(titles, (DESIGN, RUN), strict=True)
    }
    return print_help(__doc__, sections)


def _missing(
    sweep: Sweep, designs: list[Design], states: dict[str, State], folder: Path
) -> list[Design]:
    """One design for each piece of work that is still to do. Tells the user how things stand."""
    recompute = sweep.run["recompute"]
    kept = {
        id: state
        for id, state in states.items()
        if state.status in SETTLED
        and (recompute == "none" or (recompute == "stale" and state.engine == engine_digest()))
    }
    missing = list({d.work: d for d in designs if d.id not in kept}.values())
    shared = len(designs) - len(kept) - len(missing)
    print(
        f"{folder}: {counted(len(designs), 'design')}, {len(kept):,} already done, "
        f"{len(missing):,} to compute"
        + (f" and {shared:,} that share their results." if shared else ".")
    )
    if stale := stale_note([state.engine for state in kept.values()]):
        note(f"note: {stale}")
    elif any(json.loads(text) != versions() for text in {s.versions for s in kept.values()}):
        note(
            "note: some stored results came from other library versions or another kind of "
            "processor. recompute=all computes them again."
        )
    notes(sweep_notes(sweep, designs))
    return missing


def _compute(designs: list[Design], runner: Runner, store: Store, link: Link) -> int:
    """Store each result as it arrives, and return the number of failures."""
    from ..console.progress import meter

    done, weight, failures, refreshed = 0, 0.0, 0, time.monotonic()
    with meter("Designs", len(designs), sum(map(cost, designs))) as progress:
        for arrived in runner.run(designs):
            store.save(arrived)
            for design, result in arrived:
                done, weight = done + 1, weight + cost(design)
                if result["status"] not in SETTLED:
                    _tell_failure(design, result, failures := failures + 1)
            progress.show(done, weight)
            link.watch()
            if time.monotonic() - refreshed > REFRESH:
                write_tables(store)
                refreshed = time.monotonic()
    return failures


def _tell_failure(design: Design, result: Result, count: int) -> None:
    row = DEFAULTS | design.settings
    row["reference"] = row["reference"] and copy_name(row["reference"])
    if count <= FAILURES_TOLD:
        note(f"{result['status']}: {design_name(row)}: {result['message']}")
    elif count == FAILURES_TOLD + 1:
        note("More designs did not finish. results.csv will give each one's reason.")


def _conclude(sweep: Sweep, designs: list[Design], store: Store, link: Link) -> bool:
    """Show the results and write the report, then wait for MLflow. True if it is up to date."""
    from ..analysis.scoreboard import scoreboard
    from ..console.progress import meter
    from ..page.build import write_report

    ids = {design.id for design in designs}
    rows = [record.row for record in store.records() if record.row["id"] in ids]
    print()
    if len(rows) <= LONGEST_TABLE:
        print_designs(rows, beside_paper=sweep.run["experiment"] == "paper")
    else:
        print_scoreboard(scoreboard(rows))
    total = store.count()
    print(f"\n{tally(rows)}" + (f" The study holds {total:,} in all." if total > len(rows) else ""))
    del rows
    report = write_report(store)
    place = _place(sweep.run)
    print(f"Tables  {store.folder / 'results.csv'}, {store.folder / 'dipoles.csv'}")
    print(f"Report  {report}\nChoose  {command('choose')} {place}")
    with meter("Waiting for MLflow (Ctrl-C is safe):", total, total) as progress:
        tracked = link.finish(lambda logged: progress.show(logged, logged))
    uri = sweep.run["tracking.uri"]
    if not tracked:
        where = without_password(uri or str(store.folder.parent / "mlflow.db"))
        note(
            f"error: MLflow at {where} is not up to date ({link.error or 'its writer stopped'}).\n"
            "Every design is stored. Run the same command again to catch up."
        )
    elif uri and uri.startswith("http"):
        print(f"MLflow  {runs_link(without_password(uri), link.experiment_id)}")
    else:
        place += f" {shlex.quote('tracking.uri=' + without_password(uri))}" if uri else ""
        print(f"MLflow  {command('ui')} {place}")
    return tracked


def _place(run: dict[str, Any]) -> str:
    keys = ("name",) if run["out"] == "runs" else ("out", "name")
    return shlex.join(f"{key}={run[key]}" for key in keys)
