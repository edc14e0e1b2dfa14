#!/usr/bin/env bash
# Set up .venv if need be, then run the linters, the type checker and the tests.
# Arguments go to pytest; --slow adds the longer trials, and -n 0 runs one test at a time.
set -euo pipefail
source "$(dirname "$0")/setup.sh" dev
cd "$root"
"$python" -m ruff check .
"$python" -m ruff format --check --quiet .
"$root/.venv/bin/lint-imports" --no-cache
"$python" -m mypy
# A file's tests share fixtures, and so stay on one worker.
"$python" -m pytest -n 2 --dist loadfile "$@"
