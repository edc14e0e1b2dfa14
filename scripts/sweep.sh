#!/usr/bin/env bash
# Set up .venv if need be, then run a sweep: scripts/sweep.sh experiment=paper
set -euo pipefail
source "$(dirname "$0")/setup.sh" ""
exec "$python" -P -m experiments.sweep "$@"
