"""Installed from a wheel, outside the checkout. The dependencies are borrowed from this Python."""

import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

import sssta
from tests import oracle


@pytest.mark.slow
def test_the_installed_commands_run_from_a_users_folder(tmp_path):
    def call(*command, cwd=tmp_path, **env):
        return subprocess.check_output(command, cwd=cwd, env=os.environ | env, text=True)

    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=oracle.ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    tops = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert tops == {"sssta", "experiments", "sssta_cli.py", f"sssta-{sssta.__version__}.dist-info"}
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env/bin/python"
    call(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    packages = Path(call(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    assert "98 designs" in call(python, "-m", "experiments.sweep", "experiment=paper", "--dry-run")
    (tmp_path / "experiments.py").write_text("raise SystemExit('the user\\'s own module')")
    command = tmp_path / "env/bin/sssta", "sweep", "experiment=patterns", "method=ula"
    assert "4 designs: 4 ok" in call(*command, PYTHONPATH=str(tmp_path))
    study = tmp_path / "runs" / "patterns"
    row = oracle.read_csv(study / "results.csv")[0]
    assert (study / row["reference"]).read_bytes() == (
        oracle.ROOT / "conf/experiment/patterns/null.csv"
    ).read_bytes()
