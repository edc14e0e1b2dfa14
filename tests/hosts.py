"""Two hosts on this machine, joined by one cable, with no route outside.

Each has its own network, name, processes and temporary folder. Ending a host's first process ends
all that runs there. The second host has sssta's dependencies, but no copy of its code.
"""

import os
import secrets
import shutil
import stat
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from experiments.cluster.session import private_home
from tests import oracle
from tests.servers import needs

ADDRESSES = {"head": "192.0.2.1", "second": "192.0.2.2"}  # kept for examples: no one has them
UNSHARE = [
    "unshare",
    "--net",
    "--uts",
    "--mount",
    "--pid",
    "--fork",
    "--kill-child",
    "--mount-proc",
]
# A design that only sleeps takes as long on a busy machine as on an idle one.
METHOD = """
import os, socket, time
import sssta

def sleep(spec):
    with open({folder!r} + "/on_" + socket.gethostname(), "a") as file:
        print(time.time(), file=file)
    time.sleep({seconds})
    return sssta.design(spec, "ula")
"""


class Host:
    def __init__(self, name, stack, env):
        self.name, self.address, self.env = name, ADDRESSES[name], env | {"NODE": name}
        # A shell as its first process, since that one must reap the orphans.
        line = [*UNSHARE, "bash", "-c", "echo; cat; exit"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        keeper = stack.enter_context(subprocess.Popen(line, **pipes))
        assert keeper.stdout.readline()
        self.pid = psutil.Process(keeper.pid).children()[0].pid

    def entry(self, cwd="/"):
        """What goes before a command that is to run there."""
        return ["nsenter", f"--target={self.pid}", "-n", "-u", "-m", "-p", f"--wdns={cwd}"]

    def call(self, *line, cwd="/"):
        env = os.environ | self.env
        line = [*self.entry(cwd), *map(str, line)]
        return subprocess.check_output(line, env=env, text=True, timeout=180)

    def programs(self):
        return set(self.call("sh", "-c", "cat /proc/[0-9]*/comm 2>/dev/null; true").split())

    def hide(self, folder):
        self.call("mount", "-t", "tmpfs", "none", folder)

    def share(self, *folders):
        """Let this host's other users run what is installed in a private home, such as root's.

        On this host alone, that home is covered by an empty one, which holds just these folders.
        """
        homes = {p for each in folders for p in each.parents if not p.stat().st_mode & stat.S_IXOTH}
        for home in (home for home in homes if not homes & set(home.parents)):
            cover = Path(self.call("mktemp", "-d").strip())
            self.hide(cover)
            for each in sorted(each for each in folders if home in each.parents):
                self.call("mkdir", "-p", place := cover / each.relative_to(home))
                self.call("mount", "--rbind", each, place)
            self.call("mount", "--rbind", cover, home)

    def cut_off(self):
        """It goes silent: nothing resets its connections."""
        self.call("ip", "address", "flush", "dev", "cable")


@contextmanager
def two_hosts():
    needs(os.geteuid() == 0 and shutil.which("ip"), "root and iproute2")
    needs(subprocess.run([*UNSHARE, "true"]).returncode == 0, "network namespaces")
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="", dir="/tmp")))
        home.chmod(0o755)
        (home / "t").mkdir()
        names = {"localhost": "127.0.0.1"} | ADDRESSES
        (home / "hosts").write_text("".join(f"{ip} {name}\n" for name, ip in names.items()))
        (home / "resolv.conf").write_text("nameserver 127.0.0.1\n")
        env = private_home(home) | {"RAY_TMPDIR": str(home / "t"), "TMPDIR": str(home / "t")}
        env |= {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        env |= {"RAY_AUTH_MODE": "token", "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9"}
        head, second = hosts = [Host(name, stack, env) for name in ADDRESSES]
        ends = ["cable", "netns", head.pid, "type", "veth", "peer", "cable", "netns", second.pid]
        subprocess.run(["ip", "link", "add", *map(str, ends)], check=True)
        for host in hosts:
            host.call("hostname", host.name)
            host.hide(home / "t")
            for file in "hosts", "resolv.conf":
                host.call("mount", "--bind", home / file, f"/etc/{file}")
            host.call("ip", "address", "add", f"{host.address}/30", "dev", "cable")
            for device in "lo", "cable":
                host.call("ip", "link", "set", device, "up")
            assert [line.split()[0] for line in host.call("ip", "route").splitlines()] == [
                "192.0.2.0/30"
            ]
        for package in "sssta", "experiments":
            second.hide(oracle.ROOT / package)
        yield hosts


def sleepers(folder, count, seconds):
    (folder / "my.py").write_text(METHOD.format(folder=str(folder), seconds=seconds))
    return "method=my.py:sleep", f"theta_ml=range({count})"


def starts(folder, host):
    path = folder / f"on_{host}"
    return list(map(float, path.read_text().split())) if path.exists() else []
