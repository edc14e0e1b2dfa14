"""Write a large table again in the time that its new rows take: the others are copied.

A small index beside it tells which bytes belong to which design. A table that does not match its
index, as after an edit, is written from scratch.
"""

import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

from ..system.atomic import replacing
from .store import Stamp

BLOCK = 2**20  # bytes
Spans = dict[str, tuple[int, int]]  # by a design's stamp: where its lines start, and their size


def splice(
    path: Path,
    index: Path,
    header: str,
    edition: str,
    stamps: Sequence[Stamp],
    texts: Callable[[list[str]], Iterator[str]],
) -> None:
    """`texts` gives the lines of each of some ids, in the way that `edition` names."""
    keys, sizes = [id + stamp for id, _, stamp in stamps], []
    with replacing(path) as file, ExitStack() as stack:
        spans: Spans = {}
        with suppress(OSError, ValueError, TypeError, LookupError):
            old = stack.enter_context(path.open("rb", buffering=BLOCK))
            spans = _spans(old, index, edition + header)
        new = texts([each.id for each, key in zip(stamps, keys, strict=True) if key not in spans])
        file.buffer.write(content := header.encode())
        start, crc = len(content), zlib.crc32(content)
        for key in keys:
            if key in spans:
                old.seek(spans[key][0])
                content = old.read(spans[key][1])
            else:
                content = next(new).encode(errors="backslashreplace")
            sizes.append(file.buffer.write(content))
            crc = zlib.crc32(content, crc)
    with replacing(index) as file:
        about = {"edition": edition + header, "crc": crc, "start": start}
        file.write(json.dumps(about | {"keys": keys, "sizes": sizes}))


def _spans(table: BinaryIO, index: Path, edition: str) -> Spans:
    known, crc = json.loads(index.read_bytes()), 0
    if known["edition"] != edition:
        return {}
    while block := table.read(BLOCK):
        crc = zlib.crc32(block, crc)
    starts = list(accumulate(known["sizes"], initial=known["start"]))
    if (crc, table.tell()) != (known["crc"], starts.pop()):
        return {}
    return dict(zip(known["keys"], zip(starts, known["sizes"], strict=True), strict=True))
