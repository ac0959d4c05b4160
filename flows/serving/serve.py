"""`rbi serve`: keeps the server, the deployment and the file watch running together."""

import contextlib
import itertools
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from rbi_calc import InputError
from rbi_flows.serving.api import (
    LOADED,
    Api,
    configured_api,
    leave_record,
    record_path,
    resource_id,
)
from rbi_flows.serving.deployment import Deployment, check_cron
from rbi_flows.serving.server import Server, running_server
from rbi_flows.serving.subprocesses import rotate
from rbi_flows.serving.supervisor import Supervisor
from rbi_flows.serving.watch import Watch
from rbi_tasks.errors import RunFailed
from rbi_tasks.publishing.runs import latest_run
from rbi_tasks.sources import watched
from rbi_tasks.study import Study

Say = Callable[[str], None]
_POLL_SECONDS, _POLLS_PER_TENDING = 0.25, 8


def serve(study: Study, out: Path, host: str, port: int, say: Say) -> None:
    """Returns on Ctrl-C or SIGTERM, with every child stopped."""
    check_cron(study)
    state = record_path(study.folder).parent
    state.mkdir(exist_ok=True)
    stop = _stop_on_signal()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        stack.callback(say, "Stopped.")
        try:
            stack.enter_context(FileLock(state / "serve.lock", timeout=0))
        except Timeout:
            stack.pop_all()
            raise RunFailed(
                "This study is already being served. Stop that `rbi serve` first."
            ) from None
        server = None
        if api := configured_api():
            api.require_up("Start it, or unset PREFECT_API_URL in the environment and the profile.")
        else:
            say("Starting Prefect...")
            server = stack.enter_context(running_server(host, port, for_one_run=False))
            api = server.api
        watch = Watch(study, time.monotonic())
        supervisor = Supervisor(Deployment(api, study, out), state / "runner.log")
        stack.callback(supervisor.close)
        time.sleep(2 * _POLL_SECONDS)  # for the server to load the new trigger
        leave_record(study.folder, api, study.id)
        stack.callback(record_path(study.folder).unlink, missing_ok=True)
        stack.callback(stop.set)
        _announce(study, api, say)
        _keep_watch(watch, out, supervisor, server, say)


def _stop_on_signal() -> threading.Event:
    """The first signal interrupts; later ones must not cut the clean-up short."""
    stopping = threading.Event()

    def interrupt(*_: Any) -> None:
        if not stopping.is_set():
            stopping.set()
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    return stopping


def _announce(study: Study, api: Api, say: Say) -> None:
    schedule = study.settings.schedule
    say(f"Serving {study.name}. Prefect UI: {api.ui_url}")
    say(
        f"Schedule: {schedule.cron} ({schedule.timezone or 'local time'})"
        if schedule.cron
        else "Schedule: none"
    )
    say(
        f"A run also starts on {'a changed file, ' if study.settings.trigger.watch else ''}`rbi "
        f"notify`, or the event {LOADED} for {resource_id(study.id)}"
    )
    say("Press Ctrl-C to stop.")


def _keep_watch(
    watch: Watch, out: Path, supervisor: Supervisor, server: Server | None, say: Say
) -> None:
    latest = latest_run(out)
    # Files may have changed while nothing was watching, whatever their time stamps say.
    owed = not latest or latest.manifest.get("files_seen") != watched.digest(watch.study)
    for poll in itertools.count():
        if watch.has_new_load(time.monotonic()) or owed:
            with contextlib.suppress(RunFailed):  # still owed, so it is asked for again
                _follow_settings(watch.study, out, supervisor, say)
                if watch.study.settings.trigger.watch:
                    supervisor.request_run()
                    say(
                        f"{time.strftime('%X')} New data; a run will start. The UI shows its "
                        f"outcome."
                    )
                watch.announced()
                owed = False
        if poll % _POLLS_PER_TENDING == 0:
            supervisor.tend(watch.study.settings.run.timeout_seconds)
            if server and server.process.poll() is not None:
                raise RunFailed(f"The Prefect server has stopped. Its log is {server.log}.")
            if server:
                rotate(server.log)
        time.sleep(_POLL_SECONDS)


def _follow_settings(study: Study, out: Path, supervisor: Supervisor, say: Say) -> None:
    old = supervisor.deployment
    if old.is_as_in(study):
        return
    if study.id != old.study.id:
        say("A new [trigger] id takes effect when `rbi serve` is next started.")
        return
    try:
        supervisor.deployment = Deployment(old.api, study, out)
    except InputError as error:
        say(f"{error} The old schedule stands.")
    else:
        say(f"Schedule: {study.settings.schedule.cron or 'none'}")
