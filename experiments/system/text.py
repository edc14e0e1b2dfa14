"""A user's text, made fit for a file, a database or a terminal."""

import re

# Control characters other than tabs and line ends, and surrogates, which UTF-8 cannot hold.
_UNFIT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def storable(text: str) -> str:
    """Each such character is spelled out, as Python would write it."""
    return _UNFIT.sub(lambda found: ascii(found[0])[1:-1], text)
