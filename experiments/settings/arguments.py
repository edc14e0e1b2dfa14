"""A command line of key=value words, and its --help."""

import sys
from collections.abc import Callable
from typing import Any

from sssta import InputError
from sssta.errors import shown

from ..system.screen import wrapped
from .values import Flag, Option, Options, known_key, parse

HELP_WIDTH, HELP_INDENT = 100, 24  # columns


def wants_help(arguments: list[str]) -> bool:
    return bool({"--help", "-h", "help"} & set(arguments))


def read_arguments(
    arguments: list[str], options: Options, read: Callable[[str, str, Option], Any] = parse
) -> dict[str, Any]:
    """The settings that were given. Hydra's -m and its + before a key are allowed, and idle."""
    given: dict[str, Any] = {}
    for argument in arguments:
        if argument in ("-m", "--multirun"):
            continue
        written, equals, text = argument.lstrip("+-").partition("=")
        if not equals:
            text = _bare_flag(argument, options)
        key = known_key(written, options)
        value = read(key, text, options[key])
        if given.get(key, value) != value:
            if options[key].many:
                raise InputError(f"{key} is given twice. Put all its values in one comma list.")
            print(f"note: {key} is given twice, and the last one holds.", file=sys.stderr)
        given[key] = value
    return given


def _bare_flag(argument: str, options: Options) -> str:
    key = argument.removeprefix("--").replace("-", "_")
    if key in options and isinstance(options[key].kind, Flag):
        return "true"
    hint = "Write settings as key=value, with no spaces in a list."
    if "file" in options and argument.lower().endswith((".yaml", ".yml")):
        hint = f"Did you mean file={shown(argument)}?"
    raise InputError(f"{shown(argument)} is not understood. {hint}")


def defaults(options: Options) -> dict[str, Any]:
    return {key: option.default for key, option in options.items()}


def spelled(value: Any) -> str:
    """A value as a user would type it."""
    if isinstance(value, list | tuple):
        return ",".join(map(spelled, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def print_help(introduction: str | None, sections: dict[str, Options]) -> int:
    for paragraph in (introduction or "").strip().split("\n\n"):
        examples = paragraph.lstrip(" ").startswith(("python", "sssta")) or paragraph[:1] == " "
        print(
            paragraph if examples else wrapped(" ".join(paragraph.split()), 0, HELP_WIDTH),
            end="\n\n",
        )
    print("\n\n".join(_section(*section) for section in sections.items()))
    return 0


def _section(title: str, options: Options) -> str:
    lines = [wrapped(title, 0, HELP_WIDTH)]
    for key, option in options.items():
        head = f"  {key}={spelled(option.default)}"
        if len(head) >= HELP_INDENT:
            lines.append(head)
            head = ""
        text = f"{head:<{HELP_INDENT}}{option.meaning} ({option.kind.allowed})"
        lines.append(wrapped(text, HELP_INDENT, HELP_WIDTH))
    return "\n".join(lines)
