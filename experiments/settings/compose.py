"""Lay the sources of a sweep's settings over one another.

From weakest to strongest: conf/sweep.yaml, the experiment, the user's file, the command line.
A case wins over the rest of its own source, and gives way to the stronger sources.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sssta import InputError

from ..system.faults import one_line
from .arguments import read_arguments, spelled
from .options import CONF, DESIGN, NAME, RUN, SWEEP, address
from .study_file import Layer, read_study
from .values import known_key, parse

Axes = dict[str, list[Any]]  # the values of every design setting


@dataclass(frozen=True)
class Sweep:
    run: dict[str, Any]
    grids: list[Axes]  # one for each case


def compose_sweep(arguments: list[str]) -> Sweep:
    given = read_arguments(arguments, SWEEP)
    path = Path(given["file"]) if given.get("file") else None
    own = [read_study(path)] if path else []
    experiment = given.get("experiment") or (own[0].settings.get("experiment") if own else None)
    layers = [packaged(experiment), *own, Layer(given)]
    with_cases = max((i for i, layer in enumerate(layers) if layer.cases), default=0)
    weaker, stronger = _merged(layers[: with_cases + 1]), _merged(layers[with_cases + 1 :])
    cases = [weaker | case | stronger for case in layers[with_cases].cases or [{}]]
    run = {key: (weaker | stronger).get(key) for key in RUN}
    run["name"] = run["name"] or NAME.check("name", path.stem if path else experiment or "default")
    run |= {key: address(key, run, given) for key in ("ray.address", "tracking.uri")}
    return Sweep(run, [{key: case[key] for key in DESIGN} for case in cases])


def _merged(layers: list[Layer]) -> dict[str, Any]:
    return {key: value for layer in layers for key, value in layer.settings.items()}


def packaged(experiment: str | None) -> Layer:
    """The defaults and an experiment, composed by Hydra.

    The experiment's own lines are also read strictly, and that reading holds: Hydra's YAML takes
    010 for eight, and a misspelt key in silence.
    """
    from hydra import compose, initialize_config_dir
    from omegaconf import OmegaConf

    path = CONF / "experiment" / f"{experiment}.yaml"
    own = read_study(path, packaged=True) if experiment else Layer({})
    try:
        with initialize_config_dir(str(CONF.resolve()), version_base=None):
            config = compose("sweep", [f"experiment={experiment}"] if experiment else [])
    except Exception as error:
        raise InputError(f"Hydra cannot read the configs in {CONF}: {one_line(error)}") from None
    tree: Any = OmegaConf.to_container(config)
    if "experiment" in tree:
        raise InputError(f"{path}, line 1: an experiment must begin with `# @package _global_`.")
    cases = tree.pop("cases", [])
    return Layer(
        _checked(tree, skip=own.settings) | own.settings,
        own.cases or [_checked(case, skip={}) for case in cases],
    )


def _checked(tree: dict[str, Any], skip: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for written, value in tree.items():
        if isinstance(value, dict):
            settings |= _checked(value, skip, f"{written}.")
        elif (key := known_key(prefix + written, SWEEP)) not in skip:
            settings[key] = parse(key, spelled(value), SWEEP[key], str(CONF / "experiment"))
    return settings
