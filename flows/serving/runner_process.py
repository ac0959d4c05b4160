"""Serves a study's deployment: `python -m rbi_flows.serving.runner_process STUDY OUT`."""

import asyncio
import sys
from datetime import timedelta
from pathlib import Path
from typing import Any

from rbi_flows.serving.api import LOADED, resource_id
from rbi_flows.serving.subprocesses import end_with_parent
from rbi_tasks.study import open_study

READY = "runner-ready"  # a file that appears beside the record once the deployment stands


async def serve_deployment(path: str, out: str) -> None:
    from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
    from prefect.events import DeploymentEventTrigger
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType
    from tzlocal import get_localzone_name

    from rbi_flows.tracked.flow import assess_study

    study = open_study(Path(path))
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
    deployment: Any = await assess_study.ato_deployment(
        study.id,
        description=f"Assesses the study in {study.folder}.",
        parameters={"study": path, "out": out},
        schedules=[Cron(schedule.cron, timezone=schedule.timezone or get_localzone_name())]
        if schedule.cron
        else [],
        triggers=[trigger],
        concurrency_limit=ConcurrencyLimitConfig(
            limit=1, collision_strategy=ConcurrencyLimitStrategy.ENQUEUE
        ),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    runner = Runner(name=study.id, query_seconds=1, limit=1)
    await runner.aadd_deployment(deployment)
    (study.folder / ".rbi" / READY).touch()
    await runner.start()


if __name__ == "__main__":
    end_with_parent()
    asyncio.run(serve_deployment(*sys.argv[1:]))
