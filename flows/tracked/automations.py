"""Letting a server of our own finish its alerts. Those still queued when it stops are lost."""

import contextlib
import time
from datetime import datetime

from prefect.client.orchestration import SyncPrefectClient

from rbi_flows.tracked.connection import connected, without_retries
from rbi_flows.tracked.events import LOADED
from rbi_tasks.errors import RunFailed

_MOST_SECONDS = 120
_QUIET_SECONDS = 2.5  # the server stores its own events about once a second
_POLL_SECONDS = 0.5
_ENDED = ["prefect.automation.action.executed", "prefect.automation.action.failed"]


def wait_for_alerts(url: str, since: datetime) -> None:
    """Return once the automations have done what they began `since` the server started."""
    deadline = time.monotonic() + _MOST_SECONDS
    with contextlib.suppress(RunFailed), without_retries(), connected(url) as client:
        triggers = (automation.trigger for automation in client.read_automations())
        if all(getattr(trigger, "expect", None) == {LOADED} for trigger in triggers):
            return
        seen = None
        quiet_since = time.monotonic()
        while time.monotonic() < min(deadline, quiet_since + _QUIET_SECONDS):
            time.sleep(_POLL_SECONDS)
            begun = _count(client, ["prefect.automation.action.triggered"], since)
            ended = _count(client, _ENDED, since)
            fired = _count(client, ["prefect.automation.triggered"], since)
            if ended < max(begun, fired) or (fired, ended) != seen:
                quiet_since = time.monotonic()
            seen = (fired, ended)


def _count(client: SyncPrefectClient, names: list[str], since: datetime) -> int:
    wanted = {"event": {"name": names}, "occurred": {"since": since.isoformat()}}
    page = client.request("POST", "/events/filter", json={"filter": wanted, "limit": 1})
    return int(page.json()["total"])
