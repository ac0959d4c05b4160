"""An earlier commit of rbi, run with today's libraries, to be timed beside today's code."""

import compileall
import io
import os
import subprocess
import tarfile
from pathlib import Path

RELEASED = "3a7f571"  # version 0.2.0
_PACKAGES = {
    "rbi_calc": "rbi_calc",
    "schemas": "rbi_schemas",
    "tasks": "rbi_tasks",
    "flows": "rbi_flows",
}


def environment_of(commit: str, folder: Path) -> dict[str, str]:
    """Unpack the commit into `folder`, and return the environment in which Python imports it."""
    root = Path(__file__).resolve().parents[1]
    archive = subprocess.check_output(["git", "archive", commit, *_PACKAGES], cwd=root)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for name, package in _PACKAGES.items():
        (folder / name).rename(folder / package)
    compileall.compile_dir(folder, quiet=1)
    return os.environ | {"PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"}
