"""Today's code and an earlier commit's, each in a folder from which a sweep can run."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from .timing import Run

ROOT = Path(__file__).parents[2]
PARTS = "sssta", "experiments", "conf", "sssta_cli.py"
# Added to sssta/job.py. Each worker computes one array, and then only sleeps and returns it.
_SLEEPER = """
_run, _kept = run, []

def run(method, settings):
    import os
    if not _kept:
        _kept.append(_run(method, settings))
        open(os.path.join({meeting!r}, str(os.getpid())), "w").close()
        while len(os.listdir({meeting!r})) < {workers}:
            time.sleep(0.2)
    time.sleep({seconds})
    return _kept[0]
"""


def editions(run: Run) -> dict[str, Path]:
    """By name. Without that commit, as outside a clone, there is only today's."""
    earlier = run.scratch / "earlier"
    earlier.mkdir(exist_ok=True)
    archive = subprocess.run(["git", "archive", run.against, *PARTS], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return {"today": ROOT}
    subprocess.run(["tar", "-x"], cwd=earlier, input=archive.stdout, check=True)
    return {"today": ROOT, run.against: earlier}


def sleeping(run: Run, code: Path, seconds: float, workers: int = 1) -> Path:
    """A copy whose designs only sleep. None ends until so many workers have begun one."""
    copy = Path(tempfile.mkdtemp(dir=run.scratch))
    for part in PARTS:
        (shutil.copytree if (code / part).is_dir() else shutil.copy)(code / part, copy / part)
    (meeting := copy / "meeting").mkdir()
    with (copy / "sssta" / "job.py").open("a") as file:
        file.write(_SLEEPER.format(meeting=str(meeting), workers=workers, seconds=seconds))
    return copy
