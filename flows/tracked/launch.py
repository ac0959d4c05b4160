"""`rbi run` as a Prefect flow: on the server that there is, or on one started for the purpose."""

import contextlib
import time

from prefect.exceptions import Abort

from rbi_flows.pipeline import Outcome
from rbi_flows.progress import Progress
from rbi_flows.tracked.connection import connected, explained, using
from rbi_flows.tracked.flow import assess_study, endings
from rbi_flows.tracked.recorder import Recorder
from rbi_tasks.context import Request
from rbi_tasks.errors import RunFailed
from rbi_tasks.prefect_tasks import started

_RECORDING_SECONDS = 30


def run_tracked(request: Request, recorder: Recorder, progress: Progress) -> Outcome:
    """Return the outcome of the run, or raise why it published nothing."""
    recorder.wait_until_up()
    endings.clear()
    state = None
    try:
        with using(recorder.url), explained(recorder.url):
            state = assess_study(
                str(request.study.path),
                request.as_of,
                str(request.out),
                accept_load=request.accept_load,
                return_state=True,
            )
    except (Exception, Abort):
        if not endings:  # otherwise the run had ended, and only its record is lacking
            raise
    if state and not recorder.is_shared:
        progress("Record the run in Prefect", 1)
        _wait_until_recorded(recorder.url, str(state.state_details.flow_run_id), len(started))
    ending: object
    if endings:
        _, ending = endings.popitem()
    else:
        ending = state and state.result(raise_on_failure=False)
    if isinstance(ending, Outcome):
        return ending
    if isinstance(ending, BaseException):
        raise ending
    raise RunFailed(f"The run failed: {state and state.message}")


def _wait_until_recorded(url: str, flow_run_id: str, tasks: int) -> None:
    """Wait until the server has written the task runs. If it stopped now, it would drop them."""
    finished = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}}
    query = {"flow_runs": {"id": {"any_": [flow_run_id]}}, "task_runs": finished}
    deadline = time.monotonic() + _RECORDING_SECONDS + tasks / 10
    # The results stand whether or not they are recorded.
    with contextlib.suppress(RunFailed), connected(url) as client:
        while time.monotonic() < deadline:
            if client.request("POST", "/task_runs/count", json=query).json() >= tasks:
                return
            time.sleep(0.1)
