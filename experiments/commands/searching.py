"""Where the search of `design` runs, and what is left of it after Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sssta import Spec, evaluate, save_array
from sssta.files.dipoles import dipole_rows
from sssta.methods import PREPARE
from sssta.methods.unfinished import unfinished
from sssta.runtime.crew import Crew, current_crew, working_with
from sssta.runtime.local import LocalCrew

from ..console.searching import Display
from ..console.summaries import print_dipoles
from ..console.terminal import note, say
from ..settings.request import Request
from ..system import signals
from ..system.faults import writing


@contextmanager
def crew_for(request: Request) -> Iterator[Display]:
    address, cpus = request.settings["ray.address"], request.settings["ray.num_cpus"]
    crew: Crew
    display = Display()
    if address in (None, "local"):
        crew = LocalCrew(cpus, PREPARE, display, packages=("sssta", "experiments"))
    else:
        from ..cluster.crew import RayCrew

        crew = RayCrew(address, cpus, display, note)
    with working_with(crew):
        try:
            yield display
        finally:
            display.end()


@contextmanager
def salvaging(request: Request, display: Display, folder: Path) -> Iterator[None]:
    """The best array so far goes into a file of its own, and never into the study's store."""
    try:
        yield
    except BaseException:
        # A library may turn the interruption into any error of its own.
        if signals.received() and display.followed:
            display.end()
            current_crew().close()
            note("Interrupted. Taking the best array so far; Ctrl-C again gives that up.")
            _salvage(request.spec, display, folder / "unfinished.csv")
        raise
    finally:
        display.end()


def _salvage(spec: Spec, display: Display, path: Path) -> None:
    if not (array := unfinished(spec, display.followed)):
        note("The search had not found one yet.")
        return
    with writing(path):
        save_array(array, path, id="unfinished")
    measures = evaluate(spec, array)
    level = measures.mask_level_db
    say(
        f"UNFINISHED: the best so far has {len(array):,} elements"
        + (
            f", and a mask level of {level:.1f} dB."
            if level is not None and level == level
            else "."
        )
        + (
            " It does not keep every limit."
            if measures.meets is not None and not measures.meets
            else ""
        )
    )
    print_dipoles(dipole_rows(array), spec.frequency)
    say("It is not in the study, since the whole search may do better. Its table is")
    print(f"  {path}")
