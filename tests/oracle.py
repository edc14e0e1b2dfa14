"""The paper's formulas written out plainly, with none of the engine's code, and its figures."""

import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
BROADSIDE = {"theta_ml": 0, "gamma": 45, "eta": 100, "alpha": 0.5}
SIXTY = {"theta_ml": 60, "gamma": 55, "eta": 100, "alpha": 0.75}
MINUS_SEVENTY = {"theta_ml": -70, "gamma": 60, "eta": -10, "alpha": 0.8}
STEERED = [BROADSIDE, MINUS_SEVENTY, *(SIXTY | {"theta_ml": t} for t in range(10, 91, 10))]


def steering(angles, positions, orientations, gamma, eta):
    angles = np.asarray(angles, dtype=float)[:, None]
    theta, phi = np.radians(abs(angles)), np.where(angles < 0, -np.pi / 2, np.pi / 2)
    g, turn = np.radians(gamma), np.exp(1j * np.radians(eta))
    field = {
        "x": np.sin(g) * np.cos(theta) * np.cos(phi) * turn - np.cos(g) * np.sin(phi),
        "y": np.sin(g) * np.cos(theta) * np.sin(phi) * turn + np.cos(g) * np.cos(phi),
        "z": -np.sin(g) * np.sin(theta) * turn,
    }
    delay = np.exp(-2j * np.pi * np.asarray(positions) * np.sin(theta) * np.sin(phi))
    return np.hstack([field[axis] for axis in orientations]) * delay


def pencil(positions, orientations, theta_ml=0, gamma=45, eta=100, guard=10, step=1, **_):
    """(S, p) of the paper's reference."""
    samples = [t for t in np.arange(-90, 90 + step / 2, step) if abs(t - theta_ml) >= guard]
    S = steering([theta_ml, *samples], positions, orientations, gamma, eta)
    return S, np.eye(len(S))[0].astype(complex)


def grid(M=301, **scenario):
    return pencil(np.repeat(np.linspace(0, 10, M), 3), "xyz" * M, **scenario)


def least_error(positions, orientations, **scenario):
    """With a unit main lobe, from the free residual r: e = r / sqrt(1 - r^2)."""
    S, p = pencil(positions, orientations, **scenario)
    r = np.linalg.norm(p - S @ np.linalg.lstsq(S, p)[0])
    return r / np.sqrt(max(1 - r**2, 1e-30))


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def published(method=None):
    rows = read_csv(ROOT / "experiments/analysis/published.csv")
    return [row for row in rows if method in (None, row["method"])]


def settings_of(row):
    keys = ("theta_ml", "gamma", "eta", "alpha", "M")
    return {key: float(row[key]) for key in keys if key in row}


def program(name):
    """The path of a program that a test needs. Only outside CI may its absence skip the test."""
    path = shutil.which(name)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path
