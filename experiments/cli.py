"""What all commands share: dispatch, signals, and errors as messages with an exit status."""

import os
import sqlite3
import sys
from importlib import import_module

from .system import output, signals
from .system.faults import Fault
from .system.screen import wrapped

COMMANDS = {
    "design": "from one requirement to a checked array",
    "sweep": "design arrays over a grid of settings",
    "choose": "pick the best design of each scenario, and score the methods",
    "report": "write a study's HTML report",
    "ui": "serve MLflow on this machine",
    "verify": "check a design against tolerances and coupling, and export it for NEC",
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        asked = arguments[:1] in (["--help"], ["-h"])
        lines = [f"  sssta {name:<8}{purpose}" for name, purpose in COMMANDS.items()]
        usage = "\n".join(["The commands, each with its own --help:", *lines])
        print(usage, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    _speak_utf8()
    signals.catch()
    output.protect()
    try:
        status = _run(arguments[0], arguments[1:])
    except BaseException:
        # A library may turn the interruption into any error of its own.
        if not signals.received():
            raise
    signals.release()
    return 128 + signals.received() if signals.received() else status


def _speak_utf8() -> None:
    """Under the C locale, start again in Python's UTF-8 mode, or no file's name has an accent."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})


def _run(command: str, arguments: list[str]) -> int:
    from sssta import InputError

    try:
        status = int(import_module(f".commands.{command}", __package__).main(arguments))
        if isinstance(lost := output.failure(), BrokenPipeError):  # as in `choose | head`
            return status or 141
        if lost:
            raise Fault(f"the work is done, but its output could not be written: {lost.strerror}.")
        return status
    except (InputError, Fault) as error:
        print(wrapped(f"error: {error}", 2), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except (OSError, sqlite3.OperationalError) as error:
        print(wrapped(f"error: {error}", 2), file=sys.stderr)
        return 1
