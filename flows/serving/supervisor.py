"""Keeps a study's deployment and one runner alive, and ends the runs that a runner cannot end."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectNotFound
from prefect.states import Crashed, Failed

from rbi_flows.serving.deployment import Served, deploy
from rbi_flows.serving.ownership import find_deployment, refuse_if_anothers
from rbi_flows.serving.run_queue import RunQueue, is_after_a_load
from rbi_flows.serving.subprocesses import LOST_SERVER, child, rotate
from rbi_flows.tracked import outbox
from rbi_flows.tracked.connection import ServerAway, explained, settings_for, without_retries
from rbi_tasks.errors import RunFailed
from rbi_tasks.study import Study

Say = Callable[[str], None]
_LATE_GRACE_SECONDS = 30  # for the run to end by itself first
_CANCEL_GRACE_SECONDS = 5
_HEARTBEAT_SECONDS = 20  # the UI shows a deployment as ready for a minute after each
_MOST_IDLE_DEATHS = 5
_IDLE_DEATHS_SECONDS = 60  # within which they are counted
_KILLED = -9
_STOPPED = "rbi serve stopped during this run."


class Supervisor:
    """Looks after one served study. Making one deploys the study and starts the runner."""

    def __init__(
        self, client: SyncPrefectClient, url: str, served: Served, log: Path, say: Say
    ) -> None:
        self.served = served
        self._client = client
        self._url = url
        self._log = log
        self._say = say
        self._queue = RunQueue(client, served.study.id)
        self._stack = contextlib.ExitStack()
        self._idle_deaths: list[float] = []
        self._first_seen: dict[tuple[UUID, StateType | None], float] = {}
        self._next_heartbeat = 0.0
        self._was_paused = False
        self._was_away = False
        self._owes_a_load = False
        self._deployment_id = deploy(client, served)
        self._queue.skip_backlog()
        self._end_runner(_STOPPED)
        self._queue.repeat_crashed_runs(self._deployment_id)
        self._start_runner()

    def close(self) -> None:
        """Stop the runner, and record any run that this cuts short."""
        with contextlib.suppress(RunFailed), self._asking(), without_retries():
            self._end_runner(_STOPPED)

    def follow(self, study: Study) -> None:
        """Bring the deployment up to date with the study's settings."""
        served = replace(self.served, study=study)
        with self._asking():
            self._deployment_id = deploy(self._client, served)
        self.served = served

    def request_run(self) -> bool:
        """Ask for a run after a load. Return whether it can start, or must wait for Resume."""
        with self._asking():
            deployment = self._deployment()
            self._queue_a_load(deployment.id)
        return not deployment.paused

    def tend(self, limit_seconds: float) -> None:
        """Mend whatever has gone wrong since the last call."""
        rotate(self._log)
        try:
            with self._asking():
                self._tend(limit_seconds)
        except ServerAway as error:  # all of it is tried again
            if not self._was_away:
                self._say(f"{error} Loads wait until it is back.")
            self._was_away = True
        else:
            if self._was_away:
                self._say("The Prefect server is back.")
            self._was_away = False
        since = time.monotonic() - _IDLE_DEATHS_SECONDS
        self._idle_deaths = [at for at in self._idle_deaths if at > since]
        if len(self._idle_deaths) >= _MOST_IDLE_DEATHS:
            raise RunFailed(f"The runner keeps stopping. Its log is {self._log}.")

    @contextlib.contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            with explained(self._url):
                yield
        except ObjectNotFound:
            raise ServerAway("The deployment or its run has just been deleted.") from None

    def _tend(self, limit_seconds: float) -> None:
        with without_retries():
            deployment = self._deployment()
        if self._owes_a_load:  # it stays owed until the server has taken it
            self._queue_a_load(deployment.id)
            self._owes_a_load = False
        if deployment.paused != self._was_paused:
            self._say("Paused in the UI: loads wait." if deployment.paused else "Resumed.")
            self._was_paused = deployment.paused
        if (code := self._runner.poll()) is not None:
            crashed = self._end_runner(self._cause_of_death(code))
            if code and not crashed:
                self._idle_deaths.append(time.monotonic())
            self._queue.repeat_crashed_runs(deployment.id)
            self._start_runner()
        elif self._has_a_stuck_run(limit_seconds):
            self._end_runner(f"The run exceeded timeout_seconds ({limit_seconds:g} s).", Failed)
            self._start_runner()
        if time.monotonic() >= self._next_heartbeat:
            self._client.get_scheduled_flow_runs_for_deployments([deployment.id], limit=1)
            outbox.deliver(self.served.out, self._client)
            self._next_heartbeat = time.monotonic() + _HEARTBEAT_SECONDS

    def _deployment(self) -> DeploymentResponse:
        """Return the deployment, after making it again if it has been deleted."""
        study = self.served.study
        if deployment := find_deployment(self._client, study.id):
            refuse_if_anothers(deployment, study.path, self.served.mark)
            return deployment
        self._client.delete_resource_owned_automations(f"prefect.deployment.{self._deployment_id}")
        self._deployment_id = deploy(self._client, self.served)
        self._owes_a_load = True  # any that was waiting has gone with it
        self._was_paused = False
        self._say(
            "The deployment was deleted, and has been made again. To hold runs back, pause it, "
            "or stop `rbi serve`."
        )
        self._next_heartbeat = 0.0
        return self._client.read_deployment(self._deployment_id)

    def _queue_a_load(self, deployment_id: UUID) -> None:
        """Add a run, unless one is due and has not begun. That one will read the new data."""
        if not any(map(self._is_plain_load, self._queue.due())):
            self._queue.add(deployment_id, self.served.parameters | {"only_if_changed": True})

    def _is_plain_load(self, run: FlowRun) -> bool:
        is_ours = self.served.parameters.items() <= run.parameters.items()
        return is_ours and is_after_a_load(run) and not run.parameters.get("as_of")

    def _has_a_stuck_run(self, limit_seconds: float) -> bool:
        """Return whether a run is past its time. It is timed here, since a clock can be set."""
        now = time.monotonic()
        states = [(run.id, run.state_type) for run in self._queue.under_way()]
        self._first_seen = {state: self._first_seen.get(state, now) for state in states}
        for (_, state_type), since in self._first_seen.items():
            is_cancelled = state_type == StateType.CANCELLING
            allowed = _CANCEL_GRACE_SECONDS if is_cancelled else limit_seconds + _LATE_GRACE_SECONDS
            if now - since > allowed:
                return True
        return False

    def _cause_of_death(self, code: int) -> str:
        if code == LOST_SERVER:
            return "The run lost its connection to the Prefect server."
        if code == _KILLED:
            return "The run's process was killed, by a person or for lack of memory."
        return f"The run's process ended with exit code {code}. Its log is {self._log}."

    def _end_runner(self, cause: str, ending: Callable[..., Any] = Crashed) -> list[FlowRun]:
        """Return the runs that this, or the runner's own death, has crashed."""
        self._stack.close()
        crashed = self._queue.end_stray_runs(cause, ending)
        deployment = find_deployment(self._client, self.served.study.id)
        limit = deployment.global_concurrency_limit if deployment else None
        if limit and limit.active_slots:  # a dead run holds it for minutes
            freed = GlobalConcurrencyLimitUpdate(active_slots=0)
            self._client.update_global_concurrency_limit(limit.name, freed)
        self._next_heartbeat = 0.0  # a run that was just published may have left its events
        return crashed

    def _start_runner(self) -> None:
        settings = settings_for(self._url) | {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "INFO"}
        module = "rbi_flows.serving.runner_process"
        self._runner = self._stack.enter_context(
            child(module, [self.served.study.id], settings, self._log)
        )
        self._stack.callback(self._runner.kill)  # with no chance to report a crash of its own
