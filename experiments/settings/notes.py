"""What a sweep says before it starts, about settings that may not do what the user thinks."""

import shlex
from collections.abc import Iterator

from sssta import METHODS, Spec
from sssta.errors import shown
from sssta.files.patterns import reference_notes
from sssta.reference import Reference
from sssta.spec import DEFAULTS
from sssta.target import BEAM_LEVEL, STOP_LEVEL, target_of

from .compose import Sweep
from .grid import Design, intervals_of
from .limits import doubtful_signs, limits_of

MOST_SPANS = 6
_UNCAPPED = set(METHODS) - {"gridless"}


def sweep_notes(sweep: Sweep, designs: list[Design]) -> Iterator[str]:
    if sweep.dated:
        place = shlex.join(f"{key}={sweep.run[key]}" for key in ("out", "name"))
        yield f"${{now:...}} follows the clock. To go on with this study later, give {place}."
    if sweep.run["samples"] and not any(map(intervals_of, sweep.grids)):
        yield "samples has no effect, since no setting is an interval(start,end)."
    limits = limits_of(sweep.run)
    yield from doubtful_signs(limits)
    if "seconds" in (sweep.run["tune"], *(limit.measure for limit in limits)):
        yield "seconds differ from run to run, so a fresh tuning will try other designs."
    for axes in sweep.grids:
        idle = [key for key in ("theta_ml", "guard", "step") if axes[key] != [DEFAULTS[key]]]
        if idle and any(axes["reference"]):
            yield f"{', '.join(idle)} has no effect on a design with a reference file."
            break
    if any("max_dipoles" in d.settings and d.settings["method"] in _UNCAPPED for d in designs):
        yield "max_dipoles binds gridless alone. The other methods may use more dipoles."
    for reference in dict.fromkeys(r for axes in sweep.grids for r in axes["reference"] if r):
        using = (d.settings for d in designs if d.settings.get("reference") == reference)
        free = all(settings.get("reference_phase") == "free" for settings in using)
        yield from reference_notes(reference, free_phase=free)
        if not reference.limits:
            yield from _beams(reference)


def _beams(reference: Reference) -> Iterator[str]:
    """How a pattern file is read, where its rows could be beam or sidelobes."""
    target = target_of(Spec(reference=reference))
    if target.stops and not any(STOP_LEVEL < row.value <= BEAM_LEVEL for row in reference.rows):
        return
    spans = [f"{low:g}" if low == high else f"{low:g} to {high:g}" for low, high in target.beams]
    listed = ", ".join(spans[:MOST_SPANS]) + ", ..." * (len(spans) > MOST_SPANS)
    rest = "its other rows as sidelobes" if target.stops else "no row as a sidelobe"
    yield (
        f"{shown(reference.name)} counts as beam at {listed} degrees, and {rest}. "
        "Each value is a target, not a ceiling: to hold a row down, give it 0."
    )
