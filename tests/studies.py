"""Rows and studies made by hand, for tests of what shows them."""

import sssta
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.study.store import Store
from sssta import job
from sssta.files.dipoles import dipole_rows
from sssta.provenance import engine_digest
from sssta.spec import DEFAULTS


def row(method, theta_ml=0, error=None, dipoles=10, **more):
    figures = {"status": "no_solution"}
    if error is not None:
        figures = {"status": "ok", "error": error, "residual": error, "dipoles": dipoles}
        figures |= {"meets_spacing": True}
    plain = {"id": f"{method:0<6}", "method": method, "theta_ml": theta_ml, "seconds": 1}
    return DEFAULTS | plain | figures | more


def stored(folder, arrays):
    """A study that holds these arrays, each under the settings of one design, as typed."""
    folder.mkdir(parents=True)
    store = Store(folder, create=True)
    for settings, array in arrays.items():
        (design,) = expand(compose_sweep(settings.split()).grids)
        spec = sssta.Spec(**{k: v for k, v in design.settings.items() if k != "method"})
        figures = job.scored(spec, array) | {"seconds": 1.0, "iterations": 0}
        result = {"status": "ok", "message": "", "engine": engine_digest(), "versions": {}}
        store.plan([design], "")
        store.save([(design, result | {"figures": figures, "dipoles": dipole_rows(array)})])
    return store
