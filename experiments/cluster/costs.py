"""How long a design will take, roughly."""

from sssta.methods import TABLE
from sssta.spec import DEFAULTS

from ..settings.grid import Design

CVXPY_COST = 100  # times that of the native solver
UNKNOWN_COST = 1.0  # seconds, for a user's method


def cost(design: Design) -> float:
    """Rough seconds. It orders the work, weights the progress bar, and tells what is quick."""
    settings = DEFAULTS | design.settings
    if not (method := TABLE.get(settings["method"])):
        return UNKNOWN_COST
    seconds = method.cost * (settings["max_aperture"] / DEFAULTS["max_aperture"]) ** 2
    if "M" in method.settings:
        seconds *= (1 + settings["M"] / DEFAULTS["M"]) / 2
    if "solver" in method.settings and settings["solver"] == "cvxpy":
        seconds *= CVXPY_COST
    if "effort" in method.settings:
        seconds *= (2 + settings["effort"]) / (2 + DEFAULTS["effort"])
    return seconds + 0.003 + 0.3 * (settings["redesign"] == "minimax")
