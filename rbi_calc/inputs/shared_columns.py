"""The columns that components, relief devices and bundles all have."""

from rbi_calc.inputs.column import choice, day, number

SERVICE_STATUS = (
    choice(
        "service_status",
        "Whether the item is in use. A retired item has no results and no tasks. An idle one is "
        "still assessed",
        "in_service idle retired",
        if_blank="in_service",
        forgiving=True,
    ),
    day(
        "service_status_date",
        "Date from which `service_status` applies",
        if_blank="already",
        forgiving=True,
    ),
)
LEGAL = (
    number(
        "legal_interval_years",
        "Time between the examinations that the law requires",
        "years",
        low=0.1,
        high=100,
        presence=True,
    ),
    day("legal_due_date", "Date of the next examination that the law requires", presence=True),
)
