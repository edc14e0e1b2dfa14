"""The array that `verify` checks: a stored design, or a table of the user's own."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import sssta
from sssta import InputError
from sssta.array import places_of
from sssta.checks.outcome import Outcome, under_test, with_bits
from sssta.combinations import MAX_PANEL
from sssta.errors import shown
from sssta.files.arrays import read_array
from sssta.files.exports import nearest_sites
from sssta.measures.pattern import Pattern
from sssta.physics.model import LIGHT_SPEED
from sssta.physics.ported import AT_PORT
from sssta.physics.ports import PortPatterns
from sssta.spec import FILES, without_units
from sssta.tables import Sites

from ..analysis.labels import design_name, stale_note
from ..settings.options import out_folder
from ..study.folder import open_study
from ..study.store import array_of
from .check_figure import views
from .terminal import note, notes


@dataclass(frozen=True)
class Subject:
    title: str
    spec: sssta.Spec
    array: sssta.Array
    folder: Path  # for its files
    stated: frozenset[str]  # the settings that count as asked for, and are not only defaults
    fitted: bool = False  # whether its weights were designed for these very wires
    rounding: int | None = None  # bits to which the phases are rounded, with no search

    @cached_property
    def ideal(self) -> Outcome:
        """As designed: with its own coupling and codes, if it has any."""
        return Outcome(under_test(self.spec, self.array))

    def rounded(self, pattern: Pattern) -> Pattern:
        return with_bits(pattern, self.rounding) if self.rounding else pattern

    @cached_property
    def checked(self) -> Outcome:
        return Outcome(self.rounded(self.ideal.pattern)) if self.rounding else self.ideal

    @property
    def pattern(self) -> Pattern:
        """With its phases rounded. Every check starts from this."""
        return self.checked.pattern

    @cached_property
    def curves(self) -> np.ndarray:
        return views(self.ideal.pattern, self.ideal.pattern)

    @property
    def wavelength_mm(self) -> float | None:
        return self.spec.frequency and 1000 * LIGHT_SPEED / self.spec.frequency

    def fed(self, pattern: Pattern) -> sssta.Array:
        """The array with the weights that the phase shifters of `pattern` give."""
        return _changed(self.array, weights=pattern.drives())


def _changed(array: sssta.Array, **parts: Any) -> sssta.Array:
    return sssta.Array(**vars(array) | parts)


def own_table(settings: dict[str, Any], request: dict[str, Any]) -> Subject:
    """`request` holds the design settings that were given."""
    path, stated = Path(settings["array"]).expanduser(), frozenset(request)
    array, frequency, said = read_array(
        path,
        id=settings["id"],
        frequency=settings["frequency"] or _frequency_of_ports(request),
        oriented=request.get("element", "dipole") == "dipole",
        panel=bool(request.get("max_width") or request.get("scan_x")) or "phi_ml" in request,
    )
    notes(said)
    places = places_of(array)
    # It is of the size that it has. A lattice starts at the origin, and must reach it.
    sizes = places.max(axis=0) if request.get("pitch") else np.ptp(places, axis=0)
    if array.positions_x.any():
        width, length = np.clip(sizes, 0.5, MAX_PANEL).tolist()
        request = {"max_width": width, "max_aperture": length} | request
    elif request.get("pitch"):
        request = {"max_aperture": float(np.clip(sizes[1], 0.5, 500))} | request
    spec = sssta.Spec(**without_units(request | {"frequency": frequency}))
    files = (getattr(spec, key) for key in FILES if key != "element")
    notes(text for file in files if file for text in file.notes)
    if isinstance(spec.sites, Sites):
        array = _on_sites(array, spec.sites)
    folder = out_folder(settings) / (settings["name"] or "default") / "verify" / path.stem
    return Subject(shown(path), spec, array, folder, stated)


def _frequency_of_ports(request: dict[str, Any]) -> float | None:
    """That of their patterns, if they have only one. The table may state another."""
    with suppress(InputError):  # it comes again when the spec is made, if it is a fault
        return getattr(without_units(request).get("element"), "hertz", None)
    return None


def _on_sites(array: sssta.Array, sites: Sites) -> sssta.Array:
    """With the names of its sites."""
    apart, rows = nearest_sites(sites, array)
    if apart.max() > AT_PORT:
        x, y = places_of(array)[apart.argmax()]
        raise InputError(
            f"{shown(sites.name)} has no site at x={x:.4g}, y={y:.4g} wavelengths, where the "
            "array has an element. The two tables need the same origin."
        )
    return _changed(array, names=[sites.names[row] for row in rows])


def stored_design(settings: dict[str, Any], overrides: dict[str, Any]) -> Subject:
    store, start = open_study(settings), (settings["id"] or "").lower()
    found = [record for record in store.records() if record.row["id"].startswith(start)]
    if not found:
        raise InputError(f"id={shown(start)} is not in {store.folder}. See its results.csv.")
    if len(found) > 1:
        which = f" whose ids begin with {shown(start)}" if start else ""
        raise InputError(
            f"{store.folder} holds {len(found):,} designs{which}. "
            "Give the id of one, as choose prints it."
        )
    row = found[0].row
    if row["status"] != "ok":
        raise InputError(f"id={row['id']} has no array: {row['status']}, {row['message']}.")
    if stale := stale_note([row["engine"]]):
        note(f"note: {stale}")
    stored = store.spec(row)
    frequency = _frequency_for(stored, settings["frequency"])
    spec = replace(stored, **without_units(overrides | {"frequency": frequency}))
    wires = (spec.length, spec.radius) == (stored.length, stored.radius)
    return Subject(
        f"{design_name(row)}, id={row['id']}",
        spec,
        array_of(found[0]),
        store.folder / "verify" / row["id"],
        frozenset({"min_spacing", "min_white_noise_gain_db"}),
        fitted=spec.coupling == "designed" and wires,
    )


def _frequency_for(spec: sssta.Spec, given: float | None) -> float | None:
    if isinstance(ports := spec.element, PortPatterns):
        if given and given != ports.hertz:
            raise InputError(
                f"the design is for the patterns of its ports at {ports.hertz / 1e6:g} MHz, which "
                "cannot be scaled to another frequency. Use band= to check it at others."
            )
        return ports.hertz
    if given and spec.frequency and given != spec.frequency:
        note(
            f"note: the design is for {spec.frequency / 1e6:g} MHz. "
            "All its lengths are scaled to the frequency that you gave."
        )
    return given or spec.frequency
