"""What `design` prints: the requirement as it was understood, and how the array does."""

from collections.abc import Iterable, Iterator

from sssta.checks.tolerance import Kept
from sssta.kinds import Physical
from sssta.physics.model import LIGHT_SPEED
from sssta.posing import problem_of

from ..analysis.goals import held
from ..analysis.labels import counted, number
from ..analysis.requirement import Attempt, Remedy
from ..settings.arguments import spelled
from ..settings.limits import ABOUT
from ..settings.request import Request
from ..study.store import Row
from .terminal import say

LABEL = 13  # columns
_POLARISATIONS = {0: "linear, across the beam's plane", 90: "linear, in the beam's plane"}


def print_lines(lines: Iterable[tuple[str, str]]) -> None:
    for label, text in lines:
        say(f"{label:<{LABEL}}{text}", LABEL)


def print_place(label: str, place: object) -> None:
    """On one line, so that it can be copied."""
    print(f"{label:<{LABEL}}{place}")


def requirement_lines(request: Request, row: Row) -> Iterator[tuple[str, str]]:
    def assumed(*keys: str) -> str:
        left = [f"{key}={spelled(row[key])}" for key in keys if key not in request.given]
        return f" [{' '.join(left)}]" if left else ""

    def length(key: str) -> str:
        if not row["frequency"]:
            return f"{row[key]:.4g} wavelengths" + assumed(key)
        return f"{1000 * row[key] * LIGHT_SPEED / row['frequency']:.4g} mm" + assumed(key)

    planar, dipoles = bool(row["max_width"]), row["element"] == "dipole"
    if row["reference"]:
        yield "Pattern", f"{row['reference'].name}, in one cut" + assumed("reference_phase")
        toward = problem_of(request.spec).cut.main_angle
        yield "Beam", f"{toward:zg}°, where the file is highest; the directivity is for there"
    else:
        azimuth = f", at azimuth {row['phi_ml']:g}°" if planar and row["theta_ml"] else ""
        beam = f"{row['theta_ml']:g}° from broadside{azimuth}"
        width = request.settings["beamwidth"]
        beam += assumed("theta_ml", *["phi_ml"] * bool(azimuth))
        yield "Beam", beam + (f", at most {width:g}° wide" if width else "")
        level = row["max_mask_level_db"]
        goal = "as low as can be" if level is None else f"at most {level:g} dB"
        guards = f"{row['guard']:g}°" + (
            f" ({row['guard_x']:g}° along x)" if row["guard_x"] else ""
        )
        region = f"from {guards} off the beam{assumed('guard')}"
        yield "Sidelobes", f"{goal}, {region}, {_region(row)}{assumed('sidelobes')}"
        yield "Use", _use(row) + assumed("scan", "bandwidth")
    size = length("max_aperture")
    outline = f"{'an' if row['outline'] == 'ellipse' else 'a'} {row['outline']}"
    shape = f"{outline} of {length('max_width')} by {size}" if planar else f"a line of {size}"
    yield "Room", f"{shape}, no two closer than {length('min_spacing')}"
    kind = f"short dipoles along {' or '.join(row['orientations'])}" if dipoles else _element(row)
    place = (
        f", {length('ground')} over a ground plane"
        if row["ground"]
        else ", in free space" * dipoles
    )
    yield "Elements", kind + place + assumed("element", *["orientations", "ground"] * dipoles)
    if row["element"] not in ("isotropic", "cosine"):
        wave = _POLARISATIONS.get(row["gamma"], f"gamma={row['gamma']:g} eta={row['eta']:g}")
        yield "Polarisation", wave + assumed("gamma", *["eta"] * (row["gamma"] % 90 != 0))
    floor = f"a white-noise gain of at least {row['min_white_noise_gain_db']:g} dB"
    yield (
        "Weights",
        "equal amplitudes"
        if row["redesign"] == "uniform"
        else floor + assumed("min_white_noise_gain_db"),
    )
    yield "Count", _count(row)


def _region(row: Row) -> str:
    if row["sidelobes"] == "sphere":
        return "over the whole sphere"
    wave = "the wanted polarisation" if row["sidelobes"] == "copolar" else "any polarisation"
    return f"in {wave}, and only {'in front' if row['max_width'] else 'in one cut'}"


def _use(row: Row) -> str:
    scan = f"a scan of ±{row['scan']:g}°" if row["scan"] else "no scan"
    band = f"a band of {row['bandwidth']:.3g}%" if row["bandwidth"] else "one frequency"
    centre = (
        f", {'about ' * bool(row['bandwidth'])}{Physical(row['frequency'], 'Hz')}"
        if row["frequency"]
        else ""
    )
    return f"{scan}; {band}{centre}"


def _element(row: Row) -> str:
    if row["element"] == "cosine":
        return f"a field of cos(theta)^{row['element_exponent']:g} in front, and none behind"
    return str(getattr(row["element"], "name", row["element"]))


def _count(row: Row) -> str:
    least, most = row["min_dipoles"], row["max_dipoles"]
    if least == most:
        return f"exactly {most}"
    bounds = f", at least {least}" * (least > 1) + f", at most {most}" * bool(most)
    masked = row["max_mask_level_db"] is not None or (row["reference"] and row["reference"].limits)
    if row["max_mask_level_db"] is not None or (masked and not most):
        return f"the fewest that do{bounds}"
    if most:
        return f"whatever does best{bounds}"
    return (
        f"the fewest within an error of alpha={row['alpha']:g}{bounds}, since neither "
        "max_mask_level_db nor max_dipoles is given"
    )


def verdict(attempt: Attempt) -> str:
    row = attempt.row
    if attempt.result["status"] != "ok":
        return f"NOT MET. No array was found: {attempt.result['message']}."
    count = _counted(row)
    if attempt.met:
        return f"Met with {count}."
    misses = (
        f"its {ABOUT[limit.measure].title.lower()} is {number(row.get(limit.measure), '.4g')} "
        f"{ABOUT[limit.measure].unit}".rstrip()
        + f", not at {'most' if limit.side == 'max' else 'least'} {limit.value:.4g}"
        for limit in attempt.broken
    )
    return f"NOT MET. The nearest miss has {count}: {'; '.join(misses)}."


def title(attempt: Attempt) -> str:
    row = attempt.row
    gain = f", {row['directivity_dbi']:z.1f} dBi" if "directivity_dbi" in row else ""
    return f"{_counted(row)}{gain}{'' if attempt.met else ': the requirement is NOT met'}"


def _counted(row: Row) -> str:
    return counted(row["dipoles"], "dipole" if row["element"] == "dipole" else "element")


def figure_lines(row: Row, soundness: list[str]) -> Iterator[tuple[str, str]]:
    if "mask_margin_db" in row:
        yield "Mask margin", f"{row['mask_margin_db']:.2f} dB"
    elif held(row) in row:
        over = " and the ".join(
            w for w, key in (("scan", "scan"), ("band", "bandwidth")) if row[key]
        )
        worst = f", the worst over the {over}" * bool(over)
        yield "Mask level", f"{row[held(row)]:.2f} dB{worst}"
    across = f", and {row['cross_beamwidth']:.1f}° across" if "cross_beamwidth" in row else ""
    yield "Beamwidth", f"{number(row.get('beamwidth'), '.1f')}° at half power{across}"
    gain = soundness[0].removeprefix("Its directivity is ")
    yield "Directivity", f"{gain} {_shape_of_beam(row)}".rstrip()
    yield from (("", caution) for caution in soundness[1:])


def kept_words(kept: Kept, row: Row) -> str:
    wavelength = 1000 * LIGHT_SPEED / row["frequency"] if row["frequency"] else None
    what = "a margin of " * (kept.measure == "mask_margin_db")
    return (
        f"95% keep {what}{kept.level:.1f} dB, in {kept.trials} trials with these standard "
        f"deviations: {kept.tolerances.words(wavelength)}. Coupling is left out."
    )


def _shape_of_beam(row: Row) -> str:
    """What no mask can remove."""
    open_behind = row["element"] in ("dipole", "isotropic") and not row["ground"]
    if row["max_width"]:
        return "A flat array has a mirror image of its beam behind it." * open_behind
    return f"A line's beam is a cone about the line{', behind it too' * open_behind}."


def print_remedies(found: Iterable[Remedy]) -> None:
    say("Trying which one setting would have to give (Ctrl-C is safe):")
    useless = []
    for key, value, count in found:
        if count:
            print(f"  {f'{key}={spelled(value)}':<30}meets it with {count}")
        else:
            useless.append(f"{key}={spelled(value)}")
    if useless:
        say(f"  Not enough alone: {', '.join(useless)}.", 2)
