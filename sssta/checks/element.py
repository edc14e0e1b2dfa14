"""What to tell the user of an element from a file, before any array is made of it."""

from collections.abc import Iterator

import numpy as np

from ..errors import shown
from ..physics.far_field import FarField
from ..physics.model import decibels, received
from ..posing import problem_of
from ..spec import Spec
from .steering import polarisation_angles

MISMATCH_DB = 1.0  # a smaller loss to polarisation is not worth words
NEARLY_LINEAR = 5  # degrees of gamma, which cost 0.03 dB
WEAK_DB = -10.0  # toward the beam, beside the element's own peak


def element_notes(spec: Spec) -> Iterator[str]:
    if not isinstance(element := spec.element, FarField):
        return
    yield from element.notes
    name, coverage = shown(element.name), problem_of(spec).coverage
    if spec.bandwidth and not element.band:
        yield f"{name}: across the bandwidth, the element keeps the pattern of the centre."
    field = element.at(*coverage.beam)
    best = float(decibels(np.linalg.norm(field)))
    if best < WEAK_DB:
        below = f"{-best:.0f} dB under its peak" if best > -60 else "at a null"
        yield (
            f"{name}: toward the beam, the element is {below}. Broadside is the file's "
            f"+{element.axes[0]}. If it faces another way, set element_axes, such as xy for +x."
        )
    elif (
        loss := best - decibels(received(field, coverage.wanted(coverage.beam))[0])
    ) > MISMATCH_DB:
        gamma, eta = map(round, polarisation_angles(field.conj(), coverage.beam, coverage.phi))
        gamma = next((it for it in (0, 90) if abs(gamma - it) <= NEARLY_LINEAR), gamma)
        yield (
            f"{name}: toward the beam, the element matches gamma={gamma}"
            f"{f' eta={eta}' * bool(gamma % 90)}. The polarisation that is set loses "
            f"{f'{loss:.1f} dB' if loss < 60 else 'all'} of that."
        )
