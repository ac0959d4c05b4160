"""A study's deployment on a Prefect server: its schedule and its trigger.

What an operator does to it in the UI stands: a pause, and any schedule beside that of rbi.toml.
"""

import warnings
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import (
    ConcurrencyLimitConfig,
    ConcurrencyLimitStrategy,
    DeploymentSchedule,
)
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.settings import temporary_settings
from prefect.types.entrypoint import EntrypointType
from tzlocal import get_localzone_name

from rbi_flows.serving import ownership
from rbi_flows.tracked.events import LOADED, resource_id
from rbi_flows.tracked.flow import assess_study
from rbi_tasks.errors import Refused
from rbi_tasks.study import Study

_OWN_SCHEDULE = "rbi-toml"  # its slug


@dataclass(frozen=True)
class Served:
    """A study as it is served."""

    study: Study
    out: Path
    mark: str

    @property
    def parameters(self) -> dict[str, Any]:
        """Return what each run is given, so that it never depends on the deployment's defaults."""
        return {"study": str(self.study.path), "out": str(self.out)}


def check_cron(study: Study) -> None:
    """Raise if the study's schedule cannot be read."""
    cron = study.settings.schedule.cron
    try:
        if cron:
            Cron(cron)
    except ValueError:
        raise Refused(
            f'rbi.toml: schedule.cron: "{cron}" is no cron expression. '
            '"0 2 * * *" is each night at two; "" is never.'
        ) from None


def deploy(client: SyncPrefectClient, served: Served) -> UUID:
    """Make the deployment, or bring it up to date, and return its id."""
    study = served.study
    check_cron(study)
    existing = ownership.find_deployment(client, study.id)
    if existing:
        ownership.refuse_if_anothers(existing, study.path, served.mark)
    # rbi 0.2, which left no mark, paused a deployment whenever it stopped serving it.
    is_paused = bool(existing and existing.paused and ownership.mark_on(existing))
    deployment: Any = assess_study.to_deployment(
        study.id,
        description=ownership.description(study.folder, served.mark),
        parameters=served.parameters,
        tags=existing.tags if existing else [],
        triggers=[_trigger(served)],
        paused=is_paused,
        concurrency_limit=ConcurrencyLimitConfig(
            limit=1, collision_strategy=ConcurrencyLimitStrategy.ENQUEUE
        ),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    # Up to Prefect 3.9, only an empty list leaves the schedules as they are. It warns of a change.
    keeping: Any = {"PREFECT_DEPLOYMENTS_CLEAR_SCHEDULES_ON_EMPTY": False}
    with (
        temporary_settings(keeping),
        warnings.catch_warnings(action="ignore", category=FutureWarning),
    ):
        deployment_id: UUID = deployment.apply(schedules=[])
    _set_own_schedule(client, deployment_id, study, _own_schedules(existing, study))
    return deployment_id


def _trigger(served: Served) -> DeploymentEventTrigger:
    study = served.study
    window = timedelta(seconds=study.settings.trigger.burst_seconds)
    # The trigger ignores further events for `within`. So the run must not start before that has
    # passed, and must queue behind a run under way; either other setting loses loads.
    return DeploymentEventTrigger(
        name=f"{study.id} after a load",
        expect={LOADED},
        match={"prefect.resource.id": resource_id(study.id)},
        within=window,
        schedule_after=window,
        parameters=served.parameters | {"only_if_changed": True},
    )


def _own_schedules(existing: DeploymentResponse | None, study: Study) -> list[DeploymentSchedule]:
    """Return those from rbi.toml. That of rbi 0.2 has no slug, and is known by its cron."""
    if existing is None:
        return []
    if ownership.mark_on(existing):
        return [one for one in existing.schedules if one.slug == _OWN_SCHEDULE]
    cron = study.settings.schedule.cron
    return [one for one in existing.schedules if getattr(one.schedule, "cron", None) == cron]


def _set_own_schedule(
    client: SyncPrefectClient, deployment_id: UUID, study: Study, earlier: list[DeploymentSchedule]
) -> None:
    wanted = study.settings.schedule
    zone = wanted.timezone or get_localzone_name()
    for one in earlier:
        stands = one.schedule.model_dump(include={"cron", "timezone"})
        if stands == {"cron": wanted.cron, "timezone": zone} and one.slug == _OWN_SCHEDULE:
            return
        client.delete_deployment_schedule(deployment_id, one.id)
    if wanted.cron:
        schedule = DeploymentScheduleCreate(
            schedule=CronSchedule(cron=wanted.cron, timezone=zone),
            active=all(one.active for one in earlier),
            slug=_OWN_SCHEDULE,
        )
        client.request(
            "POST",
            "/deployments/{id}/schedules",
            path_params={"id": deployment_id},
            json=[schedule.model_dump(mode="json")],
        )
