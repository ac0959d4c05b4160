"""`rbi run` as a Prefect flow: on the server that there is, or on one started for the purpose."""

import atexit
import contextlib
import time

from rbi_flows.pipeline import Outcome
from rbi_flows.progress import Progress
from rbi_flows.serving.api import Api, configured_api, served_api
from rbi_flows.serving.server import running_server
from rbi_flows.tracked.environment import prepare_prefect
from rbi_tasks.errors import RunFailed
from rbi_tasks.steps import Request

_RECORDING_SECONDS = 30


def _server_until_exit() -> Api:
    """Prefect sends its last logs and events as Python exits, before any `atexit` function runs."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(running_server("127.0.0.1", None, for_one_run=True)).api


def run_tracked(request: Request, progress: Progress) -> Outcome:
    prepare_prefect()
    if shared := served_api(request.study.folder) or configured_api():
        shared.require_up(
            "Start it, unset PREFECT_API_URL in the environment and the profile, or pass "
            "--no-prefect."
        )
    else:
        progress("Start Prefect (--no-prefect skips this)", 0)
    api = shared or _server_until_exit()
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from rbi_flows.tracked.flow import limited_flow
    from rbi_tasks.prefect_tasks import started

    with temporary_settings({PREFECT_API_URL: api.url}):
        state = limited_flow(str(request.study.path))(
            str(request.study.path),
            request.as_of,
            str(request.out),
            accept_load=request.accept_load,
            return_state=True,
        )
    if not shared:
        progress("Record the run in Prefect", 1)
        _wait_until_recorded(api, str(state.state_details.flow_run_id), len(started))
    result = state.result(raise_on_failure=False)
    if isinstance(result, Outcome):
        return result
    raise (
        result
        if isinstance(result, BaseException)
        else RunFailed(f"The run failed: {state.message}")
    )


def _wait_until_recorded(api: Api, flow_run_id: str, tasks: int) -> None:
    """The server writes task runs some time after it hears of them, and drops them if it stops."""
    finished = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}}
    query = {"flow_runs": {"id": {"any_": [flow_run_id]}}, "task_runs": finished}
    deadline = time.monotonic() + _RECORDING_SECONDS + tasks / 10
    with contextlib.suppress(RunFailed):  # the results stand whether or not they are recorded
        while api.call("POST", "/task_runs/count", query) < tasks and time.monotonic() < deadline:
            time.sleep(0.1)
