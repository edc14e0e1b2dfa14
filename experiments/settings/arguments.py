"""A command line of key=value words, and its --help."""

import sys
import textwrap
from collections.abc import Callable
from typing import Any

from sssta import InputError
from sssta.errors import shown

from .values import Flag, Option, Options, known_key, parse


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
    print((introduction or "").strip())
    for title, options in sections.items():
        print(f"\n{title}")
        for key, option in options.items():
            head = f"  {key}={spelled(option.default)}"
            text = f"{option.meaning} ({option.kind.allowed})"
            lines = textwrap.wrap(text, 100, initial_indent=" " * 30, subsequent_indent=" " * 30)
            print(
                head + "\n".join(lines)[len(head) :]
                if len(head) < 29
                else "\n".join([head, *lines])
            )
    return 0
