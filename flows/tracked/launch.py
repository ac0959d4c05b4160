"""`rbi run` as a Prefect flow: on the server that there is, or on one started for the purpose."""

import contextlib
import time

from rbi_flows.pipeline import Outcome
from rbi_flows.progress import Progress
from rbi_flows.serving.api import Api
from rbi_flows.tracked.recorder import Recorder
from rbi_tasks.errors import RunFailed
from rbi_tasks.steps import Request
from rbi_tasks.warm_up import import_schemas

_RECORDING_SECONDS = 30


def run_tracked(request: Request, recorder: Recorder, progress: Progress) -> Outcome:
    progress("Start Prefect (--no-prefect skips this)", 0)
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from rbi_flows.tracked.flow import limited_flow
    from rbi_tasks.prefect_tasks import started

    if not recorder.is_shared:
        import_schemas()  # while the server starts
    recorder.wait_until_up()
    api = recorder.api
    with temporary_settings({PREFECT_API_URL: api.url}):
        state = limited_flow(str(request.study.path))(
            str(request.study.path),
            request.as_of,
            str(request.out),
            accept_load=request.accept_load,
            return_state=True,
        )
    if not recorder.is_shared:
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
