"""Lay the sources of a sweep's settings over one another.

From weakest to strongest: conf/sweep.yaml, the experiment, the user's file, the command line.
A case wins over the rest of its own source, and gives way to the stronger sources.
"""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from sssta import InputError
from sssta.errors import shown
from sssta.methods import TABLE
from sssta.methods.own import OwnMethod

from .arguments import read_arguments
from .experiment import experiment_layers, packaged
from .grammar import check_count
from .hydra_flags import split_flags
from .limits import limits_of
from .links import Link, parse_linked, resolved
from .options import DESIGN, NAME, SWEEP, address
from .spaced_grids import Axes as Axes
from .spaced_grids import spaced
from .study_file import KEYS, Layer, read_study
from .values import known_key

_RUN = [key for key in SWEEP if key not in DESIGN]


@dataclass(frozen=True)
class Sweep:
    run: dict[str, Any]
    grids: list[Axes]  # one for each case
    show: bool = False  # the settings are to be printed, and nothing run
    dated: bool = False  # its folder follows the clock, so the same command will not find it again
    gaps: tuple[float, ...] = ()  # between the closest sites, where those stand for min_spacing


def compose_sweep(arguments: list[str]) -> Sweep:
    line = split_flags(arguments)
    given = read_arguments(line.settings, SWEEP, parse_linked)
    dropped = {known_key(key, KEYS) for key in line.dropped}
    if both := dropped & given.keys():
        raise InputError(f"{min(both)} is both given and dropped with ~. Keep one.")
    path = Path(given["file"]) if given.get("file") else None
    own = [read_study(path)] if path else []
    strongest = Layer(given | _defaults(dropped - {"cases"}))
    named = _merged([*own, strongest]).get("experiment")
    experiment, layers = experiment_layers(named, line.config_dir)
    cases = _cases([*layers, *own, strongest], "cases" not in dropped)
    for case in cases:
        case["experiment"] = experiment
        case["name"] = case["name"] or NAME.check(
            "name", path.stem if path else experiment or "default"
        )
    dated = any(isinstance(v := cases[0][key], Link) and v.dated for key in ("out", "name"))
    run, grids = _resolved(cases)
    run |= {key: address(key, run, given) for key in ("ray.address", "tracking.uri")}
    if not run["tune"] and (limits := limits_of(run)):
        raise InputError(f"{limits[0]} limits tune=, which is not set. `choose` takes it alone.")
    _read_own_methods(grids, typed=isinstance(given.get("method"), list))
    parts = [part for axes in grids for part in spaced(axes)]
    gaps = tuple(sorted({axes["min_spacing"][0] for axes, taken in parts if taken}))
    return Sweep(run, [axes for axes, _ in parts], line.show, dated, gaps)


def _read_own_methods(grids: list[Axes], typed: bool) -> None:
    """A method of the user's runs code, so no file may ask for one, not even through a link."""
    names = dict.fromkeys(name for axes in grids for name in axes["method"] if name not in TABLE)
    if names and not typed:
        raise InputError(
            f"method={shown(next(iter(names)))} runs code, so only the command line may ask for "
            "it. If you trust that file, give method= there, with all the methods to run."
        )
    own = {name: OwnMethod.read(name) for name in names}
    if len({(method, method.digest) for method in own.values()}) > len(set(own.values())):
        raise InputError("two of the methods' files have one name. Rename one of them.")
    for axes in grids:
        axes["method"] = [own.get(name, name) for name in axes["method"]]


def _defaults(keys: set[str]) -> dict[str, Any]:
    settings = packaged(None).settings if keys else {}
    return {key: settings.get(key) for key in keys}


def _cases(layers: list[Layer], listed: bool) -> list[dict[str, Any]]:
    """Every setting, for each case of the strongest source that lists any."""
    last = max((i for i, layer in enumerate(layers) if layer.cases), default=0)
    weaker, stronger = _merged(layers[: last + 1]), _merged(layers[last + 1 :])
    return [weaker | case | stronger for case in (listed and layers[last].cases) or [{}]]


def _merged(layers: list[Layer]) -> dict[str, Any]:
    return {key: value for layer in layers for key, value in layer.settings.items()}


def _resolved(cases: list[dict[str, Any]]) -> tuple[dict[str, Any], list[Axes]]:
    now, run, grids = datetime.now(), {}, []  # type: ignore[var-annotated]
    for settings in (settings for case in cases for settings in resolved(case, now)):
        for key in _RUN:
            if run.setdefault(key, settings.get(key)) != settings.get(key):
                raise InputError(f"{key} takes one value, but refers to a setting that has more.")
        grids.append({key: settings[key] for key in DESIGN})
        check_count(len(grids), "the sweep")
    return run, grids
