#!/usr/bin/env bash
# Set up .venv if need be, then measure speed beside the alternatives. See --help.
set -euo pipefail
source "$(dirname "$0")/setup.sh" bench
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 NUMBA_NUM_THREADS=1
PYTHONPATH=$root/scripts exec "$python" -P -m benchmarks "$@"
