"""The table of methods, and the one way to run any of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..array import Array
from ..kinds import Choice, Number
from ..posing import problem_of
from ..problem import Problem
from ..runtime.crew import current_crew, working_with
from ..runtime.local import LocalCrew
from ..runtime.threads import one_thread
from ..scoring import pattern_in
from ..spec import DEFAULTS, SCENARIO, TOLERANCES, Spec
from . import airms, given, gridless, imdsm, sparse, ula
from .layout import Layout, finish
from .own import OwnMethod
from .refusals import check_reception, check_served


@dataclass(frozen=True)
class Method:
    run: Callable[[Spec, Problem], Layout]
    settings: tuple[str, ...]  # that it reads, besides those that every method does
    cost: float  # rough seconds at the defaults; a sweep starts the longest designs first


_EVERY = (*SCENARIO, "redesign", "min_white_noise_gain_db", "max_mask_level_db")
_L1 = ("M", "epsilon", "alpha", "solver")
_MULTI = ("M", "epsilon", "beta1", "beta2")
_SINGLE = ("M", "epsilon", "alpha", "noise_variance", "noise_update")
_SEARCH = ("alpha", "max_dipoles", "min_dipoles", "max_mask_level_db", "seed", "effort")

TABLE = {
    "cs_imdsm": Method(imdsm.cs_imdsm, (*_L1, "imdsm_rule"), 0.12),
    "bcs_imdsm": Method(imdsm.bcs_imdsm, (*_MULTI, "imdsm_rule"), 0.25),
    "airms": Method(airms.airms, (*_L1, "max_solves"), 0.04),
    "ula": Method(ula.ula, ("ula_ridge",), 0.01),
    "gridless": Method(gridless.gridless, _SEARCH, 0.8),
    "st_bcs_imdsm": Method(imdsm.st_bcs_imdsm, (*_SINGLE, "imdsm_rule"), 0.3),
    "cs": Method(sparse.cs, _L1, 0.02),
    "reweighted_cs": Method(sparse.reweighted_cs, (*_L1, "max_solves"), 0.03),
    "mt_bcs": Method(sparse.mt_bcs, _MULTI, 0.04),
    "st_bcs": Method(sparse.st_bcs, _SINGLE, 0.04),
    "lattice": Method(gridless.lattice, _SEARCH, 0.8),
    "given": Method(given.given, ("max_mask_level_db", "seed", "effort"), 0.1),
}
METHODS = tuple(name for name in TABLE if name != "given")  # those that need no sites
METHOD = Choice(tuple(TABLE))
WORKERS = Number(1, 10_000, whole=True, optional=True)
PREPARE = partial(gridless.load_kernel, "minimax")  # for a search's tasks


def design(spec: Spec, method: str, *, workers: int | None = 1) -> Array:
    """Design an array by one of `METHODS`. Raises NoSolution, with the reason, if it finds none.

    A long search uses up to so many processes, or with None every core. The array is the same.
    """
    if (cores := WORKERS.check("workers", workers)) != 1:
        with working_with(
            LocalCrew(int(cores) if cores else None, PREPARE, current_crew().watcher)
        ):
            return design(spec, method)
    own = isinstance(method, OwnMethod)
    method = method if own else METHOD.check("method", method)
    if changes := settled(method, vars(spec)):
        spec = replace(spec, **changes)
    run = method.layout if isinstance(method, OwnMethod) else TABLE[method].run
    with one_thread():
        problem = problem_of(spec)
        check_reception(problem)
        if spec.coupling != "scored":
            return finish(problem, run(spec, problem))
        array = finish(blind := problem.uncoupled(), run(spec, blind))
        gain = pattern_in(problem, array).gain  # so that the coupled array has a unit main lobe
        return replace(array, weights=array.weights / (abs(gain) if spec.phase_bits else gain))


def settings_of(method: str) -> tuple[str, ...]:
    """Those that it reads, besides what every method does. A user's own may read any."""
    return TABLE[method].settings if method in TABLE else tuple(DEFAULTS)


def settled(method: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that follow from the others. Refuses what the method cannot serve."""
    own = TABLE[method].settings if method in TABLE else ()
    check_served(method, own, settings)
    reference = settings["reference"]
    masked = settings["max_mask_level_db"] is not None or (reference and reference.limits)
    masked = masked or settings["min_yield"] is not None
    if masked and "max_mask_level_db" in own and settings["redesign"] == "least_squares":
        return {"redesign": "minimax"}
    return {}


def settings_read(method: str, settings: Mapping[str, Any]) -> frozenset[str]:
    """Those on which a design and its measures depend. One that is left out is at its default."""
    if method not in TABLE:
        return frozenset(DEFAULTS)
    read = {*_EVERY, *TABLE[method].settings} - {"frequency"}
    counted = settings.get("max_dipoles") or settings.get("max_mask_level_db") is not None
    if counted and "max_dipoles" in read:
        read.remove("alpha")
    if settings.get("reference"):  # a panel's is drawn about the beam
        read -= {"guard", "guard_x", "step", *([] if settings.get("max_width") else ["theta_ml"])}
    else:
        read -= {"reference_phase"}
    read -= {"step", "ula_ridge"} if settings.get("max_width") else {"outline", "guard_x"}
    read -= {"length", "radius"} if settings.get("coupling", "none") == "none" else set()
    read -= set() if settings.get("min_yield") else set(TOLERANCES)
    read -= set() if settings.get("phase_bits") else {"scan_step"}
    read -= set() if settings.get("pitch") and settings.get("max_width") else {"pitch_x", "stagger"}
    element = settings.get("element", "dipole")
    read -= {"element_exponent"} if element != "cosine" else set()
    return frozenset(read if element == "dipole" else read - {"orientations"})
