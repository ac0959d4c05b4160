"""The Prefect flow."""

import contextlib
import logging
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any
from uuid import UUID

import httpx
from prefect import Flow, flow, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.logging.handlers import APILogHandler
from prefect.runtime import deployment, flow_run
from prefect.states import Cancelled, Completed, Failed, State
from prefect.task_runners import ThreadPoolTaskRunner

from rbi_calc import InputError
from rbi_flows.pipeline import Outcome, run_study
from rbi_flows.progress import following, handling
from rbi_flows.tracked import artifacts, events, outbox
from rbi_flows.tracked.connection import FLOW_NAME, without_retries
from rbi_flows.tracked.monitor import Monitor, RunCancelled
from rbi_flows.tracked.settling import Settling, StillChanging, wait_until_still
from rbi_tasks import prefect_tasks
from rbi_tasks.context import Gate, Request
from rbi_tasks.errors import RunFailed
from rbi_tasks.halt import Halt
from rbi_tasks.ingest.study_file import id_of, open_study
from rbi_tasks.report.summary import headline
from rbi_tasks.steps import THREADS
from rbi_tasks.store.runs import Run
from rbi_tasks.study import Study, results_folder

# How each flow run of this process ended, for a caller whose server went away before it was told.
endings: dict[str, Outcome | Exception] = {}
_OUTAGE_POLL_SECONDS = 1.0


def _without_traceback(record: logging.LogRecord) -> bool:
    """Take the traceback off a failure that the user can cure. Keep every record."""
    if record.exc_info and isinstance(record.exc_info[1], InputError | RunFailed):
        record.exc_info = None
    return True


logging.getLogger("prefect.task_runs").addFilter(_without_traceback)


def _run_name() -> str:
    parameters = flow_run.parameters
    try:
        study = open_study(Path(parameters["study"]))
    except (InputError, OSError):
        return str(parameters["study"])
    cause = ", after a load" if parameters.get("only_if_changed") else ""
    return f"{study.name} as of {parameters.get('as_of') or study.today()}{cause}"


def tell_of_failure(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Leave the cause as an artifact, and send it as an event."""
    error = endings.get(str(flow_run.id))
    if isinstance(error, Outcome):
        return  # the results stand, though the flow run could not end well
    cause = error or RunFailed(state.message)
    study = id_of(Path(flow_run.parameters["study"]))
    name = events.REFUSED if isinstance(cause, InputError) else events.FAILED
    with get_client(sync_client=True) as client:
        events.send(client, [events.event(name, study, {"cause": str(cause)})])
    artifacts.tell_failure(study, cause)


# The time limit is each study's own, so it is kept by the run's `Halt` and not set here.
@flow(
    name=FLOW_NAME,
    flow_run_name=_run_name,
    task_runner=ThreadPoolTaskRunner(max_workers=THREADS),
    persist_result=False,
    on_failure=[tell_of_failure],
    on_crashed=[tell_of_failure],
)
def assess_study(
    study: str,
    as_of: date | None = None,
    out: str | None = None,
    only_if_changed: bool = False,
    accept_load: bool = False,
) -> State[Any]:
    """Assess every component of a study, and publish the results.

    Args:
        study: The study's folder, or its rbi.toml.
        as_of: The assessment date. The default is today.
        out: The results folder. The default is `results` in the study's folder.
        only_if_changed: Publish nothing if the latest run has the same inputs, options and date.
        accept_load: Publish although a load check blocks.
    """

    def request() -> Request:
        opened = open_study(Path(study))
        folder = results_folder(Path(study), Path(out) if out else None)
        return Request(opened, as_of or opened.today(), folder, accept_load, only_if_changed)

    try:
        outcome, made = _run(request)
    except (InputError, RunFailed) as error:
        endings[flow_run.id] = error
        _outlast_outage()
        return _without_results(error)
    endings[flow_run.id] = outcome
    _outlast_outage()
    return _with_results(outcome, made.study, made.out)


class _TrackedGate(Gate):
    """Holds back a run that read half a file or was cancelled, and fills the outbox."""

    def __init__(self, request: Request, halt: Halt, monitor: Monitor, *, watches: bool) -> None:
        self.settling = Settling(request.study, halt)
        self._request = request
        self._monitor = monitor
        self._watches = watches and request.study.settings.trigger.watch

    def before_reading(self) -> None:
        """Start to watch the study's files."""
        if self._watches:
            self.settling.start()

    def after_reading(self) -> None:
        """Raise if a file has changed meanwhile."""
        self.settling.check()

    def before_publishing(self, run: Run) -> None:
        """Keep the run's events, let the files settle, and look for a Cancel."""
        outbox.put(
            self._request.out, run.id, events.of_a_published_run(run, self._request.study.id)
        )
        self.settling.wait()
        self._monitor.ask_now()


def _run(new_request: Callable[[], Request]) -> tuple[Outcome, Request]:
    """Return the outcome and its request. A deployment starts again if a file was half written."""
    request = new_request()
    halt = Halt(request.study.settings.run.timeout_seconds)
    monitor = Monitor(UUID(flow_run.id), halt)
    first_tried = time.monotonic()
    watches = bool(deployment.id)
    with handling(APILogHandler()), monitor, following(monitor.note_progress):
        while True:
            gate = _TrackedGate(request, halt, monitor, watches=watches)
            with contextlib.suppress(StillChanging):
                return _attempt(replace(request, gate=gate), gate.settling, halt), request
            watches = wait_until_still(request.study, halt, first_tried)
            request = new_request()


def _attempt(request: Request, settling: Settling, halt: Halt) -> Outcome:
    try:
        return run_study(request, prefect_tasks, halt)
    except InputError:  # half a file is no reason for an alert
        settling.check()
        settling.wait()
        raise


def _outlast_outage() -> None:
    """Wait until the server is back, if this is a deployment's run. No other run can start."""
    while deployment.id:
        with without_retries(), get_client(sync_client=True) as client:
            if client.api_healthcheck() is None:
                return
        time.sleep(_OUTAGE_POLL_SECONDS)


def _without_results(error: Exception) -> State[Any]:
    message = f"Nothing was published. {error}"
    if isinstance(error, RunCancelled):
        return Cancelled(message=message, data=error)
    return Failed(message=message, data=error)


def _with_results(outcome: Outcome, study: Study, out: Path) -> State[Any]:
    run = outcome.run
    # The results stand whether or not the server hears of them, and the events wait on disk.
    with contextlib.suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        outbox.deliver(out, client)
        if outcome.published:
            artifacts.tell_published(study, run)
    if outcome.published:
        message = f"Published run {run.id}. {'. '.join(headline(run)[:2])}."
    else:
        message = (
            f"Unchanged: the inputs, options and date are those of run {run.id}. "
            "Nothing new is published."
        )
    return Completed(message=message, data=outcome)
