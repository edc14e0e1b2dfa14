"""Tiny runs that compile the kernels which a design will call, or load them from Numba's cache."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any

import numpy as np

from .methods import design
from .methods.gridless import load_kernel
from .physics.directions import in_cut
from .physics.ports import PortPatterns
from .physics.wires import Wire
from .solvers.discrete import Table
from .solvers.l1 import solve_l1
from .spec import LIMITS, Spec

# These may call for the soft maximum.
_SHAPING = ("max_width", "reference", "max_mask_level_db", "sites", "pitch", "keep_out")
_BRIEF = 1e-5  # seconds of counted work: one leg of a search, and too little to try every choice
_COLUMNS = 24


def rehearse(method: str, reads: Collection[str], settings: Mapping[str, Any]) -> None:
    """`reads` are the method's own settings. Any of `settings` may be missing, at its default."""
    searches, coupling = "effort" in reads, settings.get("coupling", "none")
    redesign = settings.get("redesign")
    stepped = settings.get("phase_bits") or settings.get("gain_step_db")
    if searches and method != "given":
        load_kernel()
    shaped = redesign == "uniform" or method == "lattice" or coupling == "designed"
    shaped = shaped or any(map(settings.get, _SHAPING))
    limited = any(settings.get(key) is not None for key in LIMITS)
    if redesign == "minimax" or limited or stepped or (shaped and searches):
        load_kernel("minimax")
    if coupling != "none":
        _wires(moving=searches and coupling == "designed")
    if searches and redesign == "uniform" and (settings.get("sites") or settings.get("pitch")):
        _thinning()
    if stepped:
        _codes()
    if isinstance(patterns := settings.get("element"), PortPatterns):
        patterns.columns(in_cut(np.zeros(1)))
    if "solver" in reads:
        solve_l1([[1]], [1], 0.5)


@cache
def _wires(*, moving: bool) -> None:
    from .physics.wires.antenna import unit_moment

    unit_moment(Wire())
    if moving:
        pair = {"max_aperture": 1, "min_dipoles": 2, "max_dipoles": 2, "guard": 40, "step": 30}
        spec = Spec(**pair, orientations="x", coupling="designed", redesign="minimax", effort=1)  # type: ignore[arg-type]
        design(spec, "gridless")


def _table() -> Table:
    fields = np.exp(1j * np.outer(np.linspace(1, 3, 8), np.arange(_COLUMNS)))
    return Table(fields[:, None], np.zeros(len(fields), int), np.ones((1, _COLUMNS), complex))


@cache
def _thinning() -> None:
    """From a start that has too many, and among sites so close that room must be made."""
    from .solvers.discrete.thinning import thin

    places, rng = np.c_[np.zeros(_COLUMNS), np.arange(_COLUMNS)], np.random.default_rng(0)
    thin(_table(), 6, places, 1.0, rng, _BRIEF, [np.arange(8)])
    thin(_table(), _COLUMNS // 2, places, 2.0, rng, _BRIEF, [np.arange(1, _COLUMNS, 3)])


@cache
def _codes() -> None:
    from .solvers.discrete.codes import search_codes

    weights = np.linspace(0.5, 1, _COLUMNS) + 0j
    search_codes(_table(), weights, 3, 1.0, np.random.default_rng(0), 100 * _BRIEF)
