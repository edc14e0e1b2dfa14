"""Tests run side by side, but some need the machine to themselves.

Each test holds one file's lock while it runs: shared as a rule, and exclusive if it is `alone`.
"""

import fcntl
import os
from contextlib import contextmanager


class Turns:
    def __init__(self, folder):
        """All workers see `folder`. It is None where there is only one."""
        self.folder, self.held = folder, fcntl.LOCK_UN
        if folder:
            self.queue, self.machine = (
                os.open(folder / name, os.O_CREAT | os.O_RDWR) for name in ("queue", "machine")
            )

    def _take(self, kind):
        """One that waits holds the queue, or a stream of short tests could keep it out for ever."""
        if not self.folder:
            return
        fcntl.flock(self.machine, fcntl.LOCK_UN)
        if kind != fcntl.LOCK_UN:
            fcntl.flock(self.queue, fcntl.LOCK_EX)
            try:
                fcntl.flock(self.machine, kind)
            finally:
                fcntl.flock(self.queue, fcntl.LOCK_UN)
        self.held = kind

    @contextmanager
    def turn(self, alone):
        before = self.held
        self._take(fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
        try:
            yield
        finally:
            self._take(before)
