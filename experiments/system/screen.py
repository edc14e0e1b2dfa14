"""The width of the user's terminal, and text that fits it."""

import math
import os
import sys
import textwrap
from contextlib import suppress

NARROWEST = 40  # columns; under this, fitting would leave a word to a line


def width() -> float:
    """In columns. Output that goes to a file has no limit, so that a line stays whole for grep."""
    with suppress(ValueError):
        if (columns := int(os.environ.get("COLUMNS", ""))) > 0:
            return max(columns, NARROWEST)
    with suppress(OSError, ValueError, AttributeError):
        return max(os.get_terminal_size(sys.stdout.fileno()).columns or 80, NARROWEST)
    return math.inf


def wrapped(text: str, indent: int = 0, limit: float = math.inf) -> str:
    """Broken between words, so never within a path or a figure. Later lines get `indent`."""
    columns = min(width(), limit)
    wrapper = textwrap.TextWrapper(
        int(min(columns, len(text) + 1)),
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(
        wrapper.fill(line) if len(line) > columns else line for line in text.split("\n")
    )
