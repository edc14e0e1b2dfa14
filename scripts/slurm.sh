#!/bin/bash
# A sweep on all of a Slurm job's nodes. A requeued job resumes it.
#   sbatch --nodes=4 --mem=0 scripts/slurm.sh experiment=atlas
# `sssta` and `ray` must be on the PATH, and `out` on a disk that every node sees.
# --mem=0 asks for all of each node's memory. It is not set here, since some sites refuse it.
#SBATCH --exclusive --requeue --open-mode=append
set -euo pipefail
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
PYTHONUSERBASE=$(python -c 'import site; print(site.getuserbase())')
export RAY_AUTH_TOKEN PYTHONUSERBASE RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9 # Ray would still report that it is off
export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0

# Sets $folder. Ray's usual one is shared by all users of a node, who then lock each other out.
# The paths of Ray's sockets lie under it, and must fit in 107 bytes.
private_folder() {
    local place old
    for place in "${RAY_TMPDIR:-}" "${TMPDIR:-}" /tmp; do
        if [ -n "$place" ] && (($(printf %s "$place" | wc -c) <= 20)); then
            for old in "$place/sssta.$SLURM_JOB_ID".????; do # a requeue kills without warning
                [ ! -O "$old" ] || rm -rf "$old"
            done
            folder=$(mktemp -d "$place/sssta.$SLURM_JOB_ID.XXXX" 2>/dev/null) && break
        fi
    done
    export RAY_TMPDIR=${folder:?no temporary folder can be made on $SLURMD_NODENAME}
    trap 'exit 143' TERM
    trap clear_up EXIT
}

# End last, after the sweep and Ray: Slurm can lose track of what outlives this script.
clear_up() {
    trap '' TERM
    if [ -n "${srun_pid:-}" ]; then
        # A signal to srun itself would kill the other nodes before they clear up.
        scancel --quiet --signal=TERM "$SLURM_JOB_ID" || true
        for _ in {1..30}; do kill -0 "$srun_pid" 2>/dev/null && sleep 0.5 || break; done
    fi
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$folder"
}

# In MiB, or 0 if the job has all of the node's.
job_memory() {
    local for_cpus=$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE))
    echo $((${SLURM_MEM_PER_NODE:-0} ? SLURM_MEM_PER_NODE : for_cpus))
}

# Sets $ray. With --block, Ray stays a part of the job, and ends with it.
start_ray() {
    local memory=$(job_memory)
    ((memory)) && set -- "$@" --memory=$((memory << 20)) # Ray does not see Slurm's limit
    ray start --block --temp-dir="$folder" --num-cpus="$SLURM_CPUS_ON_NODE" "$@" \
        >"$folder/log" 2>&1 &
    ray=$!
}

ray_failed() {
    echo "error: Ray has stopped on $SLURMD_NODENAME. Its last words:" >&2
    tail -n 40 "$folder/log" >&2
    exit 1
}

join() {
    private_folder
    trap 'exit 0' TERM # it is how every job ends
    start_ray --address="$1"
    wait "$ray" || ray_failed
}

# Our end of the route to another node. Our own name may stand for loopback, as on Debian.
# Connecting a UDP socket sends nothing.
address_toward() {
    python - "$(scontrol show node "$1" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p')" <<'END'
import socket, sys
with socket.socket(type=socket.SOCK_DGRAM) as route:
    try:
        route.connect((sys.argv[1], 9))
    except OSError as error:
        sys.exit(f"error: the job's node {sys.argv[1]} cannot be reached: {error.strerror}.")
    print(route.getsockname()[0])
END
}

if ((others = SLURM_JOB_NUM_NODES - 1)); then
    nodes=$(scontrol show hostnames "$SLURM_JOB_NODELIST")
    ip=$(address_toward "$(grep -vxF -m 1 "$SLURMD_NODENAME" <<<"$nodes")")
else
    ip=127.0.0.1
    export RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 # or Ray would swap that address for the LAN's
fi
port=${RAY_PORT:-$(python -c 'import socket; print(socket.create_server(("", 0)).getsockname()[1])')}

memory=$(job_memory)
whole=$(awk '/^MemTotal/ {print int($2 / 1024)}' /proc/meminfo)
if ((memory && 2 * memory < whole)); then
    echo "note: this job has $memory MiB of the $whole on $SLURMD_NODENAME, and Slurm may end" \
        "designs that need more. sbatch --mem=0 asks for all of it." >&2
fi

private_folder
# Without this file in its home, Ray's head asks cloud metadata addresses which cloud it is on.
echo '{}' >"$folder/ray_bootstrap_config.yaml"
HOME=$folder start_ray --head --node-ip-address="$ip" --port="$port" --include-dashboard=false
# Ray says that it has started before its last step, which is to write this file.
until [ -s "$folder/ray_current_cluster" ]; do
    kill -0 "$ray" 2>/dev/null || ray_failed
    sleep 0.5
done

# The sweep does not wait for the other nodes: it uses each as it joins.
if ((others)); then
    srun --nodes=$others --ntasks=$others --ntasks-per-node=1 --exclude="$SLURMD_NODENAME" \
        --cpu-bind=none --kill-on-bad-exit=0 --export=ALL \
        bash -c "$(declare -f private_folder clear_up job_memory start_ray ray_failed join)
            join $ip:$port" &
    srun_pid=$!
fi
status=0
sssta sweep "$@" ray.address="$ip:$port" || status=$?
((status == 0)) || kill -0 "$ray" 2>/dev/null || ray_failed
exit $status
