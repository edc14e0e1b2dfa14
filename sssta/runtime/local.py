"""A crew of processes on this machine.

Each is a plain child with two pipes. A pool of loky's or of the standard library's breaks as a
whole when one worker is killed, passes Ctrl-C on to all, and leaves them behind if we are killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from .crew import Watcher
from .sharing import Sharing
from .threads import ONE_THREAD

WORTH = 4.0  # seconds of work; a worker takes one or two to start
REPLACED = 8  # workers that are lost, after which no more are started
_WORKER = Path(__file__).with_name("worker.py")


class Worker:
    def __init__(self, first: Any, hear: Callable[[tuple["Worker", Any]], None]) -> None:
        """`hear` is given each of its messages, and then None when it has gone."""
        self.ready = False
        self.task: int | None = None
        self.process = subprocess.Popen(
            [sys.executable, "-P", _WORKER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # a task that fails there is done again here
            env=os.environ | ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for us
        )
        threading.Thread(target=self._listen, args=(hear,), daemon=True).start()
        self.send(first)

    def _listen(self, hear: Callable[[tuple["Worker", Any]], None]) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                hear((self, pickle.load(pipe)))
        hear((self, None))

    def send(self, message: Any) -> None:
        assert self.process.stdin
        with suppress(OSError):  # the listener tells when it has gone
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def end(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self.process.stdin.close()


class LocalCrew(Sharing):
    """On so many `cores`, or on all. `prepare` loads the kernels: here first, so that they compile
    only once, and then in each worker. `packages` are found there where they are here.
    """

    def __init__(
        self,
        cores: int | None,
        prepare: Callable[[], Any],
        watcher: Watcher | None = None,
        *,
        packages: tuple[str, ...] = ("sssta",),
        worth: float = WORTH,
    ) -> None:
        super().__init__(watcher, worth)
        self.workers: list[Worker] = []
        self._asked, self._prepare, self._packages, self._lost = cores, prepare, packages, 0

    @cached_property
    def cores(self) -> int:
        from joblib import cpu_count  # it heeds CPU affinity, and a container's quota

        return self._asked or int(cpu_count())

    @cached_property
    def _briefing(self) -> Any:
        with self.aside():
            self._prepare()
        places = {name: sys.modules[name].__file__ for name in self._packages}
        return sys.path, places, pickle.dumps(self._prepare)

    def hire(self) -> None:
        """While this process does brief tasks, it keeps its core until a worker is ready."""
        if (wanted := min(self.cores, self.most_at_once)) < 2:
            return
        wanted -= self.brief and not any(worker.ready for worker in self.workers)
        while len(self.workers) < wanted and self._lost < REPLACED:
            briefing = self._briefing
            try:
                self.workers.append(Worker(briefing, self.inbox.put))
            except OSError:  # the system allows no more
                self._lost = REPLACED

    def _idle(self) -> Worker | None:
        return next((each for each in self.workers if each.ready and each.task is None), None)

    def has_room(self) -> bool:
        return self._idle() is not None

    def short_handed(self) -> bool:
        """While it works, it cannot feed the others: that pays only beside one."""
        return sum(worker.ready or not self.brief for worker in self.workers) < 2

    def send(self, number: int, task: bytes) -> None:
        worker = self._idle()
        assert worker
        worker.task = number
        worker.send(task)

    def hear(self, message: tuple[Worker, Any]) -> None:
        worker, said = message
        number, worker.task, worker.ready = worker.task, None, True
        if said is None:
            worker.end()
            self.workers.remove(worker)
            self._lost += 1
            if number is not None:
                self.lost(number)
        elif number is not None:
            self.answered(number, said or None)

    def close(self) -> None:
        for worker in self.workers:
            worker.end()
