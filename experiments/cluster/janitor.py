"""Clear up after a local Ray once the driver is gone, even by kill -9. Run as a script.

Ray's processes die with the driver, except the raylet's two agents, which then spend a minute
trying to report the loss. So this notes the children of the driver's own raylet while Ray starts,
and ends those. Input: a line once Ray has started; its end, once the driver has.
"""

import shutil
import sys
import threading
from contextlib import suppress

import psutil

POLL = 0.05  # seconds; an agent that is younger when the driver is killed is left to end itself


def raylet_children(driver: psutil.Process) -> set[psutil.Process]:
    found = set()
    with suppress(psutil.Error):
        for child in driver.children():
            with suppress(psutil.Error):
                if child.name() == "raylet":
                    found.update(child.children())
    return found


def main(folder: str, driver_id: int) -> None:
    ours: set[psutil.Process] = set()
    starting = threading.Thread(target=sys.stdin.readline)
    starting.start()
    with suppress(psutil.Error):
        driver = psutil.Process(driver_id)
        while starting.is_alive():
            ours |= raylet_children(driver)
            starting.join(POLL)
        ours |= raylet_children(driver)
    starting.join()
    sys.stdin.read()
    for process in ours:
        with suppress(psutil.Error):
            process.kill()  # psutil refuses an id that has passed to another process
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
