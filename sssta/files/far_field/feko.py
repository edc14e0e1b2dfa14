"""FEKO's `.ffe`: blocks, each with `#key: value` lines, quoted column names and rows."""

import re
from collections.abc import Iterator

import numpy as np

from ..._types import Reals
from ..radiation import LOUDEST
from .lines import OWN_AXES, Block, Lines, complex_pairs

SUFFIXES = (".ffe",)
MARK = re.compile(r"^(##File Type:|#No\. of Theta Samples:)", re.IGNORECASE | re.MULTILINE)
_FIELDS = ("re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
_NAME = re.compile(r'(?:reali[sz]ed )?[^\s"]+')
_TOTAL = re.compile(r"(directivity|(reali[sz]ed ?)?gain)\(total\)")


def blocks(text: str, source: str) -> Iterator[Block]:
    lines = Lines(text, source, remark="**")
    yield _block(lines)
    while lines.peek():
        yield _block(lines)


def _block(lines: Lines) -> Block:
    keys, names = _header(lines)
    for key, wanted in (
        ("file type", "far field"),
        ("coordinate system", "spherical"),
        ("result type", "gain|directivity|reali[sz]ed gain|far field.*"),
    ):
        if key in keys and not re.fullmatch(wanted, keys[key]):
            raise lines.error(
                f"the block's {key} does not fit. Export an antenna's far field, in spherical "
                "coordinates."
            )
    if names[:2] != ["theta", "phi"]:
        raise lines.error('expected the names of the columns, beginning with "Theta" and "Phi".')
    thetas, phis = (
        lines.count(_number(lines, keys, f"no. of {name} samples"), f"{name} samples")
        for name in ("theta", "phi")
    )
    frequency = _number(lines, keys, "frequency") if "frequency" in keys else None
    columns = dict(zip(names, lines.rows(thetas * phis, len(names)).T, strict=True))
    notes = (OWN_AXES,) * ("u-vector" in keys)
    return Block(frequency, columns["theta"], columns["phi"], _values(lines, columns), notes)


def _header(lines: Lines) -> tuple[dict[str, str], list[str]]:
    keys: dict[str, str] = {}
    names: list[str] = []
    while lines.peek().startswith("#"):
        line = lines.take("a header").lstrip("# \t")
        if line.startswith(('"', "theta")) and ":" not in line:  # a second such line holds units
            names = names or _NAME.findall(line.replace("'", ""))  # theta' is in its own axes
            if re.search(r"\brad(ians?)?\b", line):
                raise lines.error("the angles are in radians. Export them in degrees.")
        else:
            key, _, value = line.partition(":")
            keys[key.strip()] = value.strip()
    if not lines.peek():
        raise lines.cut_short("it ends before a block's rows")
    if not keys:
        raise lines.error("expected the # lines of a block's header.", lines.at + 1)
    return keys, names


def _number(lines: Lines, keys: dict[str, str], key: str) -> float:
    try:
        return float(keys[key])
    except (KeyError, ValueError):
        raise lines.error(f"the header that ends here needs a number for '{key}'.") from None


def _values(lines: Lines, columns: dict[str, Reals]) -> np.ndarray:
    """Scripts that write this format may give the gain alone."""
    if set(_FIELDS) <= set(columns) and any(columns[name].any() for name in _FIELDS):
        return complex_pairs(np.column_stack([columns[name] for name in _FIELDS]))
    for name in filter(_TOTAL.fullmatch, columns):
        return 10 ** (np.minimum(columns[name][None], LOUDEST) / 20)
    raise lines.error("the block that ends here has neither a field nor a total gain.")
