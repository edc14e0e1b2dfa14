import functools
import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

from sssta.runtime.threads import one_thread
from tests.turns import Turns

# Workers inherit the width of pytest's terminal, to which the commands would fit their output.
os.environ.pop("COLUMNS", None)
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the trials marked slow")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--slow"):
        return
    seen, kept, left = Counter(), [], []
    for item in items:
        slow, test = item.get_closest_marker("slow"), (item.path, item.originalname)
        stride = slow and slow.kwargs.get("but_every")
        (kept if not slow or (stride and seen[test] % stride == 0) else left).append(item)
        seen[test] += 1
    config.hook.pytest_deselected(items=left)
    items[:] = kept


@pytest.fixture(scope="session", autouse=True)
def one_core():
    """With a worker on each core, BLAS's own threads only wait for each other."""
    with one_thread():
        yield


@functools.cache
def _turns(config):
    """Under xdist, each worker's temporary folder lies in the one of the whole run."""
    return Turns(Path(config.option.basetemp).parent if hasattr(config, "workerinput") else None)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """A hook, since the turn must also cover the set-up of fixtures that tests share."""
    with _turns(item.config).turn(alone=bool(item.get_closest_marker("alone"))):
        return (yield)


@pytest.fixture(scope="session")
def turns(request):
    return _turns(request.config)
