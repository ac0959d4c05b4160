"""A run's events wait on disk from before it is published until the server has taken them.

The next run no longer sees a target as newly crossed, so an alert that is lost is lost for good.
An event keeps its id, so a server that gets it twice stores it once.
"""

import contextlib
import os
from datetime import UTC, datetime
from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient
from prefect.events import Event
from pydantic import TypeAdapter, ValidationError

from rbi_flows.tracked.events import send
from rbi_tasks.context import log

_FOLDER = ".outbox"
_EVENTS = TypeAdapter(list[Event])


def put(out: Path, run_id: str, events: list[Event]) -> None:
    """Keep the events of a run that is about to be published. The results must be locked."""
    folder = out / _FOLDER
    folder.mkdir(exist_ok=True)
    _confirm(out)
    for unpublished in [*folder.glob("*.draft"), *folder.glob("*.new")]:
        unpublished.unlink(missing_ok=True)
    whole = folder / f"{run_id}.new"
    with whole.open("wb") as file:
        file.write(_EVENTS.dump_json(events))
        file.flush()
        os.fsync(file.fileno())
    whole.replace(whole.with_suffix(".draft"))


def deliver(out: Path, client: SyncPrefectClient) -> None:
    """Send the events of every published run that still has some here, oldest first."""
    _confirm(out)
    for path in sorted((out / _FOLDER).glob("*.json")):
        with contextlib.suppress(FileNotFoundError):  # another process has just sent them
            # An automation ignores an event that seems to be from long ago.
            now = {"occurred": datetime.now(UTC)}
            try:
                events = _EVENTS.validate_json(path.read_bytes())
            except ValidationError:
                log.warning("%s is damaged. See `rbi diff` for that run's changes.", path)
                path.replace(path.with_suffix(".damaged"))
                continue
            send(client, [one.model_copy(update=now) for one in events])
            path.unlink()


def _confirm(out: Path) -> None:
    """Mark the events whose run was published, since `keep_runs` may soon remove that run."""
    for draft in (out / _FOLDER).glob("*.draft"):
        if (out / "runs" / draft.stem).exists():
            with contextlib.suppress(FileNotFoundError):
                draft.replace(draft.with_suffix(".json"))
