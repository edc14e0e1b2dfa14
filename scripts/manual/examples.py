"""The commands that the manual shows, with the output and the picture that follow each."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).parents[2]
WORKED = tuple(ROOT / page for page in ("README.md", "docs/tutorial.md", "docs/jobs.md"))
# The examples must reach no cluster or server that the environment names.
_HERE = {k: v for k, v in os.environ.items() if k not in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI")}
# As after the README's set-up, which activates the environment.
_HERE["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
_PARTS = re.compile(
    r'^```(?P<kind>\w*)\n(?P<body>.*?)^```|<img src="(?P<picture>[^"]+)"', re.MULTILINE | re.DOTALL
)


@dataclass
class Example:
    """An `sh` block. The `text` blocks and the picture up to the next one belong to it."""

    page: Path
    commands: list[list[str]]
    quoted: list[str] = field(default_factory=list)
    picture: Path | None = None

    @property
    def local(self) -> list[list[str]]:
        """Those that need no set-up, cluster or server."""
        return [
            words
            for words in self.commands
            if words[0] in ("sssta", "python")
            and words[1] != "ui"
            and not any(word.startswith(("ray.address", "tracking.uri")) for word in words)
        ]


def commands_in(block: str) -> list[list[str]]:
    lines = block.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def examples(page: Path) -> list[Example]:
    found: list[Example] = []
    for part in _PARTS.finditer(page.read_text(encoding="utf-8")):
        if part["kind"] == "sh":
            found.append(Example(page, commands_in(part["body"])))
        elif found and part["kind"] == "text":
            found[-1].quoted.append(part["body"])
        elif found and part["picture"] and not found[-1].picture:
            found[-1].picture = page.parent / part["picture"]
    return found


class Reader:
    """Types the commands in a folder that has the examples' files. It types none twice."""

    def __init__(self, folder: Path) -> None:
        shutil.copytree(ROOT / "docs/examples", folder / "docs/examples", dirs_exist_ok=True)
        self.folder = folder
        self._done: dict[tuple[str, ...], subprocess.CompletedProcess[str]] = {}

    def follow(self, example: Example) -> Iterator[subprocess.CompletedProcess[str]]:
        for words in map(tuple, example.local):
            if words not in self._done:
                program = [str(ROOT / "sssta_cli.py")] if words[0] == "sssta" else []
                self._done[words] = subprocess.run(
                    [sys.executable, *program, *words[1:]],
                    cwd=self.folder,
                    env=_HERE | {"COLUMNS": "100"},
                    capture_output=True,
                    encoding="utf-8",
                )
            yield self._done[words]
