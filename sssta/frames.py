"""A study as a pandas DataFrame, for notebooks and scripts."""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError, shown
from .kinds import Number
from .measures.catalogue import Measures
from .spec import DEFAULTS, KINDS

if TYPE_CHECKING:
    import pandas as pd

# Names a file in which the sweep command leaves its study's folder and its designs' ids.
RECEIPT = "SSSTA_RECEIPT"
# By its path, so that a user's own module named `experiments` cannot stand in for ours.
_SSSTA = (sys.executable, str(Path(__file__).parents[1] / "sssta_cli.py"))
_BAD_INPUT = 2  # the command's exit status
_FIGURES = {
    int: "Int64",
    float: "float64",
    bool: "boolean",
    bool | None: "boolean",
}  # a design may have no array
_COUNTS = ("iterations", "l1_solves", "l1_fallbacks")


def load_results(study: str | os.PathLike[str]) -> "pd.DataFrame":
    """The results.csv of a study's folder, or that file itself, with one row for each design.

    A figure that does not exist is missing, and so is a setting that is none. A study of an
    earlier version is first scored again, as by any command.
    """
    path = Path(study).expanduser()
    path = path / "results.csv" if path.is_dir() else path
    frame, folder = _read(path), path.absolute().parent
    if _outdated(frame) and path.name == "results.csv" and (folder / "study.db").exists():
        report = [*_SSSTA, "report", f"out={folder.parent}", f"name={folder.name}"]
        subprocess.run(report, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        frame = _read(path)
    if _outdated(frame):
        warnings.warn(
            f"{path} is from an earlier version: it lacks the newer measures, and some of its "
            "figures have been corrected since. `sssta report` on its study writes it again.",
            stacklevel=2,
        )
    return frame


def _outdated(frame: "pd.DataFrame") -> bool:
    return not {f.name for f in fields(Measures)} <= set(frame)


def _read(path: Path) -> "pd.DataFrame":
    import pandas as pd

    types = _types()
    try:
        columns = pd.read_csv(path, nrows=0).columns
        # Python converts these, since the parser of some versions of pandas loses the last digit.
        reals = {column: "float64" for column in columns if types.get(column) == "float64"}
        frame = pd.read_csv(
            path,
            dtype={c: object if c in reals else types.get(c, "string") for c in columns},
            keep_default_na=False,
            na_values={c: [""] for c in columns if c in types or c in DEFAULTS},
        ).astype(reals)
    except OSError as error:
        raise InputError(
            f"{path}: cannot read the file: {error.strerror}. Give a study's folder, "
            "such as runs/paper."
        ) from None
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{path} is not as a sweep wrote it: {shown(error)}. `sssta report` writes it again."
        ) from None
    if not {"id", "method", "status", "message"} <= set(columns):
        raise InputError(f"{path} is not a study's results.csv, as a sweep wrote it.")
    if "directivity_dbi" not in columns:
        warnings.warn(
            f"{path} has the measures of version 0.1, some of which have been corrected since. "
            "`sssta report` scores the study again, and computes no design.",
            stacklevel=2,
        )
    # The file marks text that a spreadsheet would run as a formula.
    for text in {"message", "nulls"} & set(columns):
        frame[text] = frame[text].str.replace(r"^'(?=\s*[-=+@'])", "", regex=True)
    return frame


def _types() -> dict[str, str]:
    types = {
        f.name: dtype for f in fields(Measures) for t, dtype in _FIGURES.items() if f.type == t
    }
    for key, kind in KINDS.items():
        if isinstance(kind, Number):
            types[key] = ("Int64" if kind.optional else "int64") if kind.whole else "float64"
    return types | {"seconds": "float64"} | dict.fromkeys(_COUNTS, "Int64")


def sweep(**settings: Any) -> "pd.DataFrame":
    """Run `sssta sweep` in a process of its own, and return the rows of its designs.

    A value is what the command takes, as text, or a number, or a sequence of such. Keys with a dot
    go in a dict, as in `max={"dipoles": 11}`, and `config_dir` stands for --config-dir.
    """
    import pandas as pd

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "receipt.json")
        status, error = _run(list(_arguments(settings)), path)
        receipt = json.loads(path.read_text()) if path.exists() else None
    if status == _BAD_INPUT:
        raise InputError(error)
    if not receipt:
        if status:
            raise RuntimeError(error or f"The sweep ended with status {status}.")
        return pd.DataFrame()  # a dry run
    if status:
        warnings.warn(error or "Some designs did not finish: see status and message.", stacklevel=2)
    frame = load_results(receipt["folder"])
    return frame[frame["id"].isin(receipt["ids"])].reset_index(drop=True)


def _arguments(settings: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _arguments(value, f"{key}.")
        elif isinstance(value, Iterable) and not isinstance(value, str):
            yield f"{prefix}{key}=[{','.join(_word(key, item, listed=True) for item in value)}]"
        else:
            yield f"{'--config-dir' if key == 'config_dir' else prefix + key}={_word(key, value)}"


def _word(key: str, value: Any, listed: bool = False) -> str:
    if callable(value):
        raise InputError(
            f"{key} cannot be a function, since the workers need its source. Save it in a file, "
            'and give method="my_methods.py:name".'
        )
    text = str(value)
    return f'"{text}"' if listed and "," in text and "(" not in text else text


def _run(arguments: list[str], receipt: Path) -> tuple[int, str]:
    """The exit status, and any error. Output goes through `print`, which a notebook shows."""
    error: list[str] = []
    with subprocess.Popen(
        [*_SSSTA, "sweep", *arguments],
        env=os.environ | {RECEIPT: str(receipt), "PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,  # an interruption reaches it once, from here
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                if error or line.startswith("error: "):
                    error.append(line.removeprefix("error: "))
                else:
                    print(line, end="", flush=True)
        except BaseException:
            process.terminate()
            print(process.stdout.read(), end="")
            raise
    return process.returncode, "".join(error).strip()
