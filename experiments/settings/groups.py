"""The sweep's settings as --help lists them: by what they are for, and the common ones first."""

from dataclasses import replace

from sssta.kinds import Number

from .experiment import packaged
from .options import DESIGN, RUN
from .values import Option, Options

_FIRST, _TUNING = "Most used:", "Sampling and tuning:"
_CONSTANTS = (
    "M solver imdsm_rule seed effort epsilon max_solves beta1 beta2 noise_variance noise_update "
    "ula_ridge"
)
# A setting is listed in the first group that names it.
_GROUPS = {
    _FIRST: "method theta_ml max_aperture min_spacing alpha max_dipoles experiment file name",
    "The beam and its sidelobes:": (
        "gamma eta guard step sidelobes max_mask_level_db reference reference_phase"
    ),
    "Scan and band:": "frequency scan bandwidth steering",
    "More limits on the pattern:": (
        "nulls max_pointing_error max_cross_polar_db min_directivity_dbi"
    ),
    "The elements and their weights:": (
        "element element_axes element_exponent orientations ground min_dipoles "
        "redesign min_white_noise_gain_db"
    ),
    "Panels:": "max_width outline phi_ml guard_x scan_x",
    "Where elements may stand:": "sites pitch pitch_x stagger keep_out",
    "Mutual coupling and the ports:": (
        "coupling length radius touchstone max_vswr min_realised_gain_dbi"
    ),
    "Tolerances, phase shifters and attenuators:": (
        "min_yield gain_error phase_error position_error tilt_error phase_bits gain_step_db "
        "scan_step"
    ),
    _TUNING: "samples tune",
}
_FIRST_FOR_DESIGN = (
    "frequency element theta_ml max_mask_level_db beamwidth guard scan bandwidth max_aperture "
    "max_width min_spacing max_dipoles"
)


def _taken(left: Options, groups: dict[str, str]) -> dict[str, Options]:
    return {
        title: {key: left.pop(key) for key in keys.split() if key in left}
        for title, keys in groups.items()
    }


def design_groups(options: Options) -> dict[str, Options]:
    """The same for `design`."""
    left = dict(options)
    groups = _taken(left, _GROUPS | {_FIRST: _FIRST_FOR_DESIGN, _TUNING: ""})
    groups |= _taken(left, {"The method, and its own constants:": f"method alpha {_CONSTANTS}"})
    groups["Where it runs, and where it is stored:"] = left
    return {title: options for title, options in groups.items() if options}


def grouped_options() -> dict[str, Options]:
    defaults = packaged(None).settings
    left = {key: replace(it, default=defaults.get(key)) for key, it in (DESIGN | RUN).items()}
    groups = _taken(left, _GROUPS)
    limit = Option(Number(optional=True), "tune within this limit; min.<measure> likewise")
    groups[_TUNING]["max.<measure>"] = limit
    constants = _taken(left, {"The methods' own constants:": _CONSTANTS})
    groups |= {"Where and how it runs:": left} | constants
    return {title: options for title, options in groups.items() if options}
