"""The overhauls of each relief device, one interval after another (Part 5, 6.8)."""

import itertools
from datetime import date, timedelta

import numpy as np

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.options.study import Options
from rbi_calc.planning import wording
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS, next_legal_date
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import ID, Action, Basis, Cause, Timing
from rbi_calc.special_equipment.records import Row, is_idle
from rbi_calc.special_equipment.relief import Relief, repair_cost
from rbi_calc.special_equipment.relief_risks import Device, Risks
from rbi_calc.special_equipment.repairs import Item

_CLOSEST_DAYS = 31
_SCOPE = (
    "Pop-test it as received, and record the opening and leak pressures; examine its inlet and "
    "outlet piping; then overhaul it."
)
_FAILED = "It failed to open at its last test. "
_REASONS = {
    "financial_risk": (Basis.FINANCIAL_RISK, Cause.TARGET),
    "pof": (Basis.POF, Cause.TARGET),
    "max_interval": (Basis.INTERVAL, Cause.LONGEST_INTERVAL),
    "failed_test": (Basis.INTERVAL, Cause.FAILED_INTERVAL),
}


def relief_tasks(relief: Relief, period: Period, options: Options) -> list[Row]:
    """Return rows with their device's names and `risk`, and what `tasks.as_tasks` needs.

    Each overhaul is taken to leave the curves as they are. The DFs of the protected components
    grow meanwhile, so each interval is worked out anew.
    """
    if (intervals := relief.intervals) is None:
        return []
    risks = intervals.risks
    devices = relief.assessed
    risk_today = risks.at(np.full(len(devices), period.today))["financial_risk"]
    tasks: list[list[Row]] = [[] for _ in devices]
    reviews: dict[int, Row] = {}
    since = risks.start
    waiting = list(range(len(devices)))
    while waiting:
        days, bases = intervals.from_day(since)
        planned = since.copy()
        for n in waiting:
            last = period.as_of + timedelta(since[n] - period.today)
            reached = last + timedelta(days[n])
            longest = last + timedelta(max(intervals.longest[n], _CLOSEST_DAYS))
            task = _when(devices[n], len(tasks[n]), last, reached, longest, str(bases[n]), options)
            tasks[n].append(task | _planned(devices[n], task, last, period.as_of, options.plan))
            planned[n] = day_of(tasks[n][-1]["planned_date"])
            if task["needed_on"] > reached and task["cause"] == Cause.TARGET:
                reviews.setdefault(n, _review(task, reached))
                for falls_short in tasks[n][-2:]:
                    falls_short["holds_target"] = False
        gains = _gains(risks, since, planned, period)
        for n in waiting:
            tasks[n][-1]["risk_removed_per_year"] = None if np.isnan(risk_today[n]) else gains[n]
        waiting = [n for n in waiting if tasks[n][-1]["needed_on"] <= period.last_day]
        since = planned
    return [
        _owner(device, risk_today[n], period.as_of) | task
        for n, device in enumerate(devices)
        for task in (*tasks[n], reviews.get(n))
        if task and task["needed_on"] <= period.last_day
    ]


def relief_items(relief: Relief, as_of: date) -> list[Item]:
    """Return what a repair or a decision needs to know of each device."""
    risks = {row["device_id"]: row.get("financial_risk") for row in relief.results}
    items = []
    for device in relief.assessed:
        visits = device.curves.updates
        risk = risks[device.row["device_id"]]
        failures = [visit["date"] for visit in visits if visit["open_result"] == "fail"]
        items.append(
            Item(
                _owner(device, np.nan if risk is None else risk, as_of),
                [visit["date"] for visit in visits if visit["work_done"]],
                [(day, f"It failed to open on {day}.") for day in failures],
            )
        )
    return items


def _owner(device: Device, risk: float, as_of: date) -> Row:
    return {
        ID: device.row["device_id"],
        "equipment_id": device.equipment_id,
        "unit": device.row["unit"],
        "description": device.row["description"],
        "mechanism": "relief",
        "risk": None if np.isnan(risk) else float(risk),
        "is_idle": is_idle(device.row, as_of),
    }


def _when(
    device: Device, turn: int, last: date, reached: date, longest: date, by: str, options: Options
) -> Row:
    """The gap holds back an overhaul for a target, but not one for an interval or the law."""
    curves = device.curves
    free_from = last + timedelta(max(options.plan.gap_days, _CLOSEST_DAYS))
    needed = min(max(reached, free_from), longest)
    basis, cause = _REASONS[by]
    legal = next_legal_date(device.row, last if turn or curves.overhauls else None)
    if legal and legal <= needed:
        needed = legal
        basis = Basis.LEGAL
        cause = Cause.LEGAL_DATE
    is_stuck = curves.is_stuck and not turn
    if is_stuck and curves.failed_on:
        needed = min(needed, curves.failed_on)
        basis = Basis.FFS
        cause = Cause.FAILED_TO_OPEN
    is_met = legal and (
        legal != device.row["legal_due_date"] or (legal - needed).days <= LEGAL_WINDOW_DAYS
    )
    legal = legal if is_met else None
    deadline = min(longest, legal or longest)
    is_near = (deadline - needed).days < options.plan.years * DAYS_PER_YEAR
    usual_cost = repair_cost(device.row, options.consequence.currency_per_usd)
    return {
        "action": Action.OVERHAUL,
        "number": curves.overhauls + turn + 1,
        "effectiveness": "A",
        "scope": _FAILED * is_stuck + _SCOPE,
        "needed_on": needed,
        "timing": Timing.MIN_GAP if reached < needed == free_from else None,
        "deadline": deadline if is_near else None,
        "deadline_basis": Basis.LEGAL if deadline == legal else Basis.INTERVAL,
        "legal_date": legal,
        "basis": basis,
        "cause": cause,
        "holds_target": True,
        "provisional": turn > 0,
        "own_cost": options.costs.actions.get("overhaul", usual_cost),
    }


def _planned(device: Device, task: Row, last: date, as_of: date, plan: Plan) -> Row:
    """At a turnaround, if one comes within the package window before the due day."""
    due: date = task["needed_on"]
    if due <= as_of:
        return {"planned_date": as_of, "timing": None}
    window_days = plan.package_window_years * DAYS_PER_YEAR
    if (
        task["basis"] == Basis.LEGAL
        or task["legal_date"] == device.row["legal_due_date"] is not None
    ):
        window_days = min(window_days, LEGAL_WINDOW_DAYS - (task["legal_date"] - due).days)
    earliest = max(due - timedelta(window_days), last + timedelta(plan.gap_days), as_of)
    in_time = [day for day in plan.turnarounds_of(device.row["unit"]) if earliest <= day < due]
    if in_time and due not in plan.turnarounds_of(device.row["unit"]):
        return {"planned_date": in_time[-1], "timing": Timing.TURNAROUND}
    return {"planned_date": due}


def _review(overhaul: Row, reached: date) -> Row:
    return {
        "action": Action.ENGINEERING_REVIEW,
        "scope": wording.SCOPES[Cause.OVER_TARGET_WHEN_NEW],
        "needed_on": reached,
        "basis": overhaul["basis"],
        "cause": Cause.OVER_TARGET_WHEN_NEW,
    }


def _gains(risks: Risks, since: Floats, planned: Floats, period: Period) -> list[list[float]]:
    """The fall in each device's risk in each year, taken halfway through what is left of it."""
    days = period.year_days
    falls = []
    for first, last in itertools.pairwise(days):
        middle = (np.clip(planned, first, last) + last) / 2
        without, with_it = (risks.at(middle, new)["financial_risk"] for new in (since, planned))
        falls.append(np.maximum(without - with_it, 0))
    return list(np.array(falls).T.tolist())
