"""Make Prefect post to a webhook when a target is crossed, a decision ends, or a run fails.

PREFECT_API_URL=http://127.0.0.1:4200/api python deployments/alert.py WEBHOOK_URL

The body is JSON with a `text`, as Slack, Teams and Mattermost take it. Run this again to change
the address.
"""

import sys
from datetime import timedelta

from prefect import get_client
from prefect.automations import Automation
from prefect.blocks.webhook import Webhook
from prefect.events.actions import CallWebhook
from prefect.events.schemas.automations import EventTrigger, Posture

# By the automation's name: the events that it answers, and its text as a Jinja expression
ALERTS = {
    "rbi: a component crossed its target": (
        {"rbi.component.crossed-target"},
        "event.payload.component_id ~ ' crossed its target: ' ~ event.payload.cause",
    ),
    "rbi: a decision or a temporary repair ended": (
        {"rbi.decision.ended", "rbi.temporary-repair.expired"},
        "(event.payload.component_id or 'The plant') ~ ': its ' ~ event.payload.kind ~ ' is ' "
        "~ event.payload.state",
    ),
    "rbi: a run failed": (
        {"rbi.run.failed", "rbi.run.refused"},
        "event.resource.id ~ ' published nothing: ' ~ event.payload.cause",
    ),
}

_BODY = '{"text": {{ (TEXT) | tojson }}, "event": {{ event.event | tojson }} }'

if len(sys.argv) != 2:
    sys.exit(__doc__)
webhook = Webhook(url=sys.argv[1], headers={"Content-Type": "application/json"})
block = webhook.save("rbi-alert", overwrite=True)
for name, (events, text) in ALERTS.items():
    with get_client(sync_client=True) as client:
        for earlier in client.read_automations_by_name(name):
            client.delete_automation(earlier.id)
    Automation(
        name=name,
        trigger=EventTrigger(expect=events, posture=Posture.Reactive, within=timedelta(0)),
        actions=[CallWebhook(block_document_id=block, payload=_BODY.replace("TEXT", text))],
    ).create()
