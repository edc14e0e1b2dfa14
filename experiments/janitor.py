"""Clear up after a local Ray once the driver is gone, even by kill -9. Run as a script.

Ray's own processes die with the driver, except its two agents, which then wait a minute for it.
Ours are in the driver's process group and write to a log in our private folder: a process must
do both to be ended. Where there is no /proc, Ray runs a reaper of its own.
"""

import os
import shutil
import signal
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

PREFIX = "sssta"  # of the private folder's name
PASSES = 3  # a process may be starting another as it ends


def writes_in(process: Path, folder: Path) -> bool:
    for link in (process / "fd").iterdir():
        with suppress(OSError):
            if link.readlink().is_relative_to(folder) and link.lstat().st_mode & stat.S_IWUSR:
                return True
    return False


def clear(folder: Path, driver: int, group: int) -> None:
    if not folder.name.startswith(PREFIX):
        raise ValueError(f"{folder} is not a private folder of ours")
    for _ in range(PASSES):
        for process in Path("/proc").glob("[0-9]*"):
            pid = int(process.name)
            with suppress(OSError):
                if pid != driver and os.getpgid(pid) == group and writes_in(process, folder):
                    os.kill(pid, signal.SIGKILL)
        time.sleep(0.03)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.read()  # until the driver closes the pipe, or dies
    clear(Path(sys.argv[1]).resolve(), driver=int(sys.argv[2]), group=int(sys.argv[3]))
