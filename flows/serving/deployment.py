"""A study's deployment on a Prefect server: its schedule, its trigger and its runs."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from rbi_flows.serving.api import FAILED, LOADED, Api, resource_id
from rbi_tasks.errors import Refused
from rbi_tasks.study import Study

_UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]


def check_cron(study: Study) -> None:
    from prefect.schedules import Cron

    cron = study.settings.schedule.cron
    try:
        if cron:
            Cron(cron)
    except ValueError:
        raise Refused(
            f'rbi.toml: schedule.cron: "{cron}" is no cron expression. '
            '"0 2 * * *" is each night at two; "" is never.'
        ) from None


def _apply(api: Api, study: Study, out: Path) -> str:
    from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
    from prefect.events import DeploymentEventTrigger
    from prefect.schedules import Cron
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.types.entrypoint import EntrypointType
    from tzlocal import get_localzone_name

    from rbi_flows.tracked.flow import assess_study

    schedule = study.settings.schedule
    window = timedelta(seconds=study.settings.trigger.burst_seconds)
    # The trigger ignores further events for `within`. So the run must not start before that has
    # passed, and must queue behind a run under way; either other setting loses loads.
    trigger = DeploymentEventTrigger(
        name=f"{study.id} after a load",
        expect={LOADED},
        match={"prefect.resource.id": resource_id(study.id)},
        within=window,
        schedule_after=window,
        parameters={"only_if_changed": True},
    )
    zone = schedule.timezone or get_localzone_name()
    with temporary_settings({PREFECT_API_URL: api.url}):
        deployment: Any = assess_study.to_deployment(
            study.id,
            description=f"Assesses the study in {study.folder}.",
            parameters={"study": str(study.path), "out": str(out)},
            schedules=[Cron(schedule.cron, timezone=zone)] if schedule.cron else [],
            triggers=[trigger],
            paused=False,
            concurrency_limit=ConcurrencyLimitConfig(
                limit=1, collision_strategy=ConcurrencyLimitStrategy.ENQUEUE
            ),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        return str(deployment.apply())


class Deployment:
    """Made, or brought up to date, on construction."""

    def __init__(self, api: Api, study: Study, out: Path) -> None:
        check_cron(study)
        self.api, self.study = api, study
        self.id = _apply(api, study, out)
        self._path = f"/deployments/{self.id}"
        if not study.settings.schedule.cron:  # applying no schedule leaves the old one
            for schedule in api.call("GET", f"{self._path}/schedules"):
                api.call("DELETE", f"{self._path}/schedules/{schedule['id']}")

    def is_as_in(self, study: Study) -> bool:
        mine, theirs = self.study.settings, study.settings
        return (mine.schedule, mine.trigger) == (theirs.schedule, theirs.trigger)

    def pause(self) -> None:
        """So that runs do not pile up on a shared server while nothing takes them."""
        self.api.call("POST", f"{self._path}/pause_deployment")

    def _runs(self, states: list[str], **conditions: Any) -> list[dict[str, Any]]:
        query = {
            "deployments": {"id": {"any_": [self.id]}},
            "flow_runs": {"state": {"type": {"any_": states}}, **conditions},
        }
        return list(self.api.call("POST", "/flow_runs/filter", query))

    def under_way(self) -> list[dict[str, Any]]:
        return self._runs(_UNDER_WAY)

    def request_run(self) -> None:
        """A run that is due and has not begun will read the new data anyway."""
        now = {"before_": datetime.now(UTC).isoformat()}
        due = self._runs(["SCHEDULED"], next_scheduled_start_time=now)
        if not any(run["parameters"].get("only_if_changed") for run in due):
            run = {"parameters": {"only_if_changed": True}, "state": {"type": "SCHEDULED"}}
            self.api.call("POST", f"{self._path}/create_flow_run", run)

    def end_stray_runs(self, cause: str) -> bool:
        """With no runner alive, a run that shows as under way is dead and holds the slot."""
        crashed = False
        for run in self.under_way():
            was_cancelled = run["state_type"] == "CANCELLING"
            state = (
                {"type": "CANCELLED"} if was_cancelled else {"type": "CRASHED", "message": cause}
            )
            self.api.call(
                "POST", f"/flow_runs/{run['id']}/set_state", {"state": state, "force": True}
            )
            if not was_cancelled:
                self.api.emit(FAILED, self.study.id, {"cause": cause})
                crashed = True
        limit = (self.api.call("GET", self._path) or {}).get("global_concurrency_limit")
        if limit and limit["active_slots"]:
            self.api.call("PATCH", f"/v2/concurrency_limits/{limit['id']}", {"active_slots": 0})
        return crashed
