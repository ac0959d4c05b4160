"""Runs a deployment's flow runs: `python -m rbi_flows.serving.runner_process DEPLOYMENT_ID`.

Prefect's own runner starts Python anew for each run, which takes longer than a small plant does.
This one stays warm, and ends after some runs so that its memory goes back; `rbi serve` replaces it.
"""

import contextlib
import gc
import sys
import time
from datetime import UTC, datetime
from uuid import UUID

import psutil

from rbi_flows.serving.subprocesses import end_with_parent

_POLL_SECONDS = 0.4
_MOST_RUNS, _MOST_BYTES = 25, 2**30


def take_runs(deployment: UUID) -> None:
    import httpx
    from prefect import get_client
    from prefect.client.schemas import OrchestrationResult
    from prefect.client.schemas.objects import FlowRun
    from prefect.flow_engine import run_flow
    from prefect.states import Pending

    from rbi_flows.tracked.flow import limited_flow
    from rbi_tasks.warm_up import import_slow_libraries

    def claim() -> FlowRun | None:
        with contextlib.suppress(httpx.HTTPError):  # the server may be restarting
            now = datetime.now(UTC)
            for due in client.get_scheduled_flow_runs_for_deployments([deployment], now, limit=1):
                answer: OrchestrationResult[None] = client.set_flow_run_state(due.id, Pending())
                if answer.state and answer.state.is_pending() and answer.status == "ACCEPT":
                    return client.read_flow_run(due.id)
        return None

    import_slow_libraries()
    gc.freeze()
    gc.enable()
    with get_client(sync_client=True) as client:
        for _ in range(_MOST_RUNS):
            while not (run := claim()):
                time.sleep(_POLL_SECONDS)
            state = run_flow(limited_flow(run.parameters["study"]), run, return_type="state")
            # A failed run may have left a thread behind, waiting for its source.
            if not state.is_completed() or psutil.Process().memory_info().rss > _MOST_BYTES:  # type: ignore[union-attr]
                return


if __name__ == "__main__":
    end_with_parent()
    gc.disable()  # nothing that the imports make is garbage
    take_runs(UUID(sys.argv[1]))
