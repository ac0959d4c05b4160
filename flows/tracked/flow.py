"""The Prefect flow."""

import logging
from datetime import date
from pathlib import Path
from typing import Any

from prefect import Flow, flow
from prefect.client.schemas.objects import FlowRun
from prefect.logging.handlers import APILogHandler
from prefect.runtime import flow_run
from prefect.states import Completed, Failed, State
from prefect.task_runners import ThreadPoolTaskRunner

from rbi_calc import InputError
from rbi_flows.pipeline import run_study
from rbi_flows.progress import following, handling
from rbi_flows.serving.api import FLOW_NAME
from rbi_flows.tracked import artifacts
from rbi_schemas.settings import RUN_SECONDS
from rbi_tasks import prefect_tasks
from rbi_tasks.errors import RunFailed
from rbi_tasks.report.summary import headline
from rbi_tasks.steps import THREADS, Request
from rbi_tasks.study import open_study, results_folder


def _without_traceback(record: logging.LogRecord) -> bool:
    """A failure that the user can cure needs its message alone."""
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


def _on_failure(flow: Flow[Any, Any], flow_run: FlowRun, state: State[Any]) -> None:
    error = state.result(raise_on_failure=False) if state.data is not None else None
    cause = error if isinstance(error, InputError | RunFailed) else RunFailed(state.message)
    artifacts.tell_failure(Path(flow_run.parameters["study"]), cause)


@flow(
    name=FLOW_NAME,
    flow_run_name=_run_name,
    task_runner=ThreadPoolTaskRunner(max_workers=THREADS),
    persist_result=False,
    timeout_seconds=RUN_SECONDS,
    on_failure=[_on_failure],
    on_crashed=[_on_failure],
)
def assess_study(
    study: str,
    as_of: date | None = None,
    out: str | None = None,
    only_if_changed: bool = False,
    accept_load: bool = False,
) -> State[Any]:
    """Assess every component of a study, and publish the results."""
    try:
        opened = open_study(Path(study))
        folder = results_folder(Path(study), Path(out) if out else None)
        request = Request(opened, as_of or opened.today(), folder, accept_load, only_if_changed)
        with handling(APILogHandler()), following(artifacts.ProgressBar()):
            outcome = run_study(request, prefect_tasks)
    except (InputError, RunFailed) as error:
        return Failed(message=f"Nothing was published. {error}", data=error)
    run = outcome.run
    if not outcome.published:
        message = f"Unchanged: the inputs, options and date are those of run {run.id}."
        return Completed(message=f"{message} Nothing new is published.", data=outcome)
    artifacts.tell_published(opened, run)
    return Completed(
        message=f"Published run {run.id}. {'. '.join(headline(run)[:2])}.", data=outcome
    )


def limited_flow(study: str) -> Flow[..., State[Any]]:
    """The flow, with the study's own time limit."""
    try:
        seconds = open_study(Path(study)).settings.run.timeout_seconds
    except (InputError, OSError):  # the run itself will say what is wrong
        return assess_study
    return assess_study.with_options(timeout_seconds=seconds)
