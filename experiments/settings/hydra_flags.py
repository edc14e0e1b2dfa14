"""Hydra's own words on a sweep's command line: those that we take, and those that we refuse."""

from dataclasses import dataclass, field
from pathlib import Path

from sssta import InputError
from sssta.errors import shown

_SHORT = {"-c": "--cfg", "-cd": "--config-dir", "-cn": "--config-name", "-cp": "--config-path"}
_SHORT |= {"-i": "--info", "-p": "--package", "-r": "--run", "-sc": "--shell-completion"}
_IDLE = ("--run", "--resolve")  # every sweep runs, and --cfg always resolves
_REFUSED = {
    "--config-name": "Write file=my_study.yaml.",
    "--config-path": "Write --config-dir DIR experiment=NAME, or file=my_study.yaml.",
    "--package": "--cfg job prints every setting.",
    "--info": "--cfg job prints every setting.",
    "--hydra-help": "--help lists the settings.",
    "--shell-completion": "--help lists the settings.",
    "--experimental-rerun": "Run the same command again, or give file=<study>/settings.yaml.",
}


@dataclass
class CommandLine:
    settings: list[str] = field(default_factory=list)  # the key=value words
    dropped: list[str] = field(default_factory=list)  # the keys after a ~
    config_dir: Path | None = None
    show: bool = False  # --cfg job


def split_flags(arguments: list[str]) -> CommandLine:
    line, words = CommandLine(), iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        flag = _SHORT.get(flag, flag)
        if flag in _REFUSED:
            raise InputError(f"Hydra's {flag} is not offered. {_REFUSED[flag]}")
        if flag == "--cfg":
            if (part := value if equals else next(words, "")) != "job":
                raise InputError(f"Hydra's --cfg {shown(part)} is not offered. Write --cfg job.")
            line.show = True
        elif flag == "--config-dir":
            line.config_dir = _folder(value if equals else next(words, ""))
        elif flag.startswith("~"):
            if equals:
                raise InputError(f"Hydra's ~key=value is not offered. Write {shown(flag)} alone.")
            line.dropped.append(flag[1:])
        elif flag not in _IDLE:
            line.settings.append(word)
    return line


def _folder(text: str) -> Path:
    folder = Path(text) / "experiment"
    if not (text and folder.is_dir()):
        raise InputError(
            f"--config-dir {shown(text)} must be a folder with your experiments in it, as "
            "experiment/NAME.yaml. For one file anywhere, write file=my_study.yaml."
        )
    return folder
