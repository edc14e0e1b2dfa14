"""The program of a local crew's worker. It is run by its path, before the engine can be imported.

It answers its briefing and each task with bytes: the pickled result, or none if there is none.
"""

import os
import pickle
import queue
import sys
import threading
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any


def _listen(descriptor: int, inbox: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes however the crew's process ends, and then so does this one."""
    try:
        with open(descriptor, "rb") as pipe:
            while True:
                inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _load(name: str, file: str) -> None:
    spec = spec_from_file_location(name, file)
    assert spec and spec.loader
    sys.modules[name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


def main() -> None:
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    outward = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # libraries print
    threading.Thread(target=_listen, args=(os.dup(0), inbox), daemon=True).start()
    sys.path[:], places, prepare = inbox.get()
    for name, file in places.items():
        _load(name, file)
    from sssta.runtime.crew import Crew, Watcher, working_with

    class Unwilling(Watcher):
        def compiling(self) -> None:
            raise RuntimeError("The crew's own process compiles it, once for all.")

    pickle.loads(prepare)()
    answer = b""
    with working_with(Crew(Unwilling())):
        while True:
            outward.write(pickle.dumps(answer))
            outward.flush()
            try:
                answer = pickle.dumps(pickle.loads(inbox.get())())
            except Exception:
                answer = b""


if __name__ == "__main__":
    main()
