"""An item's tasks: what each is, why it is there, why on that day, and what it gains."""

from dataclasses import replace

import polars as pl

from rbi_calc.assessment.finish import with_the_plan
from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import OtherWork
from rbi_calc.planning.wording import CAUSES, TIMINGS
from rbi_calc.planning.workers import THIS_PROCESS
from rbi_tasks.formatting import shown
from rbi_tasks.review.sections import Row, Section, table_section
from rbi_tasks.store.runs import Run

_HOW_RISK_IS_REMOVED = (
    "Risk removed runs from the planned day to the plan date, or to a repair. The fall in the "
    "total DF is taken on top of earlier work; tasks of one day share it as they lower their own "
    "DFs. The measure is {}."
)
_UNITS_OF_RISK = {
    "financial_risk": "financial risk, so the risk removed is a cost",
    "area_risk": "area risk, so the risk removed is in m2",
    "pof": "the POF, so the risk removed is a number of failures",
}
_ALONE = (
    "A what-if is planned for this item alone: with no budget, and with no work that the rest of "
    "its equipment or its loop would call for."
)


def unbudgeted_period(run: Run) -> Period:
    """Return the run's period as a what-if takes it: one item cannot be funded by itself."""
    return Period.of(run.as_of, replace(run.options.plan, budget_per_year=None))


def planned_alone(
    run: Run, results: dict[str, pl.DataFrame], other: OtherWork
) -> dict[str, pl.DataFrame]:
    """Return the planning tables of some items alone: with no budget, and no shared packages."""
    options = replace(run.options, plan=replace(run.options.plan, budget_per_year=None))
    batches = {name: rows.lazy() for name, rows in results.items()}
    tables, _ = with_the_plan(batches, other, unbudgeted_period(run), options, THIS_PROCESS)
    return {name: rows.collect() for name, rows in tables.items()}


def task_sections(schedule: pl.DataFrame, *, alone: bool = False) -> list[Section]:
    """Return the item's schedule, and then the reasons for each task.

    `alone` says that the schedule comes from `planned_alone`. An older run has no reasons.
    """
    tasks = schedule.sort("planned_date", maintain_order=True)
    headers = {
        "planned_date": "Planned",
        "due_date": "Due",
        "action": "Action",
        "mechanism": "For",
        "effectiveness": "Grade",
        "basis": "Set by",
        "df_before": "DF before",
        "df_after": "After",
        "scope": "What to do",
    }
    if not tasks["funded"].all():
        headers["funded"] = "Funded"
    reasons = [
        (task["task_id"], _why(task), _why_then(task), _gain(task))
        for task in tasks.drop_nulls("cause").to_dicts()
    ]
    note = _HOW_RISK_IS_REMOVED.format(_UNITS_OF_RISK[tasks["risk_measure"][0]]) if reasons else ""
    return [
        replace(table_section("Schedule", tasks, headers), note=_ALONE if alone else ""),
        Section("Why each task", ("Task", "Why", "Why that day", "Risk removed"), reasons, note),
    ]


def _sentence(*clauses: str | None) -> str:
    """Return the clauses that are given, joined by semicolons into one sentence."""
    text = "; ".join(filter(None, clauses))
    return f"{text[:1].upper()}{text[1:]}."


def _why(task: Row) -> str:
    """Return the task's cause, and any other deadline that it meets."""
    cause = CAUSES[task["cause"]]
    first_due = task["overdue_since"] or task["due_date"]
    if task["deadline"] and task["deadline"] != first_due:
        return _sentence(cause, f"it also meets a date of {task['deadline']}")
    return _sentence(cause)


def _why_then(task: Row) -> str:
    """Return when the task is due, and why it is planned for its day."""
    is_late = task["overdue_since"] and task["overdue_since"] < task["due_date"]
    due = f"due since {task['overdue_since']}" if is_late else f"due by {task['due_date']}"
    if not task["funded"]:
        return _sentence(due, "no year's budget has money for it")
    return _sentence(due, TIMINGS[task["timing"]], _cost_of_deferral(task))


def _cost_of_deferral(task: Row) -> str | None:
    if not task["deferred"]:
        return None
    if task["risk_added"]:
        return f"this adds a risk of {shown(task['risk_added'])}, which it would have removed"
    if task["risk"] is None:
        return "the risk that this adds cannot be weighed"
    return f"meanwhile the item's risk, today {shown(task['risk'])} a year, is not lowered"


def _gain(task: Row) -> str:
    """Return the task's `risk_removed` as a product that the reader can check."""
    removed = task["risk_removed"]
    years = task["years_counted"]
    if removed is None:
        return "Not counted: it lowers no risk that can be weighed in this measure."
    if not years:
        return "0: it comes at the end of the period, or of its wall's life."
    if not removed:
        return "0: it finds what was predicted, and the total DF stays as it was."
    per_year = removed / years
    if per_df := task["risk_per_df"]:
        yearly = (
            f"a mean fall in DF of {shown(per_year / per_df)} x {shown(per_df)} a year for each"
        )
    else:
        yearly = f"a mean fall in risk of {shown(per_year)} a year"
    return f"{shown(removed)} = {yearly} x {shown(years)} years"
