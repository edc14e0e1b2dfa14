"""`python -m experiments.ui`. The code is in `commands`, and loads once signals are handled."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main(["ui", *sys.argv[1:]]))
