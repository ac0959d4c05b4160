"""`rbi serve`: keeps the server, the deployment and the file watch running together."""

import contextlib
import itertools
import signal
import threading
import time
from pathlib import Path
from typing import Any

from rbi_calc import InputError
from rbi_flows.serving.deployment import Served, check_cron
from rbi_flows.serving.server import Server, starting_server
from rbi_flows.serving.state import leave_record, mark_of, sole_service, state_folder
from rbi_flows.serving.subprocesses import rotate
from rbi_flows.serving.supervisor import Say, Supervisor
from rbi_flows.serving.watch import Watch
from rbi_flows.tracked.connection import configured_url, connected, require_up, shown, ui_url
from rbi_flows.tracked.events import LOADED, resource_id
from rbi_tasks.errors import RunFailed
from rbi_tasks.ingest.loading import watched
from rbi_tasks.store.runs import latest_run
from rbi_tasks.study import Study

_POLL_SECONDS = 0.2
_POLLS_PER_TENDING = 10
_TRIGGER_LOAD_SECONDS = 0.5  # for the server to load a new trigger


def serve(study: Study, out: Path, host: str, port: int, say: Say) -> None:
    """Serve the study until Ctrl-C or SIGTERM, and then stop every child process."""
    check_cron(study)
    state = state_folder(study.folder, out)
    stop = _stop_on_signal()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        stack.enter_context(sole_service(state))
        server = None
        if url := configured_url():
            require_up(
                url, "Start it, or unset PREFECT_API_URL in the environment and the profile."
            )
        else:
            say("Starting Prefect...")
            server = stack.enter_context(starting_server(host, port, for_one_run=False))
            server.wait_until_up()
            url = server.url
        client = stack.enter_context(connected(url))
        watch = Watch(study)
        served = Served(study, out, mark_of(state))
        supervisor = Supervisor(client, url, served, state / "runner.log", say)
        stack.callback(supervisor.close)
        stack.callback(stop.set)
        time.sleep(_TRIGGER_LOAD_SECONDS)
        _announce(study, url, say)
        leave_record(state, shown(url), study.id)
        _keep_watch(watch, supervisor, server, say)
    say("Stopped.")


def _stop_on_signal() -> threading.Event:
    """Return an event that the first signal sets. Later ones must not cut the clean-up short."""
    stopping = threading.Event()

    def interrupt(*_: Any) -> None:
        if not stopping.is_set():
            stopping.set()
            raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    return stopping


def _announce(study: Study, url: str, say: Say) -> None:
    schedule = study.settings.schedule
    say(f"Serving {study.name}. Prefect UI: {ui_url(url)}")
    zone = schedule.timezone or "local time"
    say(f"Schedule: {schedule.cron} ({zone})" if schedule.cron else "Schedule: none")
    causes = "a changed file, `rbi notify`" if study.settings.trigger.watch else "`rbi notify`"
    say(f"A run also starts on {causes}, or the event {LOADED} for {resource_id(study.id)}")
    say("Press Ctrl-C to stop.")


def _keep_watch(watch: Watch, supervisor: Supervisor, server: Server | None, say: Say) -> None:
    latest = latest_run(supervisor.served.out)
    # Files may have changed while nothing was watching, whatever their time stamps say.
    is_owed = not latest or latest.manifest.get("files_seen") != watched.digest(watch.study)
    for poll in itertools.count():
        if watch.has_new_load(time.monotonic()) or is_owed:
            with contextlib.suppress(RunFailed):  # still owed, so it is asked for again
                _start_a_run(watch, supervisor, say)
                watch.announced()
                is_owed = False
        if poll % _POLLS_PER_TENDING == 0:
            if server and server.process.poll() is not None:
                raise RunFailed(f"The Prefect server has stopped. Its log is {server.log}.")
            if server:
                rotate(server.log)
            supervisor.tend(watch.study.settings.run.timeout_seconds)
        time.sleep(_POLL_SECONDS)


def _start_a_run(watch: Watch, supervisor: Supervisor, say: Say) -> None:
    _follow_settings(watch.study, supervisor, say)
    if not watch.study.settings.trigger.watch:
        return
    if supervisor.request_run():
        say(f"{time.strftime('%X')} New data; a run will start. The UI shows its outcome.")
    else:
        say(f"{time.strftime('%X')} New data. The deployment is paused, so it waits for Resume.")


def _follow_settings(study: Study, supervisor: Supervisor, say: Say) -> None:
    old = supervisor.served.study
    has_same_schedule = old.settings.schedule == study.settings.schedule
    if has_same_schedule and old.settings.trigger == study.settings.trigger:
        return
    if study.id != old.id:
        say("A new [trigger] id takes effect when `rbi serve` is next started.")
        return
    try:
        supervisor.follow(study)
    except InputError as error:
        say(f"{error} The old schedule stands.")
    else:
        say(f"Schedule: {study.settings.schedule.cron or 'none'}")
