"""From the ports' samples to patterns that can be interpolated, with their phase and level."""

import hashlib
from collections.abc import Iterable

import numpy as np

from ..._types import Complexes, Indices, Reals
from ...errors import InputError, shown
from ...physics.far_field import detail_of
from ...physics.phase_centre import about, phase_centre
from ...physics.ports import SAME_FREQUENCY, PortPatterns
from ...physics.splines import fit_spline
from ..far_field import sphere
from ..text import frequency_text
from .bundle import Samples
from .grid import Grid, grid_of
from .matching import Match

IMPEDANCE = 376.730313  # ohms, of free space
MOST_RADIATED = 1.05  # of the incident power: a solver and a coarse grid both err a little
LEAST_RADIATED = 0.05  # under this, 1 W is not what drove it. A terminal design takes 0.01 W
WIDEST_GAP = 0.06  # between frequencies, as a part of the centre's, that passes without a note
MOST_RIPPLE = 0.6  # cycles between samples. Coupled wires' levels err by 0.05 dB at 0.5, 0.7 at 1
CLEARLY = 0.5  # one reading of the phases must miss by this part of the other's miss, or less


def centre_frequency(samples: Samples, given: float | None, source: str) -> float:
    stated = samples.header.hertz
    if given or (len(stated) == 1 and stated[0]):
        return given or stated[0]
    has = f"has patterns {spanned(stated)}" if stated[0] else "states no frequency"
    example = frequency_text(stated[len(stated) // 2] or 2.4e9)
    raise InputError(f"{source} {has}. Give one, as in frequency={example}.")


def spanned(hertz: list[float] | Reals) -> str:
    low, high = frequency_text(hertz[0]), frequency_text(hertz[-1])
    return f"only at {low}" if len(hertz) == 1 else f"from {low} to {high}"


def bracketing(stated: Reals, hertz: float, bandwidth: float, name: str) -> Indices:
    """Those of the `stated` frequencies that reach over the band."""
    ratios, half = stated / hertz, bandwidth / 200
    if ratios[0] > 1 - half + SAME_FREQUENCY or ratios[-1] < 1 + half - SAME_FREQUENCY:
        asked = f"frequency={frequency_text(hertz)}"
        if half:
            asked = f"the band {spanned([float(f'{hertz * (1 + s * half):.6g}') for s in (-1, 1)])}"
        raise InputError(f"{name} has data {spanned(stated)}, and {asked} lies outside that.")
    low = int(np.searchsorted(ratios, 1 - half + 1e-6, "right")) - 1
    high = int(np.searchsorted(ratios, 1 + half - 1e-6))
    low, high = np.clip(sorted([low, high]), 0, len(ratios) - 1)
    return np.arange(low, high + 1)


def port_patterns(
    samples: Samples, match: Match, hertz: float, bandwidth: float, name: str
) -> PortPatterns:
    header, notes = samples.header, [*samples.header.notes, *match.notes]
    stated = np.array(header.hertz if header.hertz[0] else [hertz])
    kept = bracketing(stated, hertz, bandwidth, name)
    ratios = stated[kept] / hertz
    if (gap := np.diff(ratios).max(initial=0)) > WIDEST_GAP:
        notes.append(f"it is interpolated between frequencies up to {100 * gap:.0f}% apart.")
    grid = grid_of(samples, match, name)
    notes += [*grid.notes, *_coarse(grid, match, ratios[-1])]

    def field(row: int, index: int) -> Complexes:
        """In the model's convention and the files' axes, shape (3 or 1, T, P)."""
        return grid.fields(samples.values[match.numbers[row], kept[index]])

    middle = int(abs(ratios - 1).argmin())
    rows = range(len(match.numbers))
    own, centres = _centres(
        (field(row, middle) for row in rows), grid, match, ratios[middle], header.origin, name
    )
    if header.origin == "unknown":
        origin = "each port's own site" if own else "one origin for all ports"
        notes.append(f"by their slopes, its phases are about {origin}.")
    scales, absolute = _scales(samples, match, kept, grid, name, notes)

    coefficients, detail = np.empty(0, np.complex64), 0.0
    advances = np.zeros((len(kept), len(rows)))
    for row in rows:
        smooth = [
            about(centres[row] * ratio, grid.thetas, grid.phis, field(row, index))
            * scales[row, index]
            for index, ratio in enumerate(ratios)
        ]
        detail = max(detail, detail_of(grid.thetas, smooth[-1] / abs(smooth[-1]).max()))
        for index, values in enumerate(smooth):
            if index:
                advances[index - 1, row] = np.angle(np.vdot(smooth[index - 1], values)) / 2 / np.pi
            turned = np.tensordot(match.turn, values, 1) if len(values) == 3 else values
            knots, fitted = fit_spline(grid.thetas, grid.phis, turned)
            if not coefficients.size:
                shape = len(kept), *fitted.shape[:2], len(rows), len(values)
                coefficients = np.empty(shape, np.complex64)
            coefficients[index, :, :, row] = fitted
    centres = centres @ match.turn.T + (match.places if own else [-match.sites.shift, 0, 0])
    return PortPatterns(
        name=name,
        digest=_digest(samples, match, kept, ratios),
        ratios=ratios,
        notes=tuple(f"{shown(name)}: {note}" for note in notes),
        hertz=hertz,
        sites=match.sites,
        numbers=tuple(match.numbers),
        port_names=tuple(header.names),
        knots=knots,
        coefficients=coefficients,
        centres=centres,
        advances=advances,
        turn=match.turn,
        front_only=grid.front_only,
        whole=grid.whole,
        absolute=absolute,
        detail=detail + float(np.linalg.norm(np.ptp(centres - match.places, axis=0))),
    )


def _coarse(grid: Grid, match: Match, ratio: float) -> list[str]:
    """What the far end of the array scatters ripples a port's pattern, faster the longer it is."""
    length = ratio * float(np.linalg.norm(np.ptp(match.places, axis=0)))
    step = np.diff(grid.thetas).max()
    if match.sites.planar or len(grid.phis) > 2:
        step = max(step, np.diff(grid.phis).min())
    if length * np.radians(step) <= MOST_RIPPLE:
        return []
    finest = np.degrees(MOST_RIPPLE / length)
    return [
        f"samples every {step:g}° can miss ripples in the patterns of an array {length:.3g} "
        f"wavelengths long, so its sidelobes may be higher than they seem. Export every "
        f"{finest:.2g}° or finer."
    ]


def _centres(
    fields: Iterable[Complexes], grid: Grid, match: Match, ratio: float, origin: str, name: str
) -> tuple[bool, Reals]:
    """Whether the phases are about each port's own place; and the phase centres in the files."""
    places = match.places @ match.turn
    guesses = places if origin == "common" else np.zeros(places.shape)
    centres = np.array(
        [
            phase_centre(grid.thetas, grid.phis, values, guess * ratio) / ratio
            for values, guess in zip(fields, guesses, strict=True)
        ]
    )
    if len(places) == 1:
        return origin == "own", centres
    # Heights are left out, since a pattern hardly shows them.
    found, wanted = (centres @ match.turn.T)[:, :2], match.places[:, :2]
    as_own, as_common, mirrored = (
        np.linalg.norm(each - each.mean(axis=0)) for each in (found, found - wanted, found + wanted)
    )
    if origin == "own" and as_common < CLEARLY**2 * as_own:
        raise InputError(
            f"{name}: the patterns' phases are about one origin already, though it lists a place "
            "for each. Give the patterns in a folder without the index, and their sites."
        )
    if origin != "own" and mirrored < CLEARLY**2 * min(as_own, as_common):
        raise InputError(
            f"{name}: by their phases, the ports stand in the opposite order to the sites. Check "
            "the order of the rows, and that the files have the convention e^(+j omega t)."
        )
    if origin == "unknown" and min(as_own, as_common) > CLEARLY * max(as_own, as_common):
        raise InputError(
            f"{name}: the patterns' phases fit neither one origin nor each port's own site. "
            "Check the unit and the order of the sites, or give HFSS's index."
        )
    return origin == "own" or (origin == "unknown" and bool(as_own < as_common)), centres


def _scales(
    samples: Samples, match: Match, kept: Indices, grid: Grid, name: str, notes: list[str]
) -> tuple[Reals, bool]:
    """What each pattern is multiplied by (n, F), and whether that gives its realised gain.

    Realised gain is 2 pi |rE|^2 / (eta P), for peak volts and the incident power P.
    """
    header, peak = samples.header, 0.0
    radiated = np.zeros((len(match.numbers), len(kept)))
    for row, index in np.ndindex(radiated.shape):
        values = samples.values[match.numbers[row], kept[index]].astype(complex)
        power = (abs(values) ** 2).sum(axis=0)[grid.rows]
        radiated[row, index], peak = grid.mean(power), max(peak, power.max())
    if not radiated.all():
        raise InputError(f"{name}: a port's field is zero in every direction.")
    unknown = "the incident power is not stated"
    if header.watts:
        gains = 2 * np.pi / (IMPEDANCE * np.array(header.watts)[match.numbers][:, kept])
        most = (radiated * gains).max()
        if header.stated_watts and grid.whole and most > MOST_RADIATED:
            port = header.names[match.numbers[int((radiated * gains).max(axis=1).argmax())]]
            raise InputError(
                f"{name}: the port {shown(port)} radiates {most:.3g} times the power that is "
                "stated to drive it. Export the field in volts, and not scaled."
            )
        if header.stated_watts:
            return np.sqrt(gains), True
        if grid.whole and LEAST_RADIATED <= most <= MOST_RADIATED:
            notes.append("each port is taken to be driven with 1 W, as in a modal design.")
            return np.sqrt(gains), True
        if grid.whole:
            unknown += f", and a port radiates {most:.3g} W, which does not fit 1 W"
    notes.append(f"{unknown}. All ports are taken to have the same, and there is no realised gain.")
    return np.full(radiated.shape, peak**-0.5), False


def _digest(samples: Samples, match: Match, kept: Indices, ratios: Reals) -> str:
    """Of the samples in use, and not of what is fitted to them, whose last digits may vary."""
    header = samples.header
    watts = [header.watts[port][index] for port in match.numbers for index in kept if header.watts]
    said = [np.round(it, 9) + 0.0 for it in (ratios, match.places, match.turn)]
    facts = watts, header.origin, header.grounded, header.total, match.numbers, len(header.names)
    digest = hashlib.sha256(repr([*(it.tolist() for it in said), *facts]).encode())
    digest.update(np.round([samples.theta, samples.phi], sphere.DECIMALS).tobytes())
    for port in match.numbers:
        digest.update(samples.values[port, kept].tobytes())
    return digest.hexdigest()[:16]
