"""The events of a study, on which Prefect's automations can act."""

import uuid
from typing import Any

import polars as pl
from prefect.client.orchestration import SyncPrefectClient
from prefect.events import Event, Resource

from rbi_tasks.store.runs import Run

LOADED = "rbi.data.loaded"
PUBLISHED = "rbi.run.published"
REFUSED = "rbi.run.refused"
FAILED = "rbi.run.failed"
CROSSED = "rbi.component.crossed-target"
DECISION_ENDED = "rbi.decision.ended"
REPAIR_EXPIRED = "rbi.temporary-repair.expired"
_MOST_OF_A_KIND = 100


def resource_id(study_id: str) -> str:
    """Return the name under which Prefect knows the study's events."""
    return f"rbi.study.{study_id}"


def event(name: str, study_id: str, payload: dict[str, Any], title: str | None = None) -> Event:
    """Return an event of the study, which occurs now."""
    labels = {
        "prefect.resource.id": resource_id(study_id),
        "prefect.resource.name": title or study_id,
    }
    return Event(id=uuid.uuid4(), event=name, resource=Resource(labels), payload=payload)


def send(client: SyncPrefectClient, events: list[Event]) -> None:
    """Deliver the events, or raise. Prefect's `emit_event` would hide a failure."""
    client.request("POST", "/events", json=[one.model_dump(mode="json") for one in events])


def of_a_published_run(run: Run, study_id: str) -> list[Event]:
    """Return the run's own event, and one for each target crossed and each record ended."""
    crossed = (
        run.scan("changes")
        .filter("crossed_target")
        .select("component_id", "df_before", "df_after", "cause")
        .collect()
    )
    ended = run.scan("endings").drop("run_id", "as_of").cast({pl.Date: pl.String}).collect()
    counts = {
        "status_counts": run.manifest["status_counts"],
        "crossed_target": crossed.height,
        "ended": ended.height,
    }
    news = [(PUBLISHED, counts)]
    news += [(CROSSED, row) for row in crossed.head(_MOST_OF_A_KIND).to_dicts()]
    for row in ended.head(_MOST_OF_A_KIND).to_dicts():
        news.append((REPAIR_EXPIRED if row["kind"] == "temporary_repair" else DECISION_ENDED, row))
    about = {"run_id": run.id, "as_of": str(run.as_of)}
    return [event(name, study_id, about | payload, run.manifest["study"]) for name, payload in news]
