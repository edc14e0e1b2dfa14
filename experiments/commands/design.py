"""From one requirement to a checked array.

  sssta design frequency=2.4GHz theta_ml=20 max_mask_level_db=-25 max_aperture=1.2m min_spacing=70mm
  sssta design scan=30 bandwidth=10 max_dipoles=16 element=cosine
  sssta design method=given sites=my_array.csv frequency=28GHz nulls=30..40@-45 phase_bits=6
  sssta design max_aperture=5 max_width=5 beamwidth=14 max_mask_level_db=-22 element=cosine

`python -m experiments.design` is the same command. It takes one value of each setting, and stores
the design in an ordinary study. If the requirement cannot be met, it shows the nearest miss, tries
which one setting would have to give, and exits with status 3.
"""

import shlex
from collections.abc import Iterator
from pathlib import Path

from sssta import Array, InputError, Spec
from sssta.checks.loading import write_aims
from sssta.checks.wires import default_deck
from sssta.methods import settings_read
from sssta.runtime.threads import one_thread
from sssta.spec import TOLERANCES

from ..analysis.reached import Review
from ..analysis.remedies import remedies
from ..analysis.requirement import Attempt, attempt
from ..console import design_screen as screen
from ..console.design_figures import figure_lines
from ..console.design_request import requirement_lines
from ..console.searching import Display
from ..console.summaries import print_dipoles
from ..console.terminal import command, notes, say
from ..settings.arguments import print_help, wants_help
from ..settings.groups import design_groups
from ..settings.idle import beside_sites
from ..settings.notes import design_notes
from ..settings.options import DESIGN, out_folder
from ..settings.record import resolved_text
from ..settings.request import OPTIONS, Request, read_request
from ..study.csv_views import write_tables
from ..study.folder import held
from ..study.rescoring import rescore
from ..study.store import Store
from ..system.atomic import replacing
from ..system.faults import writing
from .searching import crew_for, salvaging

NOT_MET = 3  # exit status


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, design_groups(OPTIONS))
    request = read_request(arguments)
    notes(_notes(request))
    with crew_for(request) as display:
        return _designed(request, display)


def _designed(request: Request, display: Display) -> int:
    folder = out_folder(request.settings) / request.settings["name"]
    with held(folder):
        store = Store(folder, create=True)
        rescore(store)
        with salvaging(request, display, folder):
            found = attempt(request)
        _keep(found, store)
    say("The requirement, with what was assumed in [brackets]:")
    screen.print_lines(requirement_lines(found.request, found.row))
    print()
    review = Review(found) if found.result["status"] == "ok" else None
    with one_thread():
        for paragraph in screen.verdict(found, review):
            say(paragraph)
        if review:
            _show(review)
            _save(review, store)
    if found.met:
        return 0
    print()
    screen.print_remedies(remedies(found, review))
    return NOT_MET


def _notes(request: Request) -> Iterator[str]:
    settings = request.design.settings
    used = {"frequency", "method", *TOLERANCES}  # the screen has a figure as built
    if "element" in settings:
        used.remove("tilt_error")
    else:  # and the NEC deck has wires
        used |= {"length", "radius"}
    told = list(design_notes([request.design], used))
    if "sites" in settings:
        told += beside_sites(request.given)
    read = settings_read(settings["method"], settings) | used
    for key in DESIGN:
        if key in request.given and key not in read and not any(it.startswith(key) for it in told):
            yield f"{key} has no effect on this design."
    yield from told


def _keep(found: Attempt, store: Store) -> None:
    design = found.request.design
    store.plan([design], text := resolved_text(found.request.sweep))
    store.save([(design, found.result)])
    with replacing(store.folder / "settings.yaml") as file:
        file.write(text)
    write_tables(store)


def _show(review: Review) -> None:
    found = review.attempt
    print_dipoles(found.result["dipoles"], review.spec.frequency, review.score.pattern)
    print()
    screen.print_lines(figure_lines(review))
    notes([found.result["message"]] if found.met and found.result["message"] else [])


def _save(review: Review, store: Store) -> None:
    found, row, spec, array = review.attempt, review.row, review.spec, review.array
    stem = store.folder / "arrays" / row["id"]
    with writing(stem.parent):
        stem.parent.mkdir(exist_ok=True)
    print()
    coverage = review.score.problem.coverage
    if review.score.problem.feed.stepped or coverage.delay:
        with replacing(path := stem.with_name(f"{stem.name}_aims.csv")) as file:
            write_aims(file, review.score.pattern, array, spec.frequency)
        screen.print_place("Beam table", path)
    screen.print_place("Picture", _picture(review, stem))
    try:
        screen.print_place("NEC deck", _deck(spec, array, stem))
    except InputError as reason:
        screen.print_lines([("NEC deck", f"none: {reason}")])
    keys = ("name",) if found.request.settings["out"] == "runs" else ("out", "name")
    place = shlex.join(f"{key}={found.request.settings[key]}" for key in keys)
    screen.print_place("More checks", f"{command('verify')} {place} id={row['id']}")


def _picture(review: Review, stem: Path) -> Path:
    from sssta.plot.sheet import sheet

    with writing(path := stem.with_suffix(".png")):
        title = screen.title(review.attempt)
        sheet(review.spec, review.array, title, review.score.pattern).savefig(path)
    return path


def _deck(spec: Spec, array: Array, stem: Path) -> Path:
    cards = default_deck(spec, array)
    with replacing(path := stem.with_suffix(".nec")) as file:
        file.write(cards)
    return path
