"""The flow runs of a served study: those that are due, and those under way."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled, Scheduled

from rbi_flows.tracked import events
from rbi_flows.tracked.connection import FLOW_NAME

SECOND_ATTEMPT = "second attempt"  # the tag of a run that repeats one that crashed
_CRASHES_LOOKED_AT = 2
_UNDER_WAY = [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]


def is_after_a_load(run: FlowRun) -> bool:
    """Return whether new data started it, and not the schedule or a person."""
    return bool(run.parameters.get("only_if_changed"))


class RunQueue:
    """The runs of a deployment. They are found by its name, which outlasts a deletion."""

    def __init__(self, client: SyncPrefectClient, study_id: str) -> None:
        self._client = client
        self._study_id = study_id

    def _runs(
        self,
        states: list[StateType],
        order: FlowRunSort = FlowRunSort.EXPECTED_START_TIME_ASC,
        **conditions: Any,
    ) -> list[FlowRun]:
        """Return the runs in these states, by a route that does not write to the database."""
        wanted = {"state": {"type": {"any_": states}}} | conditions
        return self._client.read_flow_runs(
            flow_filter=FlowFilter.model_validate({"name": {"any_": [FLOW_NAME]}}),
            deployment_filter=DeploymentFilter.model_validate({"name": {"any_": [self._study_id]}}),
            flow_run_filter=FlowRunFilter.model_validate(wanted),
            sort=order,
        )

    def due(self) -> list[FlowRun]:
        """Return the runs that should have begun, oldest first."""
        now = {"before_": datetime.now(UTC)}
        return self._runs([StateType.SCHEDULED], next_scheduled_start_time=now)

    def under_way(self) -> list[FlowRun]:
        """Return the runs that a runner has taken, and that have not ended."""
        return self._runs(_UNDER_WAY)

    def add(self, deployment_id: UUID, parameters: dict[str, Any], **more: Any) -> None:
        """Add a run that is due now."""
        self._client.create_flow_run_from_deployment(
            deployment_id, parameters=parameters, state=Scheduled(), **more
        )

    def repeat_crashed_runs(self, deployment_id: UUID) -> None:
        """Give one more attempt to each of the latest runs that crashed, unless it has had that.

        There is only one, since a load that kills every run must not be tried for ever.
        """
        crashed = self._runs([StateType.CRASHED], FlowRunSort.EXPECTED_START_TIME_DESC)
        for run in crashed[:_CRASHES_LOOKED_AT]:
            if SECOND_ATTEMPT not in run.tags:
                parameters = run.parameters | {"only_if_changed": True}  # it may have published
                self.add(
                    deployment_id,
                    parameters,
                    tags=[SECOND_ATTEMPT],
                    idempotency_key=f"again-{run.id}",
                )

    def skip_backlog(self) -> None:
        """Cancel all but the last of the runs that each schedule missed while none was taken."""
        missed = [run for run in self.due() if run.auto_scheduled]
        for run in missed[:-1]:
            state: Any = Cancelled(name="Skipped", message="A later scheduled run is due too.")
            self._client.set_flow_run_state(run.id, state, force=True)

    def end_stray_runs(self, cause: str, ending: Callable[..., Any]) -> list[FlowRun]:
        """End the runs that show as under way with no runner. Return all but the cancelled."""
        crashed = []
        for run in self.under_way():
            was_cancelled = run.state_type == StateType.CANCELLING
            state: Any = Cancelled() if was_cancelled else ending(message=cause)
            self._client.set_flow_run_state(run.id, state, force=True)
            if not was_cancelled:
                failure = events.event(events.FAILED, self._study_id, {"cause": cause})
                events.send(self._client, [failure])
                crashed.append(run)
        return crashed
