"""Read each port's file in turn, and hold them to the same directions and frequencies."""

import numpy as np

from ..._types import Complexes
from ...errors import InputError, shown
from ..far_field import read_far_fields
from ..far_field.lines import Block
from ..far_field.sphere import check_samples
from ..text import frequency_text
from .bundle import MAX_VALUES, Header, packed
from .index import Port

SAME = 1e-4  # of a frequency, as NEC prints it
SAME_ANGLE = 0.006  # degrees, likewise
LARGEST_FIELD = 1e15  # so that its square fits a 32-bit number
MODAL_WATTS = 1.0  # with which HFSS drives each port of a modal design


def gathered(ports: list[Port], source: str) -> bytes:
    first = _blocks(ports[0])
    size = len(ports) * sum(block.values.size for block in first)
    if size > MAX_VALUES:
        raise InputError(
            f"{source}: {len(ports)} ports at {len(first)} frequencies have {size:,} values, over "
            f"the limit of {MAX_VALUES:,}. Export fewer frequencies, or a coarser grid."
        )
    values, watts, origins = [], [], []
    for port in ports:
        blocks = first if port is ports[0] else _blocks(port)
        values.append(_like(first, blocks, ports[0], port))
        watts.append([_watts(port, block) for block in blocks])
        origins.append(port.place or blocks[0].origin)
    listed, placed = ports[0].place is not None, all(origins)
    own = listed or (placed and np.ptp(np.array(origins), axis=0).any())
    stated = all(map(all, watts))
    if not stated and ports[0].paths[0].suffix.lower() == ".ffd":
        watts = [[MODAL_WATTS] * len(first)] * len(ports)
    header = Header(
        names=[port.name for port in ports],
        aliases=[[shown(port.paths[0].stem), shown(port.paths[0].name)] for port in ports],
        hertz=[block.frequency or 0 for block in first],
        places=[list(origin) for origin in origins] if own else [],
        origin="own" if own else "common" if placed else "unknown",
        watts=watts if all(map(all, watts)) else [],
        stated_watts=stated,
        grounded=first[0].grounded,
        total=first[0].total,
        notes=list(first[0].notes),
    )
    return packed(header, first[0].theta, first[0].phi, values)


def _blocks(port: Port) -> list[Block]:
    """By rising frequency."""
    blocks: dict[float | None, Block] = {}
    for path in port.paths:
        for frequency, block in read_far_fields(path).blocks.items():
            check_samples(block, str(path))
            if not np.iscomplexobj(block.values):
                raise InputError(
                    f"{path} has no phases, without which the ports' fields cannot be added. "
                    "Export the complex field."
                )
            if not 0 < abs(block.values).max() < LARGEST_FIELD:
                raise InputError(f"{path}: the field is zero in every direction, or too large.")
            if frequency in blocks:
                raise InputError(f"{path}: another file has this port at the same frequency.")
            blocks[frequency] = block._replace(frequency=frequency)
    if None in blocks and len(blocks) > 1:
        raise InputError(f"{port.paths[0]}: some of this port's patterns state no frequency.")
    return [blocks[frequency] for frequency in sorted(blocks, key=lambda hertz: hertz or 0)]


def _like(first: list[Block], blocks: list[Block], model: Port, port: Port) -> Complexes:
    """The values of `blocks`, shape (F, 2 or 1, K), if they are sampled as `first` are."""
    ours, theirs = ([block.frequency or 0 for block in each] for each in (blocks, first))
    names = f"{port.paths[0]} and {model.paths[0].name}"
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, SAME):
        lists = (", ".join(map(frequency_text, each[:6])) for each in (ours, theirs))
        raise InputError(f"{names} differ in their frequencies: {' against '.join(lists)}.")
    for block in blocks:
        if block.values.shape != first[0].values.shape or not np.allclose(
            [block.theta, block.phi], [first[0].theta, first[0].phi], 0, SAME_ANGLE
        ):
            raise InputError(f"{names} differ in their directions. Export all on one grid.")
        if block.frame != first[0].frame:
            raise InputError(f"{names} differ in their axes. Export all in the same ones.")
    return np.array([block.values for block in blocks], dtype=np.complex64)


def _watts(port: Port, block: Block) -> float:
    """Zero if it is not stated."""
    if not port.watts:
        return block.watts
    nearest = min(port.watts, key=lambda hertz: abs(hertz - (block.frequency or 0)))
    near = not block.frequency or abs(nearest / block.frequency - 1) <= SAME
    return port.watts[nearest] if near or len(set(port.watts.values())) == 1 else 0.0
