"""The sweep's settings as --help lists them: by what they are for, and the common ones first."""

from dataclasses import replace

from sssta.kinds import Number

from .experiment import packaged
from .options import DESIGN, RUN
from .values import Option, Options

_TUNING = "Sampling and tuning:"
_GROUPS = {
    "Most used:": "method theta_ml max_aperture min_spacing alpha max_dipoles experiment file name",
    "The beam and its sidelobes:": (
        "gamma eta guard step sidelobes max_mask_level_db scan bandwidth frequency "
        "reference reference_phase nulls"
    ),
    "The elements and their weights:": (
        "element element_axes touchstone element_exponent orientations ground min_dipoles "
        "redesign min_white_noise_gain_db"
    ),
    "Where elements may stand:": "sites keep_out",
    "Panels:": "max_width outline phi_ml guard_x",
    _TUNING: "samples tune",
}


_FIRST_FOR_DESIGN = (
    "frequency theta_ml max_mask_level_db max_aperture min_spacing beamwidth guard max_dipoles"
)


def _taken(left: Options, groups: dict[str, str]) -> dict[str, Options]:
    return {
        title: {key: left.pop(key) for key in keys.split() if key in left}
        for title, keys in groups.items()
    }


def design_groups(options: Options) -> dict[str, Options]:
    """The same for `design`."""
    left = dict(options)
    groups = _taken(left, _GROUPS | {"Most used:": _FIRST_FOR_DESIGN, _TUNING: ""})
    groups |= _taken(left, {"Where it is stored:": "out name"})
    groups["The method, and its own constants:"] = left
    return {title: options for title, options in groups.items() if options}


def grouped_options() -> dict[str, Options]:
    defaults = packaged(None).settings
    left = {key: replace(it, default=defaults.get(key)) for key, it in (DESIGN | RUN).items()}
    groups = _taken(left, _GROUPS)
    limit = Option(Number(optional=True), "tune within this limit; min.<measure> likewise")
    groups[_TUNING]["max.<measure>"] = limit
    groups["Where and how it runs:"] = {key: it for key, it in left.items() if key in RUN}
    groups["The methods' own constants:"] = {key: it for key, it in left.items() if key in DESIGN}
    return {title: options for title, options in groups.items() if options}
