"""Every measure, declared once. The tables, the report, MLflow and the commands read this."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple


class Measure(NamedTuple):
    title: str
    unit: str = ""
    better: Literal["lower", "higher", ""] = ""  # none, where neither way is better as such
    digits: int = 1  # decimals that are worth showing

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


def _measure(*about: Any, **default: Any) -> Any:
    return field(metadata={"about": Measure(*about)}, **default)


@dataclass(frozen=True, kw_only=True)
class Measures:
    """Defined in docs/measures.md. A figure that does not exist, such as the spacing of one
    dipole or the sidelobe of a pattern that has none, is NaN.

    A new measure goes last, with a default, and is the property of that name in `Score`.
    """

    dipoles: int = _measure("Dipoles", "", "lower", 0)
    decrease_pct: float = _measure("Dipoles saved", "percent", "higher", 0)
    aperture: float = _measure("Aperture", "wavelengths", "lower", 2)
    mean_spacing: float = _measure("Mean spacing", "wavelengths", "higher", 2)
    smallest_spacing: float = _measure("Smallest spacing", "wavelengths", "higher", 2)
    meets_spacing: bool = _measure("Keeps the spacing")
    error: float = _measure("Error", "", "lower", 3)
    residual: float = _measure("Residual", "", "lower", 3)
    closest_sidelobe_db: float = _measure("Closest sidelobe", "dB", "lower")
    mainlobe: float = _measure("Main lobe", "degrees", "", 0)
    peak_sidelobe_db: float = _measure("Peak sidelobe", "dB", "lower")
    mask_level_db: float = _measure("Mask level", "dB", "lower")
    worst_polarisation_db: float = _measure("Worst polarisation", "dB", "lower")
    beamwidth: float = _measure("Beamwidth", "degrees", "lower")
    white_noise_gain_db: float = _measure("White-noise gain", "dB", "higher")
    directivity_dbi: float = _measure("Directivity", "dBi", "higher", default=math.nan)
    polarisation_loss_db: float = _measure("Polarisation loss", "dB", "lower", default=math.nan)
    peak_3d_db: float = _measure("3-D peak", "dB", "lower", default=math.nan)
    cautions: str = _measure("Cautions", default="")
    mask_margin_db: float = _measure("Mask margin", "dB", "higher", 2, default=math.nan)
    cross_beamwidth: float = _measure("Cross beamwidth", "degrees", "lower", default=math.nan)
    meets: bool | None = _measure("Meets its limits", "", "higher", 0, default=None)
    null_margin_db: float = _measure("Null margin", "dB", "higher", 2, default=math.nan)
    pointing_error: float = _measure("Pointing error", "degrees", "lower", 2, default=math.nan)
    cross_polar_db: float = _measure("Cross-polar level", "dB", "lower", default=math.nan)
    built_level_db: float = _measure("Level as built", "dB", "lower", default=math.nan)
    active_vswr: float = _measure("Active VSWR", "", "lower", 2, default=math.nan)
    realised_gain_dbi: float = _measure("Realised gain", "dBi", "higher", default=math.nan)


MEASURES: dict[str, Measure] = {f.name: f.metadata["about"] for f in fields(Measures)}
NUMERIC = tuple(f.name for f in fields(Measures) if f.type in (int, float))

CAUTIONS = {
    "mispointed": "the pattern peaks away from its aim, or its beam is split",
    "grating_lobe": "a lobe away from the beam comes within 3 dB of it, or passes it",
    "low_gain": "the directivity is over 6 dB short of what so many elements can give",
    "cross_polarised": "within the beam, the orthogonal polarisation comes within 10 dB",
    "high_sidelobes": "beyond the guard, the pattern comes within 3 dB of the beam",
}
GRAVE = ("mispointed", "grating_lobe", "low_gain")  # for these, a sounder array is named too
