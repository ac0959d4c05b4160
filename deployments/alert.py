"""Make Prefect post to a webhook whenever a component crosses its target.

PREFECT_API_URL=http://127.0.0.1:4200/api python deployments/alert.py WEBHOOK_URL
"""

import sys
from datetime import timedelta

from prefect.automations import Automation
from prefect.blocks.webhook import Webhook
from prefect.events.actions import CallWebhook
from prefect.events.schemas.automations import EventTrigger, Posture

webhook = Webhook(url=sys.argv[1]).save("rbi-alert", overwrite=True)
Automation(
    name="rbi: a component crossed its target",
    trigger=EventTrigger(
        expect={"rbi.component.crossed-target"}, posture=Posture.Reactive, within=timedelta(0)
    ),
    actions=[
        CallWebhook(
            block_document_id=webhook,
            payload="{{ event.payload.component_id }} crossed its target: "
            "{{ event.payload.cause }}",
        )
    ],
).create()
