"""The columns that components, relief devices and bundles all have."""

from rbi_calc.inputs.column import choice, day, number

SERVICE_STATUS = (
    choice(
        "service_status",
        "A retired item has no figures and no tasks. An idle one is still assessed",
        "in_service idle retired",
        if_blank="in_service",
        forgiving=True,
    ),
    day("service_status_date", "From when that holds", if_blank="already", forgiving=True),
)
LEGAL = (
    number(
        "legal_interval_years",
        "Between the examinations that the law requires",
        "years",
        low=0.1,
        high=100,
        presence=True,
    ),
    day("legal_due_date", "Of the next examination that the law requires", presence=True),
)
