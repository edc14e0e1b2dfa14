"""What a sweep says before it starts, about settings that may not do what the user thinks."""

import math
import shlex
from collections.abc import Container, Iterator

from sssta import METHODS, Spec
from sssta.checks.element import element_notes
from sssta.errors import shown
from sssta.files.patterns import reference_notes
from sssta.methods import settings_of
from sssta.physics.far_field import FarField
from sssta.physics.ports import PortPatterns
from sssta.posing import problem_of
from sssta.problem.cut import BEAM_LEVEL, STOP_LEVEL
from sssta.reference import Reference
from sssta.spec import DEFAULTS, FILES

from .compose import Sweep
from .grid import Design, intervals_of
from .idle import beside_sites, idle_notes
from .limits import doubtful_signs, limits_of

MOST_SPANS = 6
MOST_USES = 8  # of an element from a file, that are looked at for notes
_USE = ("element", "frequency", "reference", "theta_ml", "gamma", "eta", "max_width", "phi_ml")
_FROM_FILES = FarField | PortPatterns  # elements
LOBE_SAMPLES = 2  # with fewer to a lobe, a fit can put its peaks between the samples
_COUNTING = ("max_dipoles", "min_dipoles", "max_mask_level_db")
_UNCOUNTED = {method for method in METHODS if "max_dipoles" not in settings_of(method)}
_SEEKING = set(METHODS) - _UNCOUNTED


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
    for axes in (axes for axes in sweep.grids if any(axes["sites"])):
        yield from beside_sites(key for key in DEFAULTS if axes[key] != [DEFAULTS[key]])
    yield from design_notes(designs)


def design_notes(designs: list[Design], used: Container[str] = ()) -> Iterator[str]:
    """`used` are settings that the command reads itself, whether or not the designs do."""
    free_of_counts = [d.settings for d in designs if d.settings["method"] in _UNCOUNTED]
    for key in _COUNTING:
        if any(key in settings for settings in free_of_counts):
            yield f"{key} binds gridless and lattice alone. The other methods need not keep it."
    yield from _unlike_weights(designs)
    yield from idle_notes(designs, used)
    yield from _coarse_step(designs)
    yield from _elements(designs)
    files = (d.settings[key] for d in designs for key in FILES if key in d.settings)
    plain = (file for file in files if not isinstance(file, str | _FROM_FILES | Reference))
    yield from dict.fromkeys(note for file in plain for note in file.notes)
    turned = [d.settings.get("element", "") for d in designs if "element_axes" in d.settings]
    if turned and all(isinstance(element, str) for element in turned):
        yield "element_axes has no effect without an element from a file."
    for reference in dict.fromkeys(r for d in designs if (r := d.settings.get("reference"))):
        using = [d.settings for d in designs if d.settings.get("reference") == reference]
        free = all(settings.get("reference_phase") == "free" for settings in using)
        yield from reference_notes(reference, free_phase=free)
        if not reference.limits:
            yield from _beams(reference)


def _unlike_weights(designs: list[Design]) -> Iterator[str]:
    """Under a mask, the methods that seek it take minimax weights unasked."""
    weights = {
        (s["method"] not in _SEEKING, s.get("redesign", DEFAULTS["redesign"]))
        for s in (design.settings for design in designs)
        if "max_mask_level_db" in s or ("reference" in s and s["reference"].limits)
    }
    if weights == {(False, "minimax"), (True, "least_squares")}:
        yield (
            "under a mask, gridless and lattice take minimax weights, and the other methods keep "
            "least squares. redesign=minimax compares them fairly."
        )


def _elements(designs: list[Design]) -> Iterator[str]:
    """What is assumed of each file, and how the first few beams suit it."""
    using = [d.settings for d in designs if isinstance(d.settings.get("element"), _FROM_FILES)]
    uses = {(*map(s.get, _USE), "bandwidth" in s): s for s in using}
    specs = [Spec(**{k: s[k] for k in s if k != "method"}) for s in [*uses.values()][:MOST_USES]]
    assumed = (note for settings in uses.values() for note in settings["element"].notes)
    yield from dict.fromkeys([*assumed, *(note for spec in specs for note in element_notes(spec))])


def _coarse_step(designs: list[Design]) -> Iterator[str]:
    """A lobe near broadside is 1 / length radians wide."""
    sampled = {
        (s.get("max_aperture", DEFAULTS["max_aperture"]), s.get("step", DEFAULTS["step"]))
        for s in (design.settings for design in designs)
        if "reference" not in s and "max_width" not in s
    }
    length, step = max(sampled, key=math.prod, default=(1, 0))
    if step > (finest := math.degrees(1 / length) / LOBE_SAMPLES):
        digits = 1 - math.floor(math.log10(finest))
        advice = math.floor(finest * 10**digits) / 10**digits
        yield (
            f"step={step:g} is too coarse for max_aperture={length:.4g}: error, and any fit to it, "
            f"can miss lobes between the samples. Use step={advice:g} or less. "
            "The levels in dB are taken between the samples too."
        )


def _beams(reference: Reference) -> Iterator[str]:
    """How a pattern file is read, where its rows could be beam or sidelobes."""
    cut = problem_of(Spec(reference=reference)).cut
    if cut.stops and not any(STOP_LEVEL < row.value <= BEAM_LEVEL for row in reference.rows):
        return
    spans = [f"{low:g}" if low == high else f"{low:g} to {high:g}" for low, high in cut.beams]
    listed = ", ".join(spans[:MOST_SPANS]) + ", ..." * (len(spans) > MOST_SPANS)
    rest = "its other rows as sidelobes" if cut.stops else "no row as a sidelobe"
    yield (
        f"{shown(reference.name)} counts as beam at {listed} degrees, and {rest}. "
        "Each value is a target, not a ceiling: to hold a row down, give it 0."
    )
