"""`python -m experiments.design`. The code is in `commands`, and loads once signals are handled."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main(["design", *sys.argv[1:]]))
