"""What is wanted: every design setting, with its default, its range and its meaning."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .errors import InputError, warn
from .files.patterns import reference_notes
from .kinds import Choice, Kind, Number, PatternFile
from .reference import Reference

# Entries of the steering matrix: 1 GiB, of which a solve holds up to three copies.
MAX_ENTRIES = 2**26


def _setting(default: Any, kind: Kind, meaning: str) -> Any:
    return field(default=default, metadata={"kind": kind, "meaning": meaning})


@dataclass(frozen=True, kw_only=True)
class Spec:
    """One design request. Angles are in degrees and lengths in wavelengths.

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
        10.0, Number(0, 500, "wavelengths", above=True), "length that the array must fit"
    )
    min_spacing: float = _setting(
        0.8, Number(0.001, 500, "wavelengths"), "least distance between dipoles"
    )
    guard: float = _setting(
        10.0, Number(0, 180, "degrees", above=True), "sidelobes start this far from theta_ml"
    )
    step: float = _setting(1.0, Number(0.01, 90, "degrees"), "sidelobes are sampled this often")
    max_dipoles: int | None = _setting(
        None,
        Number(1, 1000, whole=True, optional=True),
        "gridless: least error with at most this many; none: fewest within alpha",
    )
    solver: str = _setting("native", Choice(("native", "cvxpy")), "l1 solver")
    imdsm_rule: str = _setting(
        "improved", Choice(("improved", "paper")), "how IMDSM merges and carries on"
    )
    redesign: str = _setting(
        "least_squares", Choice(("least_squares", "minimax")), "what the final weights minimise"
    )
    sidelobes: str = _setting(
        "copolar", Choice(("copolar", "all_polarisations")), "polarisations held down"
    )
    reference: Reference | str | os.PathLike[str] | None = _setting(  # noqa: RUF009
        None, PatternFile(), "your own pattern, in place of theta_ml, guard and step"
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

    def __post_init__(self) -> None:
        unread = not isinstance(self.reference, Reference)  # else its notes were given before
        for key, kind in KINDS.items():
            object.__setattr__(self, key, kind.check(key, getattr(self, key)))
        check_together(vars(self))
        if unread and isinstance(self.reference, Reference):
            free = vars(self).get("reference_phase") == "free"
            warn(reference_notes(self.reference, free_phase=free))


def check_together(settings: Mapping[str, Any]) -> None:
    """Refuse settings that are valid one by one, but not in this combination."""
    reference, widest = settings["reference"], 90 + abs(settings["theta_ml"])
    if reference is None and settings["guard"] > widest:
        raise InputError(
            f"guard={settings['guard']:g} leaves no sidelobes at "
            f"theta_ml={settings['theta_ml']:g}: guard must be at most {widest:g} degrees."
        )
    samples = len(reference.rows) if reference else int(180 / settings["step"]) + 2
    samples *= 2 if settings["sidelobes"] == "all_polarisations" else 1
    if 3 * settings["M"] * samples > MAX_ENTRIES:
        raise InputError(
            f"M={settings['M']} is too large for {samples} pattern samples: M must be at most "
            f"{MAX_ENTRIES // (3 * samples)}, or the sampling (step) coarser."
        )


KINDS: dict[str, Kind] = {f.name: f.metadata["kind"] for f in fields(Spec)}
MEANINGS: dict[str, str] = {f.name: f.metadata["meaning"] for f in fields(Spec)}
DEFAULTS: dict[str, Any] = {f.name: f.default for f in fields(Spec)}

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
)
