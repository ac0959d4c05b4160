"""The work on each bundle: the standard's verdict, and the replacement that follows a look."""

from datetime import date, timedelta
from itertools import pairwise

from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.options.study import Options
from rbi_calc.planning.wording import OUTAGE
from rbi_calc.special_equipment.bundle_curve import Bundle
from rbi_calc.special_equipment.bundles import allowed_pof
from rbi_calc.special_equipment.records import Row, weibull

_SCOPES = {
    "inspect": "Pull the bundle, and inspect its tubes to grade {}, as by IRIS or eddy current.",
    "replace": "Replace or retube the bundle: it is worn out, or no inspection holds its target.",
}


def bundle_tasks(bundle: Bundle, result: Row, dates: list[date], options: Options) -> list[Row]:
    if result["action"] == "none":
        return []
    allowed, by_risk = allowed_pof(result.get("cof_financial"), options.plan)
    worn_out = bundle.history.worn_out or date.max

    def dated(reached: date | None) -> Row:
        day = min(reached or date.max, worn_out)
        basis = "thickness" if day == worn_out else "financial_risk" if by_risk else "pof"
        late = day if day <= dates[0] else None
        return result | {"due_date": max(day, dates[0]), "overdue_since": late, "basis": basis}

    first = _task(bundle, dated(bundle.reaches(allowed)), None, dates, options)
    later = dated(bundle.reaches(allowed, bundle.credit(result.get("effectiveness"))))
    if result["action"] == "replace" or later["due_date"] > dates[-1]:
        return [first]
    later |= {"action": "replace", "effectiveness": None, "provisional": True}
    return [first, _task(bundle, later, first, dates, options)]


def _task(
    bundle: Bundle, result: Row, inspection: Row | None, dates: list[date], options: Options
) -> Row:
    row, due, action, grade = (
        bundle.row,
        result["due_date"],
        result["action"],
        result.get("effectiveness"),
    )
    earliest = inspection["planned_date"] + timedelta(1) if inspection else dates[0]
    in_time = [day for day in options.plan.turnarounds_of(row["unit"]) if earliest <= day <= due]
    planned, cost = max(in_time, default=due), result.get("cof_financial")

    def saved(day: date) -> float:
        """The chance of a leak by `day` that the work takes away."""
        if action == "inspect":
            return bundle.pof(day) - bundle.pof(day, bundle.credit(grade))
        return bundle.pof(
            day, bundle.credit(inspection["effectiveness"] if inspection else None)
        ) - weibull((day - planned).days / DAYS_PER_YEAR, bundle.beta, bundle.eta)

    by_year = [
        max(saved(max(last, planned)) - saved(max(first, planned)), 0)
        for first, last in pairwise(dates)
    ]
    work = row["inspection_cost"] if action == "inspect" else result["replacement_cost"]
    return {
        "component_id": row["bundle_id"],
        **{name: row[name] for name in ("equipment_id", "unit", "description")},
        **{
            name: result.get(name)
            for name in (
                "action",
                "effectiveness",
                "due_date",
                "overdue_since",
                "basis",
                "financial_risk",
                "provisional",
            )
        },
        "mechanism": "bundle",
        "access": "intrusive",
        "scope": _SCOPES[action].format(grade) + ("" if in_time else f" {OUTAGE}"),
        "planned_date": planned,
        "needs_outage": not in_time,
        "number": bundle.history.inspections + 1 if action == "inspect" else None,
        "risk_years": None if cost is None else [cost * share for share in by_year],
        "own_cost": None if work is None else work + (row["maintenance_cost"] or 0),
    }
