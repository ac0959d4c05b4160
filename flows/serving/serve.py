"""`rbi serve`: keeps the server, the deployment and the file watch running together."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from rbi_flows.serving.api import (
    LOADED,
    Api,
    configured_api,
    leave_record,
    record_path,
    resource_id,
)
from rbi_flows.serving.runner_process import READY
from rbi_flows.serving.server import running_server
from rbi_flows.serving.subprocesses import child
from rbi_flows.serving.watch import Watch, snapshot
from rbi_flows.tracked.environment import prepare_prefect
from rbi_tasks.errors import Refused, RunFailed
from rbi_tasks.publishing.runs import latest_run
from rbi_tasks.study import Study

Say = Callable[[str], None]
_POLL_SECONDS = 0.5


def serve(study: Study, out: Path, host: str, port: int, say: Say) -> None:
    """Returns on Ctrl-C or SIGTERM, with every child stopped."""
    prepare_prefect()
    _check_cron(study)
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
        helpers = {}
        if api := configured_api():
            api.require_up("Start it, or unset PREFECT_API_URL.")
        else:
            say("Starting Prefect...")
            server = stack.enter_context(running_server(host, port, for_one_run=False))
            api, helpers[server.log] = server.api, server.process
        _end_stray_runs(api, study)
        stack.callback(_end_stray_runs, api, study)
        (state / READY).unlink(missing_ok=True)
        settings = {"PREFECT_API_URL": api.url, "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO"}
        log = state / "runner.log"
        helpers[log] = stack.enter_context(
            child("rbi_flows.serving.runner_process", [str(study.path), str(out)], settings, log)
        )

        def pause() -> None:
            time.sleep(_POLL_SECONDS)
            for helper_log, process in helpers.items():
                if process.poll() is not None:
                    raise RunFailed(f"A Prefect process has stopped. Its log is {helper_log}.")

        watch = Watch(study, time.monotonic())
        while not (state / READY).exists():
            pause()
        pause()  # for the server to load the new trigger
        leave_record(study.folder, api, study.id)
        stack.callback(record_path(study.folder).unlink, missing_ok=True)
        stack.callback(stop.set)
        _announce(study, api, say)
        _keep_watch(study, out, api, watch, pause, say)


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


def _check_cron(study: Study) -> None:
    from prefect.schedules import Cron

    cron = study.settings.schedule.cron
    try:
        if cron:
            Cron(cron)
    except ValueError:
        raise Refused(
            f'rbi.toml: schedule.cron: "{cron}" is no cron expression. '
            '"0 2 * * *" is each night at two; "" is never.'
        ) from None


def _announce(study: Study, api: Api, say: Say) -> None:
    schedule = study.settings.schedule
    say(f"Serving {study.name}. Prefect UI: {api.shown.removesuffix('/api')}")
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
    study: Study, out: Path, api: Api, watch: Watch, pause: Callable[[], None], say: Say
) -> None:
    latest = latest_run(out)
    # Files may have changed while nothing was watching.
    began = latest.started.timestamp() if latest else 0
    owed = any(modified / 1e9 >= began for _, modified, _ in snapshot(study).values())
    while True:
        if study.settings.trigger.watch and (watch.has_new_load(time.monotonic()) or owed):
            with contextlib.suppress(RunFailed):  # still owed, so it is sent again until delivered
                api.announce_load(study.id)
                watch.announced()
                owed = False
                say(f"{time.strftime('%X')} New data; a run will start. The UI shows its outcome.")
        pause()


def _end_stray_runs(api: Api, study: Study) -> None:
    """With no runner alive, a run that shows as under way is dead and holds the slot."""
    with contextlib.suppress(RunFailed):
        if not (deployment := api.deployment(study.id)):
            return
        under_way = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
        crashed = {
            "state": {"type": "CRASHED", "message": "rbi serve stopped during this run."},
            "force": True,
        }
        for run in api.call(
            "POST",
            "/flow_runs/filter",
            {"deployments": {"id": {"any_": [deployment["id"]]}}, "flow_runs": under_way},
        ):
            api.call("POST", f"/flow_runs/{run['id']}/set_state", crashed)
        if limit := deployment.get("global_concurrency_limit"):
            api.call("PATCH", f"/v2/concurrency_limits/{limit['id']}", {"active_slots": 0})
