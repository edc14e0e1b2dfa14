"""A YAML file as nodes that know their lines. Every scalar stays text, and no object is built."""

import re
from pathlib import Path

import yaml

from sssta import InputError
from sssta.errors import shown
from sssta.files.text import decode, read_bytes, refuse_other_scripts

from .grammar import CALL, MAX_NESTING

MAX_BYTES = 2**20
MAX_ALIASES = 1000
_TOO_DEEP = f"the nesting is over the limit of {MAX_NESTING} levels"
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
# With two levels of calls inside it, as in tag(log,int(interval(1,9))).
_CALL = re.compile(CALL + r"(?:[^()\n]|\((?:[^()\n]|\([^()\n]*\))*\))*\)")
COMMA = "\ue000"  # stands for the commas of a call, which would end an item in [] or {}


def read_nodes(path: Path) -> yaml.Node:
    refuse_other_scripts(content := read_bytes(path, MAX_BYTES), str(path))
    text = decode(content, str(path)).replace("\N{NO-BREAK SPACE}", " ")
    lines = ["" if line.startswith("```") else line.rstrip() for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        if "\t" in re.split(r"(?:^|\s+)#", line[:1000])[0]:
            raise InputError(f"{path}, line {number}: there is a tab. Use spaces in its place.")
    text = "\n".join(lines).replace("\t", " ")
    text = _CALL.sub(lambda found: found[0].replace(",", COMMA), text)
    try:
        _check_limits(text, path)
        node: yaml.Node | None = yaml.compose(text, _LOADER)
    except yaml.MarkedYAMLError as error:
        if "nesting" in str(error.problem):  # the scanner looks ahead, and has a limit of its own
            raise InputError(f"{path}: {_TOO_DEEP}.") from None
        marks = [mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark]
        first, last = min(marks[0], len(lines)), min(marks[-1], len(lines))
        place = f"line {last}" if first == last else f"lines {first} to {last}"
        raise InputError(
            f"{path}, {place}: {shown(error.problem)}. Write `key: value` with a space after the "
            "colon, close brackets and quotes, and keep the indents even."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path}: the file holds a control character. Remove it.") from None
    if node is None:
        raise InputError(f"{path}: the file holds no settings.")
    return node


def _check_limits(text: str, path: Path) -> None:
    """On the stream of events, before a tree is built."""
    depth = aliases = documents = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        documents += isinstance(event, yaml.DocumentStartEvent)
        if depth > MAX_NESTING:
            problem = _TOO_DEEP
        elif aliases > MAX_ALIASES:
            problem = f"there are more aliases than the limit of {MAX_ALIASES}"
        elif documents > 1:
            problem = "a second document begins here. Keep one study to a file"
        elif tag := getattr(event, "tag", None):
            problem = f"the tag {shown(tag)} is not allowed. Write plain values"
        else:
            continue
        assert event.start_mark
        raise InputError(f"{path}, line {event.start_mark.line + 1}: {problem}.")
