"""The overhauls of each relief device, one interval after another (Part 5, 6.8)."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.options.study import Options
from rbi_calc.planning import wording
from rbi_calc.planning.legal import LEGAL_WINDOW_DAYS
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import Action, Basis, Cause, Timing
from rbi_calc.special_equipment.inputs import DeviceRow
from rbi_calc.special_equipment.relief import Relief
from rbi_calc.special_equipment.relief_costs import overhaul_cost
from rbi_calc.special_equipment.relief_risks import Device, Risks, none_if_nan
from rbi_calc.special_equipment.work import Item, Owner, Task

_LEAST_DAYS_BETWEEN_OVERHAULS = 31  # rbi's own
_SCOPE = (
    "Pop-test it as received, and record the opening and leak pressures; examine its inlet and "
    "outlet piping; then overhaul it."
)
_SCOPE_IF_STUCK = f"It failed to open at its last test. {_SCOPE}"
_REASON_BY_TARGET_BASIS = {
    "financial_risk": (Basis.FINANCIAL_RISK, Cause.TARGET),
    "pof": (Basis.POF, Cause.TARGET),
    "max_interval": (Basis.INTERVAL, Cause.LONGEST_INTERVAL),
    "failed_test": (Basis.INTERVAL, Cause.FAILED_INTERVAL),
}


@dataclass(frozen=True)
class _Run:
    """A device's time in service from one overhaul to the next."""

    turn: int  # how many planned overhauls come before it
    start: date
    interval_ends: date
    target_basis: str  # what ends that interval
    latest_end: date  # by the longest interval that is allowed


def relief_tasks(relief: Relief, period: Period, options: Options) -> list[Task]:
    """Return each device's overhauls, up to the first that falls after the plan period.

    Each overhaul is taken to leave the curves as they are. The DFs of the protected components
    grow meanwhile, so each interval is worked out anew. A device that cannot hold its target
    from one overhaul to the next also gets a review.
    """
    intervals = relief.intervals
    if intervals is None:
        return []
    risks = intervals.risks
    devices = relief.assessed
    risk_today = risks.at(np.full(len(devices), period.today)).financial_risk
    owners = [
        _owner(device, none_if_nan(risk), period.as_of)
        for device, risk in zip(devices, risk_today, strict=True)
    ]
    overhauls: list[list[Task]] = [[] for _ in devices]
    reviews: dict[int, Task] = {}

    # Each pass gives one more overhaul to every device that is still within the period.
    since = risks.start
    waiting = list(range(len(devices)))
    while waiting:
        interval_days, bases = intervals.from_day(since)
        planned = since.copy()
        for n in waiting:
            start = period.as_of + timedelta(since[n] - period.today)
            longest_days = max(intervals.longest_days[n], _LEAST_DAYS_BETWEEN_OVERHAULS)
            run = _Run(
                turn=len(overhauls[n]),
                start=start,
                interval_ends=start + timedelta(interval_days[n]),
                target_basis=str(bases[n]),
                latest_end=start + timedelta(longest_days),
            )
            task = _overhaul(devices[n], owners[n], run, options)
            task.planned_date, task.timing = _planned(
                devices[n].row, task, start, period.as_of, options.plan
            )
            planned[n] = day_of(task.planned_date)
            overhauls[n].append(task)
            if task.needed_on > run.interval_ends and task.cause == Cause.TARGET:
                reviews.setdefault(n, _review(task, run.interval_ends))
                for this_or_previous in overhauls[n][-2:]:
                    this_or_previous.holds_target = False
        gains = _risk_removed_per_year(risks, since, planned, period)
        for n in waiting:
            if owners[n].risk is not None:
                overhauls[n][-1].risk_removed_per_year = gains[n]
        waiting = [n for n in waiting if overhauls[n][-1].needed_on <= period.last_day]
        since = planned

    tasks = []
    for n, of_the_device in enumerate(overhauls):
        tasks += of_the_device
        if n in reviews:
            tasks.append(reviews[n])
    return tasks


def relief_items(relief: Relief, as_of: date) -> list[Item]:
    """Return what a repair or a decision needs to know of each device."""
    risks = {result.device_id: result.financial_risk for result in relief.results}
    items = []
    for device in relief.assessed:
        visits = device.curves.visits
        failed_on = [visit.date for visit in visits if visit.open_result == "fail"]
        item = Item(
            _owner(device, risks[device.row.device_id], as_of),
            worked_on=[visit.date for visit in visits if visit.work_done],
            bad_news=[(day, f"It failed to open on {day}.") for day in failed_on],
        )
        items.append(item)
    return items


def _owner(device: Device, risk: float | None, as_of: date) -> Owner:
    return Owner(
        component_id=device.row.device_id,
        equipment_id=device.equipment_id,
        unit=device.row.unit,
        description=device.row.description,
        mechanism="relief",
        risk=risk,
        is_idle=device.row.is_idle(as_of),
    )


def _overhaul(device: Device, owner: Owner, run: _Run, options: Options) -> Task:
    """Return the overhaul that ends a run, with the day on which it is needed and why."""
    curves = device.curves
    is_first = run.turn == 0

    # The least gap holds back an overhaul for a target, but not one for an interval or the law.
    gap_days = max(options.plan.gap_days, _LEAST_DAYS_BETWEEN_OVERHAULS)
    gap_ends = run.start + timedelta(gap_days)
    needed_on = min(max(run.interval_ends, gap_ends), run.latest_end)
    basis, cause = _REASON_BY_TARGET_BASIS[run.target_basis]

    was_never_examined = is_first and not curves.overhauls
    legal_date = device.row.next_legal_date(None if was_never_examined else run.start)
    if legal_date and legal_date <= needed_on:
        needed_on = legal_date
        basis = Basis.LEGAL
        cause = Cause.LEGAL_DATE

    is_stuck = is_first and curves.is_stuck
    if is_stuck and curves.failed_on:
        needed_on = min(needed_on, curves.failed_on)
        basis = Basis.FFS
        cause = Cause.FAILED_TO_OPEN

    is_stated_date = legal_date == device.row.legal_due_date
    if legal_date and is_stated_date and (legal_date - needed_on).days > LEGAL_WINDOW_DAYS:
        legal_date = None  # this overhaul is too early to meet it
    deadline = min(run.latest_end, legal_date) if legal_date else run.latest_end
    is_deadline_near = (deadline - needed_on).days < options.plan.years * DAYS_PER_YEAR
    waits_for_the_gap = needed_on == gap_ends and run.interval_ends < needed_on
    return Task(
        owner=owner,
        action=Action.OVERHAUL,
        number=curves.overhauls + run.turn + 1,
        effectiveness="A",
        scope=_SCOPE_IF_STUCK if is_stuck else _SCOPE,
        needed_on=needed_on,
        timing=Timing.MIN_GAP if waits_for_the_gap else None,
        deadline=deadline if is_deadline_near else None,
        deadline_basis=Basis.LEGAL if deadline == legal_date else Basis.INTERVAL,
        legal_date=legal_date,
        basis=basis,
        cause=cause,
        holds_target=True,
        provisional=not is_first,
        own_cost=overhaul_cost(device.row, options),
    )


def _planned(
    device: DeviceRow, task: Task, last_overhaul: date, as_of: date, plan: Plan
) -> tuple[date, Timing | None]:
    """Return the overhaul's day and timing: a turnaround within the package window, if any."""
    due = task.needed_on
    if due <= as_of:
        return as_of, None
    window_days = plan.package_window_years * DAYS_PER_YEAR
    is_for_the_law = task.basis == Basis.LEGAL or task.legal_date == device.legal_due_date
    if task.legal_date and is_for_the_law:  # it must stay close enough to meet that date
        window_days = min(window_days, LEGAL_WINDOW_DAYS - (task.legal_date - due).days)
    earliest = max(due - timedelta(window_days), last_overhaul + timedelta(plan.gap_days), as_of)
    turnarounds = plan.turnarounds_of(device.unit)
    in_time = [day for day in turnarounds if earliest <= day < due]
    if in_time and due not in turnarounds:
        return in_time[-1], Timing.TURNAROUND
    return due, task.timing


def _review(overhaul: Task, over_target_on: date) -> Task:
    return Task(
        owner=overhaul.owner,
        action=Action.ENGINEERING_REVIEW,
        scope=wording.SCOPES[Cause.OVER_TARGET_WHEN_NEW],
        needed_on=over_target_on,
        basis=overhaul.basis,
        cause=Cause.OVER_TARGET_WHEN_NEW,
    )


def _risk_removed_per_year(
    risks: Risks, since: Floats, planned: Floats, period: Period
) -> list[list[float]]:
    """Return, by device and year, how much lower the risk is for an overhaul on `planned`.

    It is taken halfway through the part of the year that follows the overhaul.
    """
    removed = []
    for first, last in pairwise(period.year_days):
        middle = (np.clip(planned, first, last) + last) / 2
        risk_without = risks.at(middle, since).financial_risk
        risk_with = risks.at(middle, planned).financial_risk
        removed.append(np.maximum(risk_without - risk_with, 0))
    return list(np.array(removed).T.tolist())
