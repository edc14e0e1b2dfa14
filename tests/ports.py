"""A coupled array in closed form, and its files as solvers write them. Nothing uses the engine."""

import json

import numpy as np

from tests.far_fields import PHIS, THETAS, ffd, ffs

LIGHT, OHMS, HERTZ = 299_792_458.0, 376.730313, 3e9
WAVELENGTH = LIGHT / HERTZ
LINE = np.array([[0, y, 0] for y in (0, 0.6, 1.3, 6.0)]) * WAVELENGTH


def unit(theta, phi):
    t, p = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])


class Board:
    """Huygens sources along x at `places`, in metres. Each port also drives its neighbours."""

    def __init__(self, places=LINE, size=0.62):
        """A crowded board is passive only at a smaller `size` of field."""
        self.places, self.count, self.size = np.array(places), len(places), size

    def field(self, port, hertz, theta, phi):
        """E_theta and E_phi about the origin, with e^{+jwt}, as the root of the realised gain."""
        k = 2 * np.pi * hertz / LIGHT
        apart = np.linalg.norm(self.places - self.places[port], axis=1)
        shares = np.where(apart < WAVELENGTH, 0.2 ** (apart > 0) * np.exp(-1j * k * apart), 0)
        cable = np.exp(-1j * k * WAVELENGTH * (2 + port))
        waves = np.exp(1j * k * np.tensordot(self.places, unit(theta, phi), 1))
        size = self.size * (1 + np.cos(np.radians(theta))) * cable * np.tensordot(shares, waves, 1)
        return size * np.cos(np.radians(phi)), -size * np.sin(np.radians(phi))

    def columns(self, hertz, theta, phi):
        """Along x, y and z, with e^{+jwt}: shape (3, K, N)."""
        hats = unit(theta + 90, phi), unit(90, phi + 90)
        parts = (self.field(port, hertz, theta, phi) for port in range(self.count))
        return np.stack([a * hats[0] + b * hats[1] for a, b in parts], axis=-1)

    def s(self, hertz):
        """Of the array if it had no loss."""
        n, shares = np.polynomial.legendre.leggauss(60)
        theta, phi = (a.ravel() for a in np.meshgrid(np.degrees(np.arccos(n)), np.arange(120) * 3))
        fields = self.columns(hertz, theta, phi) * np.sqrt(np.tile(shares, 120) / 240)[:, None]
        fields = fields.reshape(-1, self.count)
        left, vectors = np.linalg.eigh(np.eye(self.count) - fields.conj().T @ fields)
        return (vectors * np.sqrt(left)) @ vectors.conj().T

    def blocks(self, port, frequencies, watts, own):
        def volts(hertz):
            def at(theta, phi):
                away = own * 2 * np.pi * hertz / LIGHT * (self.places[port] @ unit(theta, phi))
                scale = np.sqrt(OHMS * watts / (2 * np.pi)) * np.exp(-1j * away)
                return scale * np.array(self.field(port, hertz, theta, phi))

            return at

        return {hertz: volts(hertz) for hertz in frequencies}

    def hfss(self, folder, index="txt", frequencies=(HERTZ,), watts=1, own=True, grid=None):
        """The path of the index, or of the folder if there is none."""
        folder.mkdir(exist_ok=True)
        rows = [(f"P{n + 1}:1", f"el_{n + 1}", at) for n, at in enumerate(self.places.tolist())]
        for port, (_, file, _) in enumerate(rows):
            text = ffd(self.blocks(port, frequencies, watts, own), *grid or (THETAS, PHIS))
            (folder / f"{file}.ffd").write_text(text)
        if index:
            (folder / f"index.{index}").write_text(INDICES[index](rows, frequencies, watts))
        return folder / f"index.{index}" if index else folder

    def cst(self, folder, frequencies=(HERTZ,)):
        folder.mkdir(exist_ok=True)
        for port in range(self.count):
            for hertz, element in self.blocks(port, frequencies, 0.5, False).items():
                name = f"farfield (f={hertz / 1e9:g}) [{port + 1}].ffs"
                (folder / name).write_text(ffs({hertz: element}))
        return folder

    def sites(self, path):
        rows = (f"{x * 1e3!r},{y * 1e3!r}\n" for x, y, _ in self.places.tolist())
        path.write_text("x_mm,y_mm\n" + "".join(rows))
        return path


def _txt(rows, frequencies, watts):
    lines = (f"{name} {file} {x:.16e}  {y:.16e}  {z:.16e}  \n" for name, file, (x, y, z) in rows)
    return "Source Name     File Name    X     Y     Z\n" + "".join(lines)


def _xml(rows, frequencies, watts):
    powers = "".join(
        f'<Power Freq="{hertz / 1e9:g}GHz"><IncidentPower>{watts}</IncidentPower></Power>'
        for hertz in frequencies
    )
    sources = "".join(
        f'<Source name="{name}"><Filename>{file}.ffd</Filename><ReferenceLocation>{x},{y},{z}'
        f"</ReferenceLocation><PowerInfo>{powers}</PowerInfo></Source>\n"
        for name, file, (x, y, z) in rows
    )
    head = '<?xml version="1.0" encoding="UTF-8"?>\n'
    return f"{head}<Antenna><ElementPatterns>\n{sources}</ElementPatterns></Antenna>\n"


def _json(rows, frequencies, watts):
    power = {"incident_power": dict.fromkeys(frequencies, watts)}
    ports = {name: {"file_name": f"{file}.ffd", "location": at} | power for name, file, at in rows}
    return json.dumps({"variation": "Nominal", "element_pattern": ports}, indent=2)


INDICES = {"txt": _txt, "xml": _xml, "json": _json}
