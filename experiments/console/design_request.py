"""The requirement, as `design` understood it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sssta import Spec
from sssta.combinations import count_of_sites
from sssta.kinds import Physical
from sssta.methods import TABLE, settings_read
from sssta.physics.ports import PortPatterns
from sssta.posing import problem_of
from sssta.problem import Problem

from ..analysis.labels import counted
from ..settings.arguments import spelled
from ..settings.request import Request
from ..study.store import Row
from .design_words import Line, length, listed

_LINEAR = {0: "linear, across the beam's plane", 90: "linear, in the beam's plane"}


def requirement_lines(request: Request, row: Row) -> Iterator[Line]:
    """The further limits are left to the figures, where each stands beside what was reached."""
    said = _Understood(request, row)
    yield from said.pattern() if row["reference"] else said.beam()
    if not row["reference"] or row["reference"].limits:
        yield "Scan and band", said.coverage()
    yield "Layout", said.layout()
    yield "Elements", said.elements()
    if said.problem.radiator.polarised:
        yield "Polarisation", said.polarisation()
    yield "Weights", said.weights()
    yield "How many", count_rule(row)


@dataclass(frozen=True)
class _Understood:
    request: Request
    row: Row

    @cached_property
    def spec(self) -> Spec:
        return self.request.spec

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.spec)

    def assumed(self, *keys: str) -> str:
        left = [f"{key}={spelled(self.row[key])}" for key in keys if key not in self.request.given]
        return f" [{' '.join(left)}]" if left else ""

    def length(self, key: str) -> str:
        return length(self.row[key], self.spec.frequency) + self.assumed(key)

    def aim(self) -> str:
        spec = self.spec
        if spec.planar and spec.theta_ml:
            azimuth = f", at azimuth {spec.phi_ml:g}°{self.assumed('theta_ml', 'phi_ml')}"
            return f"{spec.theta_ml:g}° from broadside{azimuth}"
        return f"{spec.theta_ml:g}° from broadside{self.assumed('theta_ml')}"

    def pattern(self) -> Iterator[Line]:
        reference = self.row["reference"]
        if reference.limits:
            about = "all round the beam, " if self.spec.planar else ""
            yield "Mask", f"{reference.name}, {about}{self.region()}"
        else:
            yield "Pattern", f"{reference.name}, in one cut{self.assumed('reference_phase')}"
        toward = f"{self.problem.cut.main_angle:zg}°, where the file is highest"
        yield "Beam", self.aim() if self.spec.planar else f"{toward}; the directivity is for there"

    def beam(self) -> Iterator[Line]:
        spec, width = self.spec, self.request.settings["beamwidth"]
        there = " at that aim" if self.problem.coverage.reach else ""
        there += " at the centre frequency" if spec.bandwidth else ""
        there += ", in the cut through broadside" if spec.planar else ""
        yield "Beam", self.aim() + (f", at most {width:g}° wide{there}" if width else "")
        if spec.max_mask_level_db is not None:
            goal = f"at most {spec.max_mask_level_db:g} dB"
        else:
            goal = "no level is asked" if self.problem.least_error else "as low as can be"
        across = f" ({spec.guard_x:g}° along x)" if spec.planar and spec.guard_x else ""
        guard = f"beyond a guard of {spec.guard:g}°{across} about the beam{self.assumed('guard')}"
        yield "Sidelobes", f"{goal}, {guard}, {self.region()}"

    def region(self) -> str:
        spec = self.spec
        wave = "the wanted polarisation" if spec.sidelobes == "copolar" else "any polarisation"
        part = f"in {wave}, and only {'in front' if spec.planar else 'in one cut'}"
        whole = spec.sidelobes == "sphere"
        return ("over the whole sphere" if whole else part) + self.assumed("sidelobes")

    def coverage(self) -> str:
        spec, coverage = self.spec, self.problem.coverage
        scan = f"a scan of ±{spec.scan:g}°" if coverage.reach else "no scan"
        if spec.planar and coverage.scan_x != coverage.scan:
            scan += f" in the y-z plane and ±{coverage.scan_x:g}° in the x-z plane"
        if spec.planar and coverage.scan and coverage.scan_x:
            shape = "a cone" if coverage.scan == coverage.scan_x else "an ellipse"
            scan += f", as {shape} and so without the corners"
        band = f"a band of {spec.bandwidth:.3g}%" if spec.bandwidth else "one frequency"
        if spec.frequency:
            band += f"{' about' if spec.bandwidth else ','} {Physical(spec.frequency, 'Hz')}"
        words = f"{scan}; {band}{self.assumed('scan', 'bandwidth')}"
        if coverage.delay:
            return f"{words}; steered by true time delay"
        return f"{words}; steered by phase{self.assumed('steering')}" if spec.bandwidth else words

    def layout(self) -> str:
        spec = self.spec
        if spec.sites:
            source = spec.element if isinstance(spec.element, PortPatterns) else spec.sites
            words = f"{self.sites()} of {source}, on a {'panel' if spec.planar else 'line'}"
        elif spec.planar:
            outline = "an ellipse" if spec.outline == "ellipse" else "a rectangle"
            words = f"{outline} of {self.length('max_width')} by {self.length('max_aperture')}"
        else:
            words = f"a line of {self.length('max_aperture')}"
        if spec.pitch:
            words += f", with {self.sites()} at a pitch of {self.length('pitch')}"
            if spec.planar and spec.pitch_x:
                words += f" along y and {self.length('pitch_x')} along x"
            if spec.planar and spec.stagger:
                words += f", every other row shifted by {spec.stagger:g} of that"
        if spec.keep_out:
            words += f", outside the zones of {spec.keep_out}"
        return f"{words}, no two closer than {self.length('min_spacing')}"

    def sites(self) -> str:
        return counted(count_of_sites(vars(self.spec)), "site")

    def elements(self) -> str:
        spec = self.spec
        if spec.element == "cosine":
            return f"a field of cos(theta)^{spec.element_exponent:g} in front, and none behind"
        if isinstance(spec.element, PortPatterns):
            network = f", and the S-parameters of {spec.touchstone}" if spec.touchstone else ""
            return f"a pattern for each port, coupling included, from {spec.element}{network}"
        if spec.element != "dipole":
            return str(spec.element)
        place = f"{self.length('ground')} over a ground plane" if spec.ground else "in free space"
        along = f"along {' or '.join(spec.orientations)}, {place}"
        if spec.coupling == "none":
            return f"short dipoles {along}{self.assumed('element', 'orientations', 'ground')}"
        blind = "; the figures include coupling, but the design ignored it"
        return (
            f"coupled wires {along}{self.assumed('orientations', 'ground')}, of length "
            f"{self.length('length')} and radius {self.length('radius')}, each fed through 50 ohms"
            f"{blind if spec.coupling == 'scored' else ''}"
        )

    def polarisation(self) -> str:
        gamma, eta = self.problem.coverage.gamma, self.problem.coverage.eta
        wave = f"gamma={gamma:g} eta={eta:g}"
        if gamma in _LINEAR:
            wave = _LINEAR[int(gamma)]
        elif gamma == 45 and eta % 180 == 90:
            wave = f"circular, {wave}"
        rows = self.row["reference"].rows if self.row["reference"] else ()
        if any(row.gamma is not None or row.eta is not None for row in rows):
            return f"as the file gives it for each row; toward the beam, {wave}"
        return wave + (self.assumed("gamma") if gamma in _LINEAR else self.assumed("gamma", "eta"))

    def weights(self) -> str:
        spec = self.spec
        floor = f"a white-noise gain of at least {spec.min_white_noise_gain_db:g} dB"
        parts = [floor + self.assumed("min_white_noise_gain_db")]
        if spec.redesign == "uniform":
            parts = ["equal amplitudes"]
        elif spec.gain_step_db:
            parts.append(f"attenuators with steps of {spec.gain_step_db:g} dB")
        if spec.phase_bits:
            parts.append(f"phase shifters of {counted(spec.phase_bits, 'bit')}")
        return listed(parts)


def count_rule(row: Row) -> str:
    """That of this method alone."""
    method, least, most = row["method"], row["min_dipoles"], row["max_dipoles"]
    read = settings_read(method, row) if method in TABLE else frozenset()
    if method == "given":
        return "one on every site"
    if method == "ula":
        return "as many as fill it, about half a wavelength apart"
    if "max_dipoles" not in read:
        within = f", within an error of alpha={row['alpha']:g}" if "alpha" in read else ""
        return f"as many as method={method} finds{within}"
    if least == most:
        return f"exactly {most}"
    bounds = f", at least {least}" if least > 1 else ""
    bounds += f", at most {most}" if most else ""
    bounds += ", evenly spaced" if method == "lattice" else ""
    masked = row["reference"] and row["reference"].limits
    if row["max_mask_level_db"] is not None or (masked and not most):
        return f"as few as will meet the limits{bounds}"
    if most:
        return f"as many as give the best pattern{bounds}"
    return (
        f"as few as fit the wanted pattern within an error of alpha={row['alpha']:g}{bounds}, "
        "since neither max_mask_level_db nor max_dipoles is given"
    )
