"""What is wanted: every design setting, with its default, its range and its meaning."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .combinations import MAX_PANEL, check_together
from .errors import InputError, warn
from .files.patterns import reference_notes
from .files.settling import settled_files
from .kinds import (
    ELEMENT,
    NULLS,
    REFERENCE,
    SITES,
    TOUCHSTONE,
    ZONES,
    Axes,
    Choice,
    File,
    Frequency,
    Kind,
    Number,
    Orientations,
    Physical,
    Scalable,
)
from .physics.far_field import FarField
from .physics.ports import Network, PortPatterns
from .physics.tolerances import Tolerances
from .physics.wires import Wire
from .reference import Reference
from .tables import KeepOut, Nulls, Sites


def _setting(default: Any, kind: Kind, meaning: str) -> Any:
    return field(default=default, metadata={"kind": kind, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Spec:
    """One design request. Angles are in degrees and lengths in wavelengths.

    With `frequency`, a length may be given as text such as "70mm"; it is kept in wavelengths.

    A design's id leaves out the settings that are at their defaults, so no default may change.
    """

    theta_ml: float = _setting(
        0.0, Number(-90, 90, "degrees"), "main lobe; negative means phi = -90"
    )
    gamma: float = _setting(45.0, Number(0, 90, "degrees"), "auxiliary polarisation angle")
    eta: float = _setting(100.0, Number(-360, 360, "degrees"), "polarisation phase difference")
    alpha: float = _setting(0.5, Number(0, 1e9, above=True), "allowed residual")
    M: int = _setting(301, Number(2, 100_001, whole=True), "grid points over the aperture")
    max_aperture: float = _setting(
        10.0, Scalable(0, 500, "wavelengths", above=True), "length that the array must fit"
    )
    min_spacing: float = _setting(
        0.8, Scalable(0.001, 500, "wavelengths"), "least distance between dipoles"
    )
    guard: float = _setting(
        10.0, Number(0, 180, "degrees", above=True), "sidelobes start this far from theta_ml"
    )
    step: float = _setting(1.0, Number(0.01, 90, "degrees"), "sidelobes are sampled this often")
    max_dipoles: int | None = _setting(
        None,
        Number(1, 4096, whole=True, optional=True),
        "gridless: the best array of at most this many; none: fewest within alpha",
    )
    solver: str = _setting("native", Choice(("native", "cvxpy")), "l1 solver")
    imdsm_rule: str = _setting(
        "improved", Choice(("improved", "paper")), "how IMDSM merges and carries on"
    )
    redesign: str = _setting(
        "least_squares",
        Choice(("least_squares", "minimax", "uniform")),
        "what the final weights minimise; uniform: equal amplitudes",
    )
    sidelobes: str = _setting(
        "copolar",
        Choice(("copolar", "all_polarisations", "sphere")),
        "what is held down; sphere: every direction and polarisation",
    )
    reference: Reference | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, REFERENCE, "your own pattern, in place of theta_ml, guard and step"
    )
    seed: int = _setting(0, Number(0, 2**32 - 1, whole=True), "gridless: random seed")
    effort: int = _setting(
        10, Number(1, 10_000, whole=True), "gridless: rounds of search at each dipole count"
    )
    min_white_noise_gain_db: float = _setting(
        -6.0, Number(-60, 30, "dB"), "floor that keeps the weights buildable"
    )
    epsilon: float = _setting(
        1e-3, Number(1e-9, 1), "reweighting offset, and the least weight that counts as a dipole"
    )
    max_solves: int = _setting(
        10, Number(1, 1000, whole=True), "reweighted_cs and airms: solves before giving up"
    )
    beta1: float = _setting(
        240.0, Number(0, 1e9), "multi-task BCS: shape of the noise prior; higher is less sparse"
    )
    beta2: float = _setting(
        1.0, Number(1e-9, 1e9), "multi-task BCS: rate of the noise prior; higher is sparser"
    )
    noise_variance: float | None = _setting(
        None, Number(1e-12, 1e6, optional=True), "single-task BCS: variance; none ties it to alpha"
    )
    noise_update: str = _setting(
        "fixed", Choice(("fixed", "estimated")), "single-task BCS: keep or estimate the variance"
    )
    ula_ridge: float | None = _setting(
        None,
        Number(1e-12, 1e6, optional=True),
        "ula: ridge of the solve that picks the orientations; none takes the best of five",
    )

    max_mask_level_db: float | None = _setting(
        None,
        Number(-120, 0, "dB", optional=True),
        "gridless: the fewest dipoles that keep this mask level",
    )
    min_dipoles: int = _setting(1, Number(1, 4096, whole=True), "gridless: at least this many")
    scan: float = _setting(
        0.0, Number(0, 90, "degrees"), "the beam must also steer this far from theta_ml"
    )
    bandwidth: float = _setting(
        0.0, Scalable(0, 100, "percent"), "whole width over which the same phases must serve"
    )
    frequency: float | None = _setting(
        None, Frequency(), "lets lengths carry a unit, and gives tables in millimetres"
    )
    element: FarField | PortPatterns | str | os.PathLike[str] = _setting(  # noqa: RUF009
        "dipole", ELEMENT, "what stands at each site"
    )
    element_exponent: float = _setting(
        1.0, Number(0, 50), "element=cosine: the field is cos(theta) to this power"
    )
    orientations: str = _setting("xyz", Orientations(), "the dipoles allowed")
    ground: float | None = _setting(
        None,
        Scalable(0, 5, "wavelengths", above=True, optional=True),
        "height of the dipoles over a perfect ground plane",
    )
    reference_phase: str = _setting(
        "given", Choice(("given", "free")), "free: only a pattern file's magnitudes count"
    )
    max_width: float = _setting(
        0.0, Scalable(0, MAX_PANEL, "wavelengths"), "extent along x; above 0, the array is a panel"
    )
    outline: str = _setting("rectangle", Choice(("rectangle", "ellipse")), "panel: its shape")
    phi_ml: float = _setting(90.0, Number(-360, 360, "degrees"), "panel: azimuth of the beam")
    guard_x: float | None = _setting(
        None,
        Number(0, 90, "degrees", above=True, optional=True),
        "panel: the guard along x; none: as guard",
    )
    nulls: Nulls | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, NULLS, "sectors that stay put as the beam moves, each under its own level"
    )
    sites: Sites | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, SITES, "a table of the places where an element may stand"
    )
    keep_out: KeepOut | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, ZONES, "a table of zones that hold no element's centre"
    )
    touchstone: Network | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, TOUCHSTONE, "the S-parameters of the ports whose patterns element gives"
    )
    element_axes: str | None = _setting(
        None, Axes(), "the axis that an element's file faces, then that of the line; none: zy"
    )
    max_pointing_error: float | None = _setting(
        None,
        Number(0.001, 45, "degrees", optional=True),
        "the beam peaks within this of theta_ml, at the centre frequency",
    )
    max_cross_polar_db: float | None = _setting(
        None,
        Number(-80, 0, "dB", optional=True),
        "the orthogonal polarisation within the half-power beam; -15.3 is an axial ratio of 3 dB",
    )
    min_directivity_dbi: float | None = _setting(
        None, Number(-30, 60, "dBi", optional=True), "a floor, at every aim and frequency"
    )
    scan_x: float | None = _setting(
        None,
        Number(0, 90, "degrees", optional=True),
        "panel: the scan in the x-z plane, with which the aims fill an ellipse; none: as scan",
    )
    steering: str = _setting(
        "phase", Choice(("phase", "delay")), "delay: true time delay, so the beam does not squint"
    )
    pitch: float | None = _setting(
        None,
        Scalable(1e-4, 500, "wavelengths", optional=True),
        "sites on a lattice from the origin; a fine one is a drawing grid",
    )
    pitch_x: float | None = _setting(
        None,
        Scalable(1e-4, 500, "wavelengths", optional=True),
        "panel: the pitch along x; none: as pitch",
    )
    stagger: float = _setting(
        0.0, Number(0, 1), "panel: every other row is shifted along x by this share of the pitch"
    )
    coupling: str = _setting(
        "none",
        Choice(("none", "scored", "designed")),
        "dipoles as coupled wires: only in the measures, or in the design too",
    )
    length: float = _setting(Wire.length, Scalable(0.01, 1.5, "wavelengths"), "of each wire")
    radius: float = _setting(Wire.radius, Scalable(1e-6, 0.02, "wavelengths"), "of each wire")
    max_vswr: float | None = _setting(
        None, Number(1.001, 1000, optional=True), "a ceiling on every element's active VSWR"
    )
    min_realised_gain_dbi: float | None = _setting(
        None, Number(-60, 60, "dBi", optional=True), "a floor, at every aim and frequency"
    )
    min_yield: float | None = _setting(
        None, Number(1, 99.9, "percent", optional=True), "of built arrays must keep every limit"
    )
    gain_error: float = _setting(
        Tolerances.gain, Number(0, 10, "dB"), "standard deviation of each feed's gain"
    )
    phase_error: float = _setting(
        Tolerances.phase, Number(0, 180, "degrees"), "standard deviation of each feed's phase"
    )
    position_error: float = _setting(
        Tolerances.position, Scalable(0, 1, "wavelengths"), "standard deviation along each axis"
    )
    tilt_error: float = _setting(
        Tolerances.tilt,
        Number(0, 45, "degrees"),
        "standard deviation about each axis across a dipole",
    )
    phase_bits: int | None = _setting(
        None, Number(1, 16, whole=True, optional=True), "of the phase shifters"
    )
    gain_step_db: float | None = _setting(
        None, Number(0.01, 20, "dB", optional=True), "of the attenuators"
    )
    scan_step: float = _setting(
        5.0, Number(0.5, 90, "degrees"), "between the aims whose phases are saved"
    )

    def __post_init__(self) -> None:
        # The notes of a file that is settled already were given before.
        unread = [k for k, it in FILES.items() if not isinstance(getattr(self, k), it.settles_into)]
        settings = {key: kind.check(key, getattr(self, key)) for key, kind in KINDS.items()}
        vars(self).update(without_units(settings))
        check_together(vars(self))
        for value in (getattr(self, key) for key in unread):
            if isinstance(value, Reference):
                warn(reference_notes(value, free_phase=self.reference_phase == "free"))
            else:
                warn(getattr(value, "notes", ()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle lacks the newer settings."""
        vars(self).update(DEFAULTS | state)

    @property
    def planar(self) -> bool:
        return self.max_width > 0


def without_units(
    settings: Mapping[str, Any], kinds: Mapping[str, Kind] | None = None
) -> dict[str, Any]:
    """As `frequency` settles them: in wavelengths and percent, and with each file's meaning.

    `kinds` are those of the settings, if they are not a Spec's.
    """
    plain = dict(settings)
    for key, value in settings.items():
        if isinstance(value, Physical):
            if not settings.get("frequency"):
                raise InputError(f"{key}={value} needs a frequency, such as frequency=2.4GHz.")
            try:
                plain[key] = (kinds or KINDS)[key].check(key, value.at(settings["frequency"]))
            except InputError as error:
                raise InputError(f"{error} That is {value} at this frequency.") from None
    plain |= settled_files(plain, FILES)
    if isinstance(sites := plain.get("sites"), Sites):  # they set the extents
        width, length = np.ptp(sites.places, axis=0).round(9).tolist()
        plain["max_aperture"] = KINDS["max_aperture"].check("max_aperture", max(length, 1e-3))
        plain["max_width"] = KINDS["max_width"].check(
            "max_width", max(width, 1e-3) if sites.planar else 0
        )
    return plain


KINDS: dict[str, Kind] = {f.name: f.metadata["kind"] for f in fields(Spec)}
MEANINGS: dict[str, str] = {f.name: f.metadata["meaning"] for f in fields(Spec)}
DEFAULTS: dict[str, Any] = {f.name: f.default for f in fields(Spec)}
FILES: dict[str, File] = {key: kind for key, kind in KINDS.items() if isinstance(kind, File)}

TOLERANCES = ("gain_error", "phase_error", "position_error", "tilt_error")
# What was asked for, as opposed to how it is sought. Errors compare only within one scenario.
SCENARIO = (
    "theta_ml",
    "gamma",
    "eta",
    "max_aperture",
    "min_spacing",
    "guard",
    "step",
    "sidelobes",
    "reference",
    *("scan", "bandwidth", "frequency", "element", "element_exponent", "orientations", "ground"),
    *("reference_phase", "max_width", "outline", "phi_ml", "guard_x"),
    *("nulls", "sites", "keep_out", "touchstone", "element_axes"),
    *("max_pointing_error", "max_cross_polar_db", "min_directivity_dbi", "scan_x", "steering"),
    *("pitch", "pitch_x", "stagger", "coupling", "length", "radius", "max_vswr"),
    *("min_realised_gain_dbi", "min_yield", *TOLERANCES, "phase_bits", "gain_step_db", "scan_step"),
)
# Those that any method's weights must keep.
LIMITS = (
    "nulls",
    "max_pointing_error",
    "max_cross_polar_db",
    "min_directivity_dbi",
    "max_vswr",
    "min_realised_gain_dbi",
    "min_yield",
)
