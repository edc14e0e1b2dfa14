"""What to tell the user of an element from a file, before any array is made of it."""

from collections.abc import Iterator

import numpy as np

from .._types import Complexes
from ..errors import shown
from ..physics.directions import Directions, on_cones, sind
from ..physics.far_field import FarField
from ..physics.model import decibels, received
from ..physics.ports import PortPatterns
from ..posing import problem_of
from ..spec import Spec
from .steering import polarisation_angles

MISMATCH_DB = 1.0  # a smaller loss to polarisation is not worth words
NEARLY_LINEAR = 5  # degrees of gamma, which cost 0.03 dB
WEAK_DB = -10.0  # toward the beam, beside the element's own peak


def element_notes(spec: Spec) -> Iterator[str]:
    if not isinstance(element := spec.element, FarField | PortPatterns):
        return
    yield from element.notes
    name, coverage = shown(element.name), problem_of(spec).coverage
    if isinstance(element, PortPatterns):
        fields, facing = _of_ports(element, coverage.beam), (spec.element_axes or "z")[0]
    else:
        fields, facing = element.at(*coverage.beam), element.axes[0]
        if spec.bandwidth and not element.band:
            yield f"{name}: across the bandwidth, the element keeps the pattern of the centre."
    # Ports may differ: this is the polarisation of which they receive most, all together.
    waves, sizes, _ = np.linalg.svd(fields, full_matrices=False)
    field, best = waves[:, :1], float(decibels(sizes[0]))
    wanted = np.linalg.norm(received(fields, coverage.wanted(coverage.beam)))
    if best < WEAK_DB:
        below = f"{-best:.0f} dB under its peak" if best > -60 else "at a null"
        yield (
            f"{name}: toward the beam, the element is {below}. Broadside is the file's "
            f"+{facing}. If it faces another way, set element_axes, such as xy for +x."
        )
    elif (loss := best - decibels(wanted)) > MISMATCH_DB:
        gamma, eta = map(round, polarisation_angles(field.conj(), coverage.beam, coverage.phi))
        gamma = next((it for it in (0, 90) if abs(gamma - it) <= NEARLY_LINEAR), gamma)
        matched = f"gamma={gamma} eta={eta}" if gamma % 90 else f"gamma={gamma}"
        yield (
            f"{name}: toward the beam, the element matches {matched}. The polarisation that is "
            f"set loses {f'{loss:.1f} dB' if loss < 60 else 'all'} of that."
        )


def _of_ports(patterns: PortPatterns, beam: Directions) -> Complexes:
    """Each one's field toward the beam, shape (3 or 1, N). Their peak, all together, is 1."""
    around = on_cones(sind(np.arange(-90, 91, 10.0))[:, None], np.arange(-180, 180, 15.0)[None])
    peak = np.linalg.norm(patterns.columns(around.flat()), axis=(0, 2)).max()
    return patterns.columns(beam)[:, 0] / (peak or 1)
