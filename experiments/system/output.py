"""Output that can no longer be written, as in `sssta sweep | head`, stops no work."""

import io
import sys
from typing import Any


class _Outlet(io.FileIO):
    """After its first failure, it drops what it is given."""

    failure: OSError | None = None

    def write(self, content: Any, /) -> int:
        if not self.failure:
            try:
                return super().write(content)
            except OSError as error:
                self.failure = error
        return len(content)


_outlets: list[_Outlet] = []


def protect() -> None:
    """Each line goes out at once, and no character is an error."""
    for name, errors in ("stdout", "replace"), ("stderr", "backslashreplace"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        stream.reconfigure(errors=errors, line_buffering=True)
        if stream is getattr(sys, f"__{name}__") and not stream.isatty():
            _outlets.append(outlet := _Outlet(stream.fileno(), "w", closefd=False))
            buffer = io.BufferedWriter(outlet)
            text = io.TextIOWrapper(buffer, stream.encoding, errors, line_buffering=True)
            setattr(sys, name, text)


def failure() -> OSError | None:
    """Why some output was lost, if any was."""
    return next((outlet.failure for outlet in _outlets if outlet.failure), None)
