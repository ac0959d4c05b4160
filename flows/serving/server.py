"""Starting and stopping a Prefect server of our own."""

import contextlib
import ipaddress
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock
from prefect.settings import get_current_settings

from rbi_flows.serving.subprocesses import child
from rbi_flows.tracked.automations import wait_for_alerts
from rbi_flows.tracked.connection import connected, login, settings_for, without_retries
from rbi_tasks.errors import RunFailed

_START_SECONDS = 180
_SETTINGS = {
    "PREFECT_SERVER_UI_API_URL": "/api",  # else the UI looks for port 4200, whatever ours is
    "PREFECT_SERVER_DEPLOYMENTS_CONCURRENCY_SLOT_WAIT_SECONDS": "2",
    "PREFECT_SERVER_CONCURRENCY_LEASE_STORAGE": (
        "prefect.server.concurrency.lease_storage.filesystem"
    ),
    # Prefect rounds this down, and at 0 the idle server spins on a whole core.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",  # after 90 days
    "PREFECT_SERVER_UI_V2_ENABLED": "true",
}
# A command keeps Prefect's messages off its terminal, and the server must not inherit that.
_LOGGING = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "ERROR",
}


@dataclass(frozen=True)
class Server:
    """A Prefect server that this process has started."""

    url: str
    process: subprocess.Popen[bytes]
    log: Path
    _let_others_start: Callable[[], None]

    def wait_until_up(self) -> None:
        """Return once the server answers."""
        deadline = time.monotonic() + _START_SECONDS
        with without_retries(), connected(self.url) as client:
            while self.process.poll() is None and time.monotonic() < deadline:
                if client.api_healthcheck() is None:
                    self._let_others_start()
                    return
                time.sleep(0.1)
        raise RunFailed(f"The Prefect server did not start. Its log is {self.log}.")


def is_loopback(host: str) -> bool:
    """Return whether only this machine can reach the host."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def prefect_home() -> Path:
    """Return Prefect's own folder, after making it if need be."""
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    return home


def _free_port(host: str, port: int | None) -> int:
    try:
        with socket.create_server(
            (host, port or 0), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise RunFailed(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from None


@contextlib.contextmanager
def starting_server(host: str, port: int | None, *, for_one_run: bool) -> Iterator[Server]:
    """Start a server, which does not answer yet. One for one run has no UI and no scheduler."""
    log = prefect_home() / "rbi-server.log"
    # Two servers that create one database at the same time would trip over each other.
    with FileLock(prefect_home() / "rbi-server.lock") as lock:
        port = _free_port(host, port)
        own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        origin = f"http://[{own}]:{port}" if ":" in own else f"http://{own}:{port}"
        arguments = [host, str(port), "recorder" if for_one_run else "full"]
        module = "rbi_flows.serving.server_process"
        with child(module, arguments, _server_settings(origin), log) as process:
            started = datetime.now(UTC)
            try:
                yield Server(f"{origin}/api", process, log, lock.release)
            finally:
                wait_for_alerts(f"{origin}/api", started)


def _server_settings(origin: str) -> dict[str, str]:
    """Return our defaults for what the user has not set, and the settings that rbi depends on."""
    # Prefect copies its UI to this folder, by default inside its own package, which may be root's.
    defaults = _SETTINGS | {"PREFECT_SERVER_UI_STATIC_DIRECTORY": str(prefect_home() / "ui")}
    users = get_current_settings().to_environment_variables(exclude_unset=True)
    settings = {name: value for name, value in defaults.items() if name not in users}
    settings |= _LOGGING | settings_for(f"{origin}/api")
    # By default any web page that the user opens could call the API.
    settings["PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS"] = origin
    if secret := login():
        settings["PREFECT_SERVER_API_AUTH_STRING"] = secret
    return settings
