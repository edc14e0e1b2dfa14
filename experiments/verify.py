"""`python -m experiments.verify`. The code is in `commands`, and loads once signals are handled."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main(["verify", *sys.argv[1:]]))
