# Sourced by the other scripts. Makes .venv, or brings it up to date, and sets $root and $python.
# $1 names the extras to install, if any.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=$root/.venv/bin/python

install() {
    if ! "$python" -m uv --version >/dev/null 2>&1; then
        "${PYTHON:-python3}" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
            echo "sssta needs Python 3.11 or later. Set PYTHON to such an interpreter."
            exit 1
        }
        "${PYTHON:-python3}" -m venv "$root/.venv"
        "$python" -m pip install --quiet --disable-pip-version-check uv
    fi
    cd "$root"
    "$python" -m uv pip install --quiet --python "$python" --constraint constraints.txt \
        --compile-bytecode --editable ".${1:+[$1]}"
    "$python" -m compileall -q sssta experiments
    # Compile the kernels once.
    "$python" -c 'from sssta.job import prepare; prepare("gridless", {"redesign": "minimax"}); prepare("cs", {})'
}

# The stamp is written last, so an interrupted set-up is simply done again.
stamp=$root/.venv/installed${1:+-$1}
wanted=$({ echo "$root"; cat "$root/pyproject.toml" "$root/constraints.txt"; } | cksum)
if [ ! -x "$python" ] || [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
    echo "Setting up .venv. This takes about a minute, once." >&2
    (install "${1:-}") >&2
    echo "$wanted" >"$stamp"
fi
