"""Runs a study's flow runs as they fall due.

Prefect's own runner starts Python anew for each run, which takes longer than a small plant does.
This one stays warm, and ends after some runs so that its memory goes back; `rbi serve` replaces it.
"""

import contextlib
import sys
import time
from typing import Any

import httpx
import psutil
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import Abort, ObjectNotFound
from prefect.flow_engine import run_flow
from prefect.states import Pending

from rbi_flows.serving.ownership import find_deployment
from rbi_flows.serving.run_queue import RunQueue, is_after_a_load
from rbi_flows.serving.subprocesses import LOST_SERVER
from rbi_flows.tracked.connection import without_retries
from rbi_flows.tracked.flow import assess_study
from rbi_tasks import processes
from rbi_tasks.validate.expectations import import_library

_POLL_SECONDS = 0.2
_MOST_RUNS = 25
_MOST_BYTES = 2 * 2**30  # with its workers


def take_runs(study_id: str) -> None:
    """Run each flow run as it falls due, until this process should be replaced."""
    import_library()
    with processes.allowed(for_many_runs=True), get_client(sync_client=True) as client:
        for _ in range(_MOST_RUNS):
            while not (run := _claim(client, study_id)):
                time.sleep(_POLL_SECONDS)
            state: Any = run_flow(assess_study, run, return_type="state")
            # A run that did not complete may have left a thread behind, waiting for its source.
            if not state.is_completed() or _resident_bytes() > _MOST_BYTES:
                return


def _claim(client: SyncPrefectClient, study_id: str) -> FlowRun | None:
    # The server may be restarting, and a run may be deleted at any time.
    with contextlib.suppress(httpx.HTTPError, ObjectNotFound):
        with without_retries():
            due = RunQueue(client, study_id).due()
            deployment = find_deployment(client, study_id) if due else None
        if deployment and deployment.paused:  # loads wait for Resume; a person's own run does not
            due = [run for run in due if not is_after_a_load(run)]
        for run in due[:1]:
            answer: Any = client.set_flow_run_state(run.id, Pending())
            if answer.status == "ACCEPT" and answer.state.is_pending():
                return client.read_flow_run(run.id)
    return None


def _resident_bytes() -> int:
    own = psutil.Process()
    return sum(process.memory_info().rss for process in [own, *own.children()])


def main(study_id: str) -> int:
    """Take runs, and return the exit code."""
    try:
        with contextlib.suppress(Abort):  # the run was ended in the UI
            take_runs(study_id)
    except httpx.HTTPError as error:
        print(f"The runner lost its server: {type(error).__name__}", file=sys.stderr)
        return LOST_SERVER
    return 0
