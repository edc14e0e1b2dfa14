#!/bin/bash
# A sweep on all of a Slurm job's nodes. A requeued job resumes it.
#   sbatch --nodes=4 scripts/slurm.sh experiment=atlas
# `sssta` and `ray` must be on the PATH, and `out` on a disk that every node sees.
#SBATCH --exclusive --requeue --open-mode=append
set -euo pipefail
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9 # Ray would still report that it is off
ip=$(python -c 'import socket; print(socket.gethostbyname(socket.gethostname()))')
port=${RAY_PORT:-$(python -c 'import socket; print(socket.create_server(("", 0)).getsockname()[1])')}

# Without this file in its home, Ray's head asks cloud metadata addresses which cloud it is on.
home=$(mktemp -d)
echo '{}' >"$home/ray_bootstrap_config.yaml"

# End last, after the sweep and Ray: Slurm can lose track of what outlives this script.
export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0
trap 'exit 143' TERM
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$home"' EXIT

# With --block, Ray stays a part of the job, and ends with it.
PYTHONUSERBASE=$(python -m site --user-base) HOME=$home ray start --block --head \
    --node-ip-address="$ip" --port="$port" --include-dashboard=false \
    --num-cpus="$SLURM_CPUS_ON_NODE" >"$home/log" 2>&1 &
until grep -qs 'Ray runtime started' "$home/log"; do
    kill -0 $! 2>/dev/null || { cat "$home/log"; exit 1; }
    sleep 1
done

# The sweep does not wait for the other nodes: it uses each as it joins.
if ((others = SLURM_JOB_NUM_NODES - 1)); then
    srun --nodes=$others --ntasks=$others --exclude="$SLURMD_NODENAME" --kill-on-bad-exit=0 bash -c \
        'exec ray start --block --address="$0" --num-cpus="$SLURM_CPUS_ON_NODE"' "$ip:$port" \
        >/dev/null &
fi
sssta sweep "$@" ray.address="$ip:$port"
