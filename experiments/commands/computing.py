"""The middle of a sweep: find what is still to do, and compute it, in one round or in many."""

import json
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from sssta.job import code_digest
from sssta.provenance import versions
from sssta.spec import DEFAULTS

from ..analysis.labels import counted, design_name, stale_note, value_text
from ..analysis.tuning import Tuning
from ..cluster.costs import cost
from ..cluster.runner import Runner
from ..console.terminal import note, notes, say
from ..settings.compose import Sweep
from ..settings.grid import Design
from ..settings.notes import sweep_notes
from ..settings.record import as_in_row
from ..study.csv_views import write_tables
from ..study.store import SETTLED, Result, State, Store
from ..tracking.link import Link

FAILURES_TOLD = 3
GAPS_TOLD = 6
REFRESH = 60.0  # seconds between rewrites of the CSV files during a sweep
REFRESH_SHARE = 0.02  # of the time, at most: those of a large study take long


def _kept(sweep: Sweep, designs: list[Design], store: Store | None) -> dict[str, State]:
    """By id, the stored results that stand."""
    recompute = sweep.run["recompute"]
    states = store.states(designs) if store and recompute != "all" else {}
    return {
        d.id: state
        for d in designs
        if (state := states.get(d.id))
        and state.status in SETTLED
        and (recompute == "none" or state.engine == code_digest(d.settings["method"]))
    }


def _missing(designs: list[Design], kept: dict[str, State]) -> list[Design]:
    """One design for each piece of work that is still to do."""
    return list({d.work: d for d in designs if d.id not in kept}.values())


def announce(
    sweep: Sweep, designs: list[Design], store: Store | None, folder: Path
) -> list[Design]:
    """Tell the user how things stand, and return the designs to compute."""
    kept = _kept(sweep, designs, store)
    missing = _missing(designs, kept)
    shared = len(designs) - len(kept) - len(missing)
    say(
        f"{folder}: {counted(len(designs), 'design')}, {len(kept):,} already done, "
        f"{len(missing):,} to compute"
        + (f" and {shared:,} that share their results." if shared else ".")
    )
    if sweep.gaps:
        say(_spacing(sweep.gaps, designs))
    notes(_doubts(designs, kept))
    notes(sweep_notes(sweep, designs))
    return missing


def _spacing(gaps: Sequence[float], designs: list[Design]) -> str:
    def said(gap: float, hertz: float | None) -> str:
        text = value_text({"min_spacing": gap, "frequency": hertz}, "min_spacing")
        return text if text.endswith("mm") else f"{gap:.6g}"

    used = {
        (d.settings.get("min_spacing", DEFAULTS["min_spacing"]), d.settings.get("frequency")): None
        for d in designs
    }
    texts = list(dict.fromkeys(said(gap, hertz) for gap, hertz in used if gap in gaps))
    listed = ",".join(texts[:GAPS_TOLD]) + ",..." * (len(texts) > GAPS_TOLD)
    return f"min_spacing={listed}: the gap between the closest sites, since none was stated."


def _doubts(designs: list[Design], kept: dict[str, State]) -> Iterator[str]:
    if stale := stale_note([state.engine for state in kept.values()]):
        yield stale
    elif any(json.loads(text) != versions() for text in {s.versions for s in kept.values()}):
        yield (
            "some stored results came from other library versions or another kind of "
            "processor. recompute=all computes them again."
        )
    stored = dict.fromkeys(
        (d.settings["method"], kept[d.id].engine) for d in designs if d.id in kept
    )
    edited = (m for m, code in stored if code.partition("+")[2] != code_digest(m).partition("+")[2])
    for method in dict.fromkeys(edited):
        yield (
            f"stored results of {method} are stale, since its file has changed. "
            "recompute=stale computes them again."
        )


def retraced(sweep: Sweep, tuning: Tuning, store: Store | None) -> list[Design]:
    """The designs of every round that is stored whole, and of the next."""
    while (designs := tuning.ask()) and store and len(_kept(sweep, designs, store)) == len(designs):
        tuning.tell(store.outcomes(designs))
    return tuning.designs()


def later_rounds(sweep: Sweep, tuning: Tuning, store: Store) -> Iterator[list[Design]]:
    """Each is asked for once the one before it is stored."""
    while tuning.asked:
        tuning.tell(store.outcomes(tuning.asked))
        store.plan(designs := tuning.ask())
        yield _missing(designs, _kept(sweep, designs, store))


def compute(
    first: list[Design],
    later: Iterable[list[Design]],
    more: int,
    runner: Runner,
    store: Store,
    link: Link,
) -> int:
    """Store each result as it arrives, and return the number of failures.

    The `later` rounds hold up to `more` designs, which are taken to cost what the first do.
    """
    from ..console.progress import meter

    count = len(first) + more
    done, weight, failures, refresh = 0, 0.0, 0, time.monotonic() + REFRESH
    with meter("Designs", count, sum(map(cost, first)) * count / len(first)) as progress:
        for designs in chain([first], later):
            for arrived in runner.run(designs):
                store.save(arrived)
                for design, result in arrived:
                    done, weight = done + 1, weight + cost(design)
                    if result["status"] not in SETTLED:
                        _tell_failure(design, result, failures := failures + 1)
                progress.show(done, weight)
                link.watch()
                if (start := time.monotonic()) > refresh:
                    write_tables(store)
                    refresh = start + max(REFRESH, (time.monotonic() - start) / REFRESH_SHARE)
    notes(filter(None, [runner.idle_nodes()]))
    return failures


def _tell_failure(design: Design, result: Result, count: int) -> None:
    row = DEFAULTS | as_in_row(design.settings)
    if count <= FAILURES_TOLD:
        note(f"{result['status']}: {design_name(row)}: {result['message']}")
    elif count == FAILURES_TOLD + 1:
        note("More designs did not finish. results.csv will give each one's reason.")
