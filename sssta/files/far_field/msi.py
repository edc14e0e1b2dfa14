"""MSI Planet's `.msi` or `.pln`: keywords, then a horizontal and a vertical cut of attenuations.

The antenna faces +x, with z up. Horizontal angles run clockwise from above, and vertical ones down.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..._types import Reals
from ...errors import InputError, shown
from ..text import hertz
from .lines import Block, Lines, floats

SUFFIXES = (".msi", ".pln")
MARK = re.compile(
    r"^[ \t]*(horizontal|vertical)[ \t,;]+\d+[ \t,;]*\n", re.IGNORECASE | re.MULTILINE
)
MAX_CHARACTERS = 2**20
MAX_ROWS = 3600  # in a cut: every tenth of a degree
DEEPEST = 300.0  # dB
MOST_TILT = 30  # degrees
_FINEST = 0.5  # degrees, of the sphere that is made from the cuts
_CUTS = ("horizontal", "vertical")

_Cut = tuple[Reals, Reals]  # angles, and attenuations in dB


def blocks(text: str, source: str) -> Iterator[Block]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{source}: an MSI file is over the limit of 1 MiB.")
    # Every row has two numbers, so a comma between digits with a space after them is a decimal's.
    text = re.sub(r"(?m)^(?=[^\n]*\d[ \t;]+[-+]?\d)[^\n]+", lambda m: m[0].replace(",", "."), text)
    lines, notes = Lines(text, source), list[str]()
    keys: dict[str, str] = {}
    cuts: dict[str, _Cut] = {}
    while lines.peek():
        key, *words = (line := lines.take("")).split()
        if key in cuts:
            raise lines.error(f"this is a second {key.upper()} cut. Keep one pattern to a file.")
        if key in _CUTS and len(count := floats(" ".join(words))) == 1:
            cuts[key] = _cut(lines, key, count[0], notes)
        elif cuts and floats(line):
            raise lines.error("there are more rows here than the cut's header counts.")
        else:
            keys[key] = " ".join(words)
    if missing := [name for name in _CUTS if name not in cuts]:
        raise lines.cut_short(f"it has no {missing[0].upper()} cut")
    if "gain" in keys:
        notes.append(f"only its shape counts, and not its GAIN of {shown(keys['gain'])}.")
    notes.append("its horizontal angles are taken to run clockwise, seen from above.")
    theta, phi, losses = _sphere(*map(cuts.__getitem__, _CUTS))
    block = Block(_frequency(keys, notes), theta, phi, 10 ** (-losses[None] / 20), tuple(notes))
    yield block._replace(axes="xy", guessed="away from its two cuts, their attenuations are added")


def _cut(lines: Lines, name: str, count: float, notes: list[str]) -> _Cut:
    if not 4 <= count <= MAX_ROWS:
        raise lines.error(f"a cut has from 4 rows to the limit of {MAX_ROWS}, not {count:g}.")
    angles, losses = lines.rows(lines.count(count, "rows"), 2).T
    around = np.unique(angles % 360)
    if abs(angles).max() > 360 or np.diff([*around, around[0] + 360]).max() > 90:
        raise lines.error(f"the angles of the {name} cut must go all round, in degrees.")
    if abs(losses).max() > DEEPEST:
        raise lines.error(f"the {name} cut must hold attenuations in dB, up to {DEEPEST:g}.")
    if -losses.min() > losses.max():
        notes.append(f"its {name} cut is negative, and is read as levels, not as attenuations.")
        losses = -losses
    return angles, losses - losses.min()


def _frequency(keys: dict[str, str], notes: list[str]) -> float | None:
    if not (text := keys.get("frequency")):
        return None
    with suppress(InputError):
        return hertz(text if text.endswith("hz") else f"{text}mhz")
    notes.append(f"its FREQUENCY of {shown(text)} is not one value, so it is used at any.")
    return None


def _sphere(horizontal: _Cut, vertical: _Cut) -> tuple[Reals, Reals, Reals]:
    """Theta, phi and the attenuation.

    The vertical cut's front and back halves are blended, and then brought to the horizontal cut,
    which makers take at the beam's tilt. That correction fades toward the poles.
    """
    step = max(360 / max(len(horizontal[0]), len(vertical[0]), 360), _FINEST)
    count = round(90 / step)
    theta, phi = np.meshgrid(np.linspace(0, 180, 2 * count + 1), np.arange(4 * count) * 90 / count)
    down, front = theta - 90, (1 + np.cos(np.radians(phi))) / 2

    def at(cut: _Cut, angles: Reals | float) -> Reals:
        return np.interp(angles, *cut, period=360)  # type: ignore[return-value]

    def blended(down: Reals | float) -> Reals:
        return front * at(vertical, down) + (1 - front) * at(vertical, 180 - down)

    tilts = np.array(sorted(range(-MOST_TILT, MOST_TILT + 1), key=abs), float)
    tilt = float(tilts[at(vertical, tilts).argmin()])
    wanted = at(horizontal, -phi) - at(horizontal, 0) + at(vertical, tilt)
    fade = np.cos(np.radians(down)) / np.cos(np.radians(tilt))
    losses = np.maximum(blended(down) + fade * (wanted - blended(tilt)), -at(horizontal, 0))
    return theta.ravel(), phi.ravel(), losses.ravel()
