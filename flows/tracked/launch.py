"""`rbi run` as a Prefect flow: on the server that there is, or on one started for the purpose."""

import contextlib
import logging
import time
from collections.abc import Iterator

from rbi_flows.conductors import Progress
from rbi_flows.pipeline import Outcome, Request
from rbi_flows.serving.api import Api, configured_api, served_api
from rbi_flows.serving.server import running_server
from rbi_flows.tracked.caller import follow
from rbi_flows.tracked.environment import prepare_prefect
from rbi_tasks.errors import RunFailed

_RECORDING_SECONDS = 30


@contextlib.contextmanager
def _server(request: Request, progress: Progress) -> Iterator[tuple[Api, bool]]:
    """The server's API, and whether the server ends with this run."""
    if api := served_api(request.study.folder) or configured_api():
        api.require_up("Start it, unset PREFECT_API_URL, or pass --no-prefect.")
        yield api, False
        return
    progress("Start Prefect (--no-prefect skips this)", 0)
    with running_server("127.0.0.1", None, for_one_run=True) as server:
        yield server.api, True


def run_tracked(request: Request, progress: Progress) -> Outcome:
    prepare_prefect()
    with _server(request, progress) as (api, short_lived):
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker
        from prefect.settings import PREFECT_API_URL, temporary_settings

        from rbi_flows.tracked.flow import assess_study

        caller = follow(progress)
        with temporary_settings({PREFECT_API_URL: api.url}), contextlib.ExitStack() as sending:
            # Unsent logs and events would hold up the exit for minutes once the server has gone.
            sending.callback(EventsWorker.drain_all, _RECORDING_SECONDS)
            sending.callback(APILogWorker.drain_all, _RECORDING_SECONDS)
            state = assess_study(
                str(request.study.path),
                request.as_of,
                str(request.out),
                accept_load=request.accept_load,
                return_state=True,
            )
        if short_lived:
            progress("Record the run in Prefect", 1)
            _wait_until_recorded(api, str(state.state_details.flow_run_id), caller.tasks)
        logging.disable(
            logging.CRITICAL
        )  # Prefect's workers grumble at exit once the server has gone
    if caller.outcome is None:
        raise caller.error or RunFailed(f"The run failed: {state.message}")
    return caller.outcome


def _wait_until_recorded(api: Api, flow_run_id: str, tasks: int) -> None:
    """The server writes task runs some time after it hears of them, and drops them if it stops."""
    finished = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}}
    query = {"flow_runs": {"id": {"any_": [flow_run_id]}}, "task_runs": finished}
    deadline = time.monotonic() + _RECORDING_SECONDS + tasks / 10
    with contextlib.suppress(RunFailed):  # the results stand whether or not they are recorded
        while api.call("POST", "/task_runs/count", query) < tasks and time.monotonic() < deadline:
            time.sleep(0.1)
