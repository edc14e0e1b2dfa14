"""Settings that were given, and have no effect without another."""

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from sssta.methods import settings_read
from sssta.spec import TOLERANCES

from .grid import Design

_NEEDS = {
    "reference_phase": "a reference file",
    "element_exponent": "element=cosine",
    "orientations": "element=dipole",
    "outline": "max_width",
    "guard_x": "max_width",
    "pitch_x": "pitch and max_width",
    "stagger": "pitch and max_width",
    "length": "coupling",
    "radius": "coupling",
    **dict.fromkeys(TOLERANCES, "min_yield"),
    "tilt_error": "min_yield and element=dipole",
    "scan_step": "phase_bits and a scan that phase shifters steer",
    "gain_step_db": "unequal amplitudes",
}
_OUTLINE = "max_aperture", "max_width", "outline"


def idle_notes(designs: list[Design], used: Container[str] = ()) -> Iterator[str]:
    for key, needed in _NEEDS.items():
        using = [design.settings for design in designs if key in design.settings]
        if using and key not in used and not any(_counts(key, settings) for settings in using):
            yield f"{key} has no effect without {needed}."


def _counts(key: str, settings: Mapping[str, Any]) -> bool:
    scanned = settings.get("scan") or settings.get("scan_x")
    idle = {
        "tilt_error": "element" in settings,
        "scan_step": not scanned or settings.get("steering") == "delay",
        "gain_step_db": settings.get("redesign") == "uniform",
    }
    return not idle.get(key) and key in settings_read(settings["method"], settings)


def beside_sites(given: Iterable[str]) -> Iterator[str]:
    """For the settings that were given together with `sites`."""
    for key in sorted(set(given).intersection(_OUTLINE)):
        yield f"{key} has no effect with sites, which set the array's extents."
