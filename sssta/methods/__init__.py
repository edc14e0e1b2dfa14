"""The table of methods, and the one way to run any of them."""

from collections.abc import Callable
from dataclasses import dataclass

from ..array import Array
from ..kinds import Choice
from ..runtime.threads import one_thread
from ..spec import DEFAULTS, SCENARIO, Spec
from ..target import Target, target_of
from . import airms, gridless, imdsm, sparse, ula
from .layout import Layout, finish
from .own import OwnMethod


@dataclass(frozen=True)
class Method:
    run: Callable[[Spec, Target], Layout]
    settings: tuple[str, ...]  # that it reads, besides those that every method does
    cost: float  # rough seconds at the defaults; a sweep starts the longest designs first


_EVERY = (*SCENARIO, "redesign", "min_white_noise_gain_db")
_L1 = ("M", "epsilon", "alpha", "solver")
_MULTI = ("M", "epsilon", "beta1", "beta2")
_SINGLE = ("M", "epsilon", "alpha", "noise_variance", "noise_update")

TABLE = {
    "cs_imdsm": Method(imdsm.cs_imdsm, (*_L1, "imdsm_rule"), 0.12),
    "bcs_imdsm": Method(imdsm.bcs_imdsm, (*_MULTI, "imdsm_rule"), 0.25),
    "airms": Method(airms.airms, (*_L1, "max_solves"), 0.04),
    "ula": Method(ula.ula, ("ula_ridge",), 0.01),
    "gridless": Method(gridless.gridless, ("alpha", "max_dipoles", "seed", "effort"), 0.8),
    "st_bcs_imdsm": Method(imdsm.st_bcs_imdsm, (*_SINGLE, "imdsm_rule"), 0.3),
    "cs": Method(sparse.cs, _L1, 0.02),
    "reweighted_cs": Method(sparse.reweighted_cs, (*_L1, "max_solves"), 0.03),
    "mt_bcs": Method(sparse.mt_bcs, _MULTI, 0.04),
    "st_bcs": Method(sparse.st_bcs, _SINGLE, 0.04),
}
METHODS = tuple(TABLE)
METHOD = Choice(METHODS)


def design(spec: Spec, method: str) -> Array:
    """Design an array by one of `METHODS`. Raises NoSolution, with the reason, if it finds none."""
    run = (
        method.layout
        if isinstance(method, OwnMethod)
        else TABLE[METHOD.check("method", method)].run
    )
    with one_thread():
        target = target_of(spec)
        return finish(spec, target, run(spec, target))


def settings_of(method: str) -> tuple[str, ...]:
    """Those that it reads, besides what every method does. A user's own may read any."""
    return TABLE[method].settings if method in TABLE else tuple(DEFAULTS)


def settings_read(method: str, *, max_dipoles: bool, reference: bool) -> frozenset[str]:
    """The settings on which a design and its measures depend, given which two are set."""
    if method not in TABLE:
        return frozenset(DEFAULTS)
    read = {*_EVERY, *TABLE[method].settings}
    if max_dipoles and "max_dipoles" in read:
        read.remove("alpha")
    if reference:
        read -= {"theta_ml", "guard", "step"}
    return frozenset(read)
