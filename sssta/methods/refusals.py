"""What the methods cannot serve, told before any work starts."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..combinations import MAX_ENTRIES, count_of_sites
from ..errors import InputError, NoSolution
from ..problem import Problem, samples
from ..problem.geometry import MOST
from ..problem.rows import LEAST_PANEL, PANEL_DENSITY

MAX_FILLED = MOST  # elements of a filled panel, whose weights take their number cubed
DEAF = 1e-12  # in power, where a lone element receives about 1


def check_served(method: str, reads: Collection[str], settings: Mapping[str, Any]) -> None:
    """`reads` are the method's own settings."""
    if "min_dipoles" in reads:
        _check_search(method, settings)
    if method == "given":
        _check_given(settings)
    if not settings["max_width"] or settings["sites"]:
        return
    sides = np.array([settings["max_width"], settings["max_aperture"]])
    share = np.pi / 4 if settings["outline"] == "ellipse" else 1
    if method == "ula" and (count := share * np.prod(2 * sides + 1)) > MAX_FILLED:
        raise InputError(
            f"method=ula would fill this panel with about {count:,.0f} elements, over the limit of "
            f"{MAX_FILLED:,}. Use a smaller max_width or max_aperture."
        )
    axes = len(settings["orientations"]) if settings["element"] == "dipole" else 1
    reach = (1 + np.sin(np.radians(max(settings["scan"], settings["scan_x"] or 0)))) * (
        1 + settings["bandwidth"] / 200
    )
    rows = int(np.pi * np.prod(reach * PANEL_DENSITY * np.maximum(sides, LEAST_PANEL))) * axes
    if "M" in reads and rows * axes * settings["M"] > MAX_ENTRIES:
        raise InputError(
            f"M={settings['M']} is too large for method={method} on this panel, which has up to "
            f"{rows:,} pattern samples: M must be at most {MAX_ENTRIES // (rows * axes)}. "
            "gridless has no such limit."
        )


def _check_given(settings: Mapping[str, Any]) -> None:
    if not (settings["sites"] or settings["pitch"]):
        raise InputError(
            "method=given finds the weights of an array that exists: give sites, or pitch."
        )
    if (count := count_of_sites(settings)) > MOST:
        raise InputError(f"method=given would fill {count:,} sites, over the limit of {MOST:,}.")


def _check_search(method: str, settings: Mapping[str, Any]) -> None:
    least, most, reference = (settings[key] for key in ("min_dipoles", "max_dipoles", "reference"))
    if most and least > most:
        raise InputError(f"min_dipoles={least} is above max_dipoles={most}.")
    if (settings["sites"] or settings["pitch"]) and least > (count := count_of_sites(settings)):
        raise InputError(f"min_dipoles={least} is more than there are sites: {count}.")
    if reference and settings["max_mask_level_db"] is not None:
        raise InputError(
            "max_mask_level_db cannot go with reference. Put the level in a mask file, "
            "with the columns theta, min_db and max_db."
        )
    tied = reference and not reference.limits and settings["reference_phase"] == "given"
    if method == "lattice" and tied:
        raise InputError("method=lattice takes a pattern file only with reference_phase=free.")


def check_reception(problem: Problem) -> None:
    """No weights can help where the element itself has a null."""
    if not problem.energy * problem.reception.sum() > DEAF**0.5:
        raise NoSolution(
            "these elements do not receive the main lobe: see orientations, gamma, eta and theta_ml"
        )
    coverage = problem.coverage
    for state in coverage.states()[1:]:
        aim = coverage.aim(state)
        forms = samples.on_aim(problem, state).forms(problem.radiator.ideal)
        if forms[0, problem.axes, problem.axes].real.max() < DEAF:
            raise NoSolution(
                f"these elements do not receive {np.degrees(np.arccos(aim.n[0])):.4g} degrees from "
                "broadside, where the scan or the band takes the beam"
            )
