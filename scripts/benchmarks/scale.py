"""How many workers and designs one driver can serve. The designs here only sleep."""

import shutil
from contextlib import closing
from pathlib import Path

from .editions import editions, sleeping
from .servers import Cluster, mlflow_server
from .sweeps import FEW, Tally, new_folder, store_in, sweep, ulas
from .timing import Figures, Run

WORKERS, SLEEP, ROUNDS = 64, 0.25, 80
SERVED, MOST = 400, 100_000  # designs


def _finishes(folder: Path) -> list[float]:
    query = "SELECT finished / 1000.0 FROM results ORDER BY finished"
    return [moment for (moment,) in store_in(folder).db.execute(query)]


def workers(run: Run) -> Figures:
    """From the moment at which all the workers have started."""
    tally, count = Tally(), WORKERS * ROUNDS
    for _ in range(run.repeats):
        for name, code in editions(run).items():
            copy, folder = sleeping(run, code, SLEEP, WORKERS), new_folder(run)
            # Ray would end the workers that are slow to start, as so many on a few cores are.
            with closing(Cluster(RAY_worker_register_timeout_seconds="600")) as cluster:
                cluster.add("head", WORKERS)
                finished = sweep(folder, *ulas(count), code=copy, **cluster.env)
            moments = _finishes(folder)
            middle = moments[count // 10 : -count // 10]
            busy = SLEEP * (len(middle) - 1) / (middle[-1] - middle[0])
            tally[f"{name}: of {WORKERS} workers, busy on designs of {SLEEP} s", ""].append(busy)
            each = 1000 * finished.cpu("driver", middle[0], middle[-1]) / (len(middle) - 1)
            tally[f"{name}: the driver's time for a design, while it feeds", " ms"].append(each)
            for part in "driver", "writer":
                each = 1000 * finished.cpu(part, since=moments[0]) / count
                tally[f"{name}: the {part}'s time for a design, until the exit", " ms"].append(each)
    return tally.figures()


def server(run: Run) -> Figures:
    """The designs are stored first, so the time is MLflow's alone."""
    tally = Tally()
    with mlflow_server(run.scratch, workers=2) as uri:
        for name, code in editions(run).items():
            copy = sleeping(run, code, 0)
            for _ in range(run.repeats):
                seconds = []
                for count in FEW, SERVED:
                    sweep(folder := new_folder(run), *ulas(count), code=copy)
                    served = sweep(folder, *ulas(count), f"tracking.uri={uri}", code=copy)
                    seconds.append(served.seconds)
                each = 1000 * (seconds[1] - seconds[0]) / (SERVED - FEW)
                tally[f"{name}: each of {SERVED} designs, into a server", " ms"].append(each)
    return tally.figures()


def many_designs(run: Run) -> Figures:
    """Run once. The first sweep leaves out ten designs."""
    tally, resumed = Tally(), {}
    for name, code in editions(run).items():
        figures, resumed[name] = _many_designs(sleeping(run, code, 0), new_folder(run))
        for (what, unit), value in figures.items():
            tally[f"{name}: {what}", unit].append(value)
    if run.against in resumed:
        share = 100 * resumed["today"] / resumed[run.against]
        tally[f"resumed, today's time beside that of {run.against}", "%"].append(share)
    return tally.figures()


def _many_designs(copy: Path, folder: Path) -> tuple[dict[tuple[str, str], float], float]:
    method, angles = ulas(MOST)
    first = sweep(folder, method, angles.replace(",50,", f",{50 - 1000 / MOST},"), code=copy)
    second = sweep(folder, method, angles, code=copy)
    moments = _finishes(folder)
    assert len(moments) == MOST
    report = store_in(folder).folder / "report.html"
    figures = {
        (f"{MOST:,} designs, start to exit", " s"): first.seconds,
        ("the driver's processor time for each", " ms"): 1000 * first.cpu("driver", 0) / MOST,
        ("the writer's processor time for each", " ms"): 1000 * first.cpu("writer", 0) / MOST,
        ("the driver's memory", " MiB"): max(first.memory("driver"), second.memory("driver")),
        ("the writer's memory", " MiB"): max(first.memory("writer"), second.memory("writer")),
        ("resumed, until the first new result is stored", " s"): moments[-10] - second.start,
        ("resumed, until the exit", " s"): second.seconds,
        ("resumed, the driver's processor time", " s"): second.cpu("driver", 0),
        ("resumed, the writer's processor time", " s"): second.cpu("writer", 0),
        ("the report", " MB"): report.stat().st_size / 1e6,
    }
    shutil.rmtree(folder)  # it takes gigabytes
    return figures, second.seconds
