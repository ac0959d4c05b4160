"""The server that records a run. This is quick to import, so that one can start at once."""

import atexit
import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rbi_flows.serving.api import Api, configured_api, served_api
from rbi_flows.serving.server import starting_server
from rbi_flows.tracked.environment import prepare_prefect


@dataclass(frozen=True)
class Recorder:
    api: Api
    is_shared: bool
    wait_until_up: Callable[[], None]


def recorder_for(study: Path) -> Recorder:
    prepare_prefect()
    study = study.expanduser().resolve()
    if shared := served_api(study.parent if study.is_file() else study) or configured_api():
        cure = (
            "Start it, unset PREFECT_API_URL in the environment and the profile, or pass "
            "--no-prefect."
        )
        return Recorder(shared, True, lambda: shared.require_up(cure))
    # Prefect sends its last logs and events as Python exits, before any `atexit` function runs.
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    server = stack.enter_context(starting_server("127.0.0.1", None, for_one_run=True))
    return Recorder(server.api, False, server.wait_until_up)
