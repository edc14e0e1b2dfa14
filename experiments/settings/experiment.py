"""The defaults and an experiment: one of ours, or the user's own under --config-dir."""

from pathlib import Path
from typing import Any

from sssta import InputError
from sssta.files.text import keyword
from sssta.kinds import Choice

from ..system.faults import one_line
from .arguments import spelled
from .grammar import MAX_NESTING
from .options import CONF, SWEEP
from .spaced_grids import Unstated
from .study_file import Layer, read_study
from .values import known_key, parse

_OURS = CONF / "experiment"
_SELF = "_self_"


def experiment_layers(name: str | None, folder: Path | None) -> tuple[str | None, list[Layer]]:
    """The experiment's name as its file spells it, and its layers from the defaults up."""
    files = _files(folder)
    if not name:
        return None, [packaged(None)]
    if (path := _find(name, files)).parent == _OURS:
        return path.stem, [packaged(path.stem)]
    return path.stem, [packaged(None), *_own(path, files, [])]


def _files(folder: Path | None) -> dict[str, Path]:
    files = {path.stem: path for path in sorted(_OURS.glob("*.yaml"))}
    if folder and not folder.samefile(_OURS):
        for path in sorted([*folder.glob("*.yaml"), *folder.glob("*.yml")]):
            if (first := files.setdefault(keyword(path.stem), path)) != path:
                other = "a packaged experiment" if first.parent == _OURS else first
                raise InputError(f"{path} has the name of {other}. Rename it.")
    return files


def _find(name: str, files: dict[str, Path]) -> Path:
    return files[Choice(tuple(files)).check("experiment", name)]


def _own(path: Path, files: dict[str, Path], read: list[Path]) -> list[Layer]:
    """In the order of its `defaults` list. Hydra would let that list read the environment."""
    if path in read or len(read) > MAX_NESTING:
        raise InputError(
            f"{read[-1]}: its defaults list leads to {path.stem} a second time, "
            f"or to more than {MAX_NESTING} experiments."
        )
    read.append(path)
    own, layers = read_study(path, experiment=True), []
    for name in dict.fromkeys([*own.bases, _SELF]):
        try:
            base = None if name == _SELF else _find(name, files)
        except InputError as error:
            raise InputError(f"{path}, in its defaults list: {error}") from None
        layers += _own(base, files, read) if base else [own]
    return layers


def packaged(experiment: str | None) -> Layer:
    """The defaults and an experiment, composed by Hydra.

    The experiment's own lines are also read strictly, and that reading holds: Hydra's YAML takes
    010 for eight, and a misspelt key in silence.
    """
    from hydra import compose, initialize_config_dir
    from omegaconf import OmegaConf

    path = _OURS / f"{experiment}.yaml"
    own = read_study(path, experiment=True) if experiment else Layer({})
    try:
        with initialize_config_dir(str(CONF.resolve()), version_base=None):
            config = compose("sweep", [f"experiment={experiment}"] if experiment else [])
    except Exception as error:
        raise InputError(f"Hydra cannot read the configs in {CONF}: {one_line(error)}") from None
    tree: Any = OmegaConf.to_container(config)
    if "experiment" in tree:
        raise InputError(f"{path}, line 1: an experiment must begin with `# @package _global_`.")
    cases = tree.pop("cases", [])
    base = _checked(tree, skip=own.settings)
    if "min_spacing" in base:
        base["min_spacing"] = Unstated(base["min_spacing"])
    return Layer(
        base | own.settings,
        own.cases or [_checked(case, skip={}) for case in cases],
    )


def _checked(tree: dict[str, Any], skip: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for written, value in tree.items():
        if isinstance(value, dict):
            settings |= _checked(value, skip, f"{written}.")
        elif (key := known_key(prefix + written, SWEEP)) not in skip:
            settings[key] = parse(key, spelled(value), SWEEP[key], str(_OURS))
    return settings
