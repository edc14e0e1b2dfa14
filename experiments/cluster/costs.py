"""How long a design will take, roughly."""

from sssta.methods import TABLE
from sssta.spec import DEFAULTS, LIMITS

from ..settings.grid import Design

CVXPY_COST = 100  # times that of the native solver
SEARCH_COST = 0.15  # seconds for each element, of a search on the pattern itself
# Seconds for the weights of one array, beyond those of ideal elements.
WIRES_COST, YIELD_COST, CODES_COST, AIM_COST = 0.1, 0.2, 0.5, 0.05
SEARCHED = 3  # times as long a search takes, on coupled wires, and again under a yield
UNKNOWN_COST = 1.0  # seconds, for a user's method


def cost(design: Design) -> float:
    """Rough seconds. It orders the work, weights the progress bar, and tells what is quick."""
    settings = DEFAULTS | design.settings
    if not (method := TABLE.get(settings["method"])):
        return UNKNOWN_COST
    rows = (3 if settings["scan"] else 1) * (3 if settings["bandwidth"] else 1)
    rows *= 1 if settings["sidelobes"] == "copolar" else 2
    length, width, gap = (settings[key] for key in ("max_aperture", "max_width", "min_spacing"))
    size = rows * (length * width / 3 if width else (length / DEFAULTS["max_aperture"]) ** 2)
    seconds = method.cost * size
    if "M" in method.settings:
        seconds *= (1 + settings["M"] / DEFAULTS["M"]) / 2
    if "solver" in method.settings and settings["solver"] == "cvxpy":
        seconds *= CVXPY_COST
    if "max_dipoles" in method.settings:
        on_sites, coupled = (
            settings["sites"] or settings["pitch"],
            settings["coupling"] == "designed",
        )
        limited = any(settings[key] is not None for key in LIMITS)
        if width or settings["redesign"] != "least_squares" or on_sites or coupled or limited:
            room = (length / gap + 1) * (width / gap + 1)
            seconds = SEARCH_COST * min(settings["max_dipoles"] or 2 * room, 2 * room)
        seconds *= (2 + settings["effort"]) / (2 + DEFAULTS["effort"])
        seconds *= SEARCHED ** (coupled + bool(settings["min_yield"]))
    seconds += WIRES_COST * rows * (settings["coupling"] != "none")
    seconds += YIELD_COST * size * bool(settings["min_yield"])
    if settings["phase_bits"] or settings["gain_step_db"]:
        aims = 2 * settings["scan"] / settings["scan_step"] if settings["phase_bits"] else 0
        seconds += CODES_COST + AIM_COST * aims ** (2 if width else 1)
    return seconds + 0.01 * rows * (1 + width) + 0.1 * size * (settings["redesign"] == "minimax")
