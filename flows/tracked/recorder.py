"""The server that records an `rbi run`."""

import atexit
import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rbi_flows.serving.server import starting_server
from rbi_flows.serving.state import live_record
from rbi_flows.tracked.connection import configured_url, require_up

_CURE = "Start it, unset PREFECT_API_URL in the environment and the profile, or pass --no-prefect."


@dataclass(frozen=True)
class Recorder:
    """A server's address. It is shared if it outlives this run."""

    url: str
    is_shared: bool
    wait_until_up: Callable[[], None]


def recorder_for(study_folder: Path, out: Path) -> Recorder:
    """Return the server that serves the study, else the configured one, else one started now."""
    record = live_record(study_folder, out)
    url = record["api_url"] if record else configured_url()
    if url:
        return Recorder(url, True, lambda: require_up(url, _CURE))
    # Prefect sends its last logs and events as Python exits, before any `atexit` function runs.
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    server = stack.enter_context(starting_server("127.0.0.1", None, for_one_run=True))
    return Recorder(server.url, False, server.wait_until_up)
