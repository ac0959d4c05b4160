"""The `rbi` command: as a process of its own, or in this one, which spares seconds of imports."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

from rbi_flows import cli
from rbi_tasks.validate.expectations import import_library

RBI = shutil.which("rbi", path=Path(sys.executable).parent)


def rbi(*arguments, **how):
    """Run the installed command. Return its exit code and what it printed."""
    command = [RBI, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, encoding="utf-8", timeout=300, **how
    )
    return _without_a_fault(done)


def rbi_here(*arguments, cwd="."):
    """Return the same as `rbi`, from this process. It is not for commands that use Prefect."""
    import_library()
    command = ["rbi", *map(str, arguments)]
    stdout = io.StringIO()
    stderr = io.StringIO()
    status = 0
    with (
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
        mock.patch.object(sys, "argv", command),
        mock.patch.dict(os.environ),
    ):
        try:
            cli.main()
        except SystemExit as ending:
            status = ending.code
    done = subprocess.CompletedProcess(command, status, stdout.getvalue(), stderr.getvalue())
    return _without_a_fault(done)


def _without_a_fault(done):
    assert "Traceback" not in done.stdout + done.stderr
    assert "rbi has a fault" not in done.stderr, done.stderr
    return done
