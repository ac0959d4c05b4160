"""The date of a statutory examination of a relief device or a bundle (docs/method/planning.md)."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from rbi_calc.expressions import DAYS_PER_YEAR

LEGAL_WINDOW_DAYS = 365  # an examination this long before a stated date meets it


def next_legal_date(item: Mapping[str, Any], examined: date | None) -> date | None:
    """Return the item's `legal_due_date` until it is met, and then the end of its interval."""
    stated: date | None = item["legal_due_date"]
    if stated and (examined is None or (stated - examined).days > LEGAL_WINDOW_DAYS):
        return stated
    if item["legal_interval_years"] is None:
        return None
    interval = timedelta(days=int(item["legal_interval_years"] * DAYS_PER_YEAR))
    since: date = examined or item["service_start_date"]
    return since + interval
