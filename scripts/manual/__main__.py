"""Make the pictures of the README, the tutorial and the worked jobs again, and print each output.

python -m scripts.manual                # all of them, in a few minutes
python -m scripts.manual radar mask     # some, by the names of their files
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

from . import diagrams
from .examples import ROOT, WORKED, Example, Reader, examples

DIAGRAMS = {"axes": diagrams.axes, "mask": diagrams.mask}


def remake(example: Example, picture: Path, reader: Reader) -> None:
    for done in reader.follow(example):
        print("$", *done.args[1:], f"\n{done.stderr}{done.stdout}", flush=True)
        done.check_returncode()
        if saved := re.search(r"^Picture +(.+)$", done.stdout, re.MULTILINE):
            shutil.copy(reader.folder / saved[1], picture)
        elif "sweep" in done.args:  # its study has the picture's name
            diagrams.study(reader.folder / "runs" / picture.stem).savefig(picture)


def main(names: list[str]) -> None:
    for name, draw in DIAGRAMS.items():
        if name in (names or DIAGRAMS):
            draw().savefig(ROOT / f"docs/images/{name}.png")
    with tempfile.TemporaryDirectory() as folder:
        reader = Reader(Path(folder))
        for example in (each for page in WORKED for each in examples(page)):
            picture = example.picture
            if picture and picture.stem not in DIAGRAMS and (not names or picture.stem in names):
                remake(example, picture, reader)


if __name__ == "__main__":
    main(sys.argv[1:])
