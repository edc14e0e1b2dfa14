"""Write made-up files for a row of eight coupled patches at 3.5 GHz, laid out as HFSS exports them.

They go to the folder hfss/, and stand in for your own in docs/jobs.md.
"""

from pathlib import Path

import numpy as np

PORTS, HERTZ, PITCH = 8, 3.5e9, 0.047  # the pitch in metres, along y
WAVENUMBER, OHMS = 2 * np.pi * HERTZ / 299_792_458, 376.73
GAIN = 2.8  # of one patch alone, at broadside

folder = Path("hfss")
folder.mkdir(exist_ok=True)
y = PITCH * np.arange(PORTS)
steps = abs(np.arange(PORTS)[:, None] - np.arange(PORTS))
s = np.where(steps, 0.12 / np.maximum(steps, 1) ** 2, 0.08) * 1j
s *= np.exp(-1j * WAVENUMBER * PITCH * steps)

theta, phi = np.radians(np.mgrid[0:181:5, 0:361:5].reshape(2, -1))
alone = np.sqrt(GAIN * OHMS / (2 * np.pi)) * np.maximum(np.cos(theta), 0)  # volts, for 1 W
paths = np.exp(1j * WAVENUMBER * np.outer(np.sin(theta) * np.sin(phi), y))
# Each port also drives its neighbours. Its phases are about its own place.
embedded = alone[:, None] * (paths @ (np.eye(PORTS) + s)) / paths

index = ["Source Name  File Name  X  Y  Z"]
for n, field in enumerate(embedded.T):
    parts = np.column_stack([field * np.cos(phi), -field * np.sin(phi)])  # polarised along x
    header = f"0 180 37\n0 360 73\nFrequencies 1\nFrequency {HERTZ:e}"
    np.savetxt(
        folder / f"element_{n + 1}.ffd", parts.view(float), "%.6e", header=header, comments=""
    )
    index.append(f"P{n + 1}:1  element_{n + 1}  0  {y[n]:.4f}  0")
(folder / "exportelement.txt").write_text("\n".join(index) + "\n")

lines = (" ".join(f"{x:.6f}" for x in four) for four in s.view(float).reshape(-1, 8))
(folder / "array.s8p").write_text(f"# Hz S RI R 50\n{HERTZ:.0f} " + "\n".join(lines) + "\n")
