"""Settings that are valid one by one, but make no sense together, or would be too large."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._types import Reals
from .errors import InputError
from .physics.wires import Wire
from .physics.wires.clearance import check_size, check_thin, reach
from .reference import Bound
from .tables import Sector

# Entries of the steering matrix: 1 GiB, of which a solve holds up to three copies.
MAX_ENTRIES = 2**26
MAX_PANEL = 64.0  # wavelengths along either side; the directions grow with the area
MOST_POINTS = 600  # along each side, at which a lattice or an outline is searched for room


def check_together(settings: Mapping[str, Any]) -> None:
    """Refuse settings that are valid one by one, but not in this combination."""
    if settings["ground"] and settings["element"] != "dipole":
        raise InputError(
            f"ground={settings['ground']:g} is for element=dipole. Another element's pattern "
            "must hold its own ground plane, as element=cosine does."
        )
    if settings["reference"]:
        _check_reference(settings)
    (_check_panel if settings["max_width"] else _check_line)(settings)
    _check_limits(settings)
    _check_places(settings)
    _check_built(settings)


def _check_reference(settings: Mapping[str, Any]) -> None:
    if settings["max_pointing_error"] is not None:
        raise InputError(
            "max_pointing_error cannot go with reference: the file gives the beam its shape, "
            "so there is no one peak to point."
        )
    if bounds := settings["reference"].limits:
        if settings["max_width"]:
            _check_round(bounds)
        return
    for key in "max_width", "scan", "bandwidth", "sidelobes", "redesign":
        value = settings[key]
        if value in ("sphere", "uniform") or (isinstance(value, float) and value):
            raise InputError(
                f"{key}={value if isinstance(value, str) else format(value, 'g')} cannot go with "
                "this reference: a pattern file gives the weights for one cut of a line, at one "
                "beam position and one frequency. A mask file, with min_db and max_db, can."
            )


def _check_round(bounds: Sequence[Bound]) -> None:
    wanted = [bound.theta for bound in bounds if bound.min_db is not None]
    lopsided = any(b.theta < 0 for b in bounds) and abs(min(wanted) + max(wanted)) > 1e-6
    if lopsided:
        raise InputError(
            f"this mask has its beam from {min(wanted):g} to {max(wanted):g} degrees, but on a "
            "panel its angles are measured from the beam, all round it. Give angles from 0 to 90, "
            "and aim it with theta_ml."
        )


def _check_limits(settings: Mapping[str, Any]) -> None:
    element = settings["element"]
    polarised = getattr(element, "polarised", element == "dipole")
    if settings["max_cross_polar_db"] is not None and not polarised:
        raise InputError(
            f"max_cross_polar_db cannot go with element={element}, which matches any "
            "polarisation. Use dipoles, or a far-field file with both of its field's parts."
        )
    if settings["min_directivity_dbi"] is not None and not getattr(element, "whole", True):
        raise InputError(
            f"min_directivity_dbi cannot go with element={element}: the file does not hold all "
            "that the element radiates, so an array of it has no directivity."
        )
    for sector in settings["nulls"].sectors if settings["nulls"] else ():
        _check_null(sector, settings)


def _check_null(sector: Sector, settings: Mapping[str, Any]) -> None:
    theta, scan, (low, high) = settings["theta_ml"], settings["scan"], sector[:2]
    if not settings["max_width"]:
        if sector.phi_min is not None:
            raise InputError("nulls has phi_min and phi_max, which are for a panel: set max_width.")
        crossed = not settings["reference"] and low <= theta + scan and theta - scan <= high
    else:
        crossed = sector.phi_min is None and (low <= theta <= high or low <= -theta <= high)
    if crossed:
        aims = f"{theta - scan:g} to {theta + scan:g}" if scan else f"{theta:g}"
        hint = " On a panel it runs all round, unless a file gives phi_min and phi_max."
        raise InputError(
            f"the null from {low:g} to {high:g} degrees holds the beam itself, which points at "
            f"{aims} degrees.{hint if settings['max_width'] else ''}"
        )


def _open_places(settings: Mapping[str, Any]) -> tuple[Reals, float]:
    """x and y at which an element may stand; and how many each stands for, if they are thinned."""
    sides, every = np.array([settings["max_width"], settings["max_aperture"]]), np.ones(2)
    if settings["sites"]:
        places = settings["sites"].places
    else:
        given = [settings["pitch_x"] or settings["pitch"], settings["pitch"]]
        pitch = np.array(given if settings["pitch"] else np.maximum(sides, 1e-9) / MOST_POINTS)
        counts = (sides / pitch + 1e-9).astype(int) + 1
        every = np.ceil(counts / (MOST_POINTS + 1))
        x, y = np.meshgrid(
            *(np.arange(0, count, step) for count, step in zip(counts, every, strict=True))
        )
        x = x + (settings["stagger"] * (y % 2) if settings["pitch"] and sides[0] else 0)
        places = np.c_[x.ravel(), y.ravel()] * pitch
        scaled = abs(2 * places - sides) / np.maximum(sides, 1e-300)
        ellipse = sides[0] and settings["outline"] == "ellipse"
        places = places[(np.hypot(*scaled.T) if ellipse else scaled.max(axis=1)) <= 1 + 1e-9]
    return places[~settings["keep_out"].holds(places)] if settings[
        "keep_out"
    ] else places, every.prod()


def count_of_sites(settings: Mapping[str, Any]) -> int:
    places, each = _open_places(settings)
    return round(len(places) * each)


def _check_places(settings: Mapping[str, Any]) -> None:
    sites, element = settings["sites"], settings["element"]
    if sites and settings["pitch"]:
        raise InputError("sites and pitch both say where elements may stand. Keep one.")
    if (settings["keep_out"] or settings["pitch"]) and not count_of_sites(settings):
        cause = f"keep_out={settings['keep_out']}" if settings["keep_out"] else "this pitch"
        raise InputError(f"{cause} leaves no room: there is no place for even one element.")
    allowed = settings["orientations"] if element == "dipole" else "x"
    if sites and (other := set(sites.orientations) - {"", *allowed}):
        why = f"orientations={allowed}" if element == "dipole" else f"element={element}"
        raise InputError(f"{sites} has the orientation {min(other)}, which {why} does not allow.")


def _check_built(settings: Mapping[str, Any]) -> None:
    element, coupled = settings["element"], settings["coupling"] != "none"
    if coupled and element != "dipole":
        own = (
            "Its patterns hold the coupling already."
            if hasattr(element, "absolute")
            else (
                "A solver's pattern for each port holds the coupling: give their folder as element."
            )
        )
        raise InputError(
            f"coupling={settings['coupling']} models wires, and element={element} has none. {own}"
        )
    if coupled:
        check_thin(wire := Wire(settings["length"], settings["radius"]))
        check_size(wire, settings["min_dipoles"])
        axes = np.searchsorted(list("xyz"), list(settings["orientations"]))
        if settings["ground"] and reach(wire, axes)[:, 2].min() >= settings["ground"]:
            raise InputError(
                f"wires of length={wire.length:g} along {settings['orientations']} would touch the "
                f"ground, at ground={settings['ground']:g}. Use more height, or other orientations."
            )
    if settings["max_vswr"] is not None and not (coupled or settings["touchstone"]):
        raise InputError(
            "max_vswr needs ports, which ideal elements do not have: set coupling=designed, or "
            "give "
            "a pattern for each port with touchstone."
        )
    if settings["min_realised_gain_dbi"] is not None and not (
        coupled or getattr(element, "absolute", False)
    ):
        raise InputError(
            "min_realised_gain_dbi needs the power that the ports take in: set "
            "coupling=designed, or "
            "give a pattern for each port whose files state it. min_directivity_dbi needs neither."
        )


def _check_line(settings: Mapping[str, Any]) -> None:
    reference, widest = settings["reference"], 90 + abs(settings["theta_ml"])
    if settings["phi_ml"] != 90:
        raise InputError(
            f"phi_ml={settings['phi_ml']:g} is for a panel: set max_width. "
            "A line's beam is a cone about y, given by theta_ml alone."
        )
    if settings["scan_x"]:
        raise InputError(
            f"scan_x={settings['scan_x']:g} is for a panel: set max_width. A line along y cannot "
            "steer in the x-z plane."
        )
    if reference is None and settings["guard"] > widest:
        raise InputError(
            f"guard={settings['guard']:g} leaves no sidelobes at "
            f"theta_ml={settings['theta_ml']:g}: guard must be at most {widest:g} degrees."
        )
    samples = len(reference.rows) if reference else int(180 / settings["step"]) + 2
    samples *= ("copolar", "all_polarisations", "sphere").index(settings["sidelobes"]) + 1
    samples *= _states_fitted(settings)
    if 3 * settings["M"] * samples > MAX_ENTRIES:
        raise InputError(
            f"M={settings['M']} is too large for {samples} pattern samples: M must be at most "
            f"{MAX_ENTRIES // (3 * samples)}, or the sampling (step) coarser."
        )


def _check_panel(settings: Mapping[str, Any]) -> None:
    if settings["max_aperture"] > MAX_PANEL:
        raise InputError(
            f"max_aperture={settings['max_aperture']:g} is too long for a panel: "
            f"each side must be at most {MAX_PANEL:g} wavelengths."
        )
    for key in "guard", "guard_x":
        if (settings[key] or 0) >= 90:
            raise InputError(f"{key}={settings[key]:g} must be under 90 degrees on a panel.")


def _states_fitted(settings: Mapping[str, Any]) -> int:
    """The beam positions and frequencies whose rows a line's methods fit."""
    return (3 if settings["scan"] else 1) * (3 if settings["bandwidth"] else 1)
