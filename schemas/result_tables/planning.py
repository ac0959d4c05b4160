"""What is to come, and what to do about it."""

from collections.abc import Iterable

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_calc.planning.tasks import Basis, Cause, Timing
from rbi_schemas.result_tables.shared import (
    ACTION,
    COMPONENT,
    DF_TARGET,
    DF_TOTAL,
    DUE_DATE,
    POF_PER_YEAR,
    TARGET_DATE,
    result_table,
)


def _any_of(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} or {last}"


FORECAST = result_table(
    "forecast",
    "One row for each component and year of the plan period, with no further inspection.",
    COMPONENT,
    day("date", "An anniversary of the assessment date"),
    DF_TOTAL,
    POF_PER_YEAR,
    integer("year", "Years from the assessment date"),
    number("df_with_plan", "Total DF if the whole schedule is done, including repairs"),
    number("df_with_funded", "Total DF if only the funded tasks are done, on their planned dates"),
)

PLAN = result_table(
    "plan",
    "One row for each component and mechanism that needs action; one row if it needs none.",
    COMPONENT,
    TARGET_DATE,
    ACTION,
    text("mechanism", "Damage mechanism to inspect for, or that calls for the review"),
    text("effectiveness", "Best grade among the inspections planned for the mechanism"),
    integer("inspections", "Number of inspections planned for the mechanism"),
    number("df_plan_without", "Total DF at the plan date with no inspection"),
    number(
        "df_plan_with", "Total DF at the plan date after all of the component's planned inspections"
    ),
    text(
        "reason",
        "Reason for the action: target_not_reached, target_reached_in_period, "
        "target_already_reached, inspection_cannot_hold_target or ffs_required. It is idle or "
        "decision_in_force if a record is the reason that there is no task. The words "
        "target_already_reached and target_reached_in_period mean that work is due now or later; "
        "`basis` says why, and `target_date` is null if the DF stays under its target",
    ),
    DUE_DATE,
    day("mechanism_due_date", "First day on which this mechanism alone reaches the target"),
    day(
        "turnaround_date",
        "Last turnaround that comes in time, if the first inspection could be done in it",
    ),
    day("plan_date", "End of the plan period"),
    DF_TARGET,
    text(
        "target_basis",
        "Which target is strictest: df, pof, area_risk, financial_risk, safety_risk or default_df",
    ),
    number(
        "df_plan_best",
        "If inspection cannot hold the target: the total DF after as much inspection as is allowed",
    ),
    text("basis", "Kind of limit that sets the due date, as in the schedule"),
    day(
        "repair_date",
        "Date on which more inspection no longer helps, or a CML reaches its minimum thickness",
    ),
    day("code_due_date", "End of the longest interval under API 510, 570 or 653, for comparison"),
    boolean("code_overdue", "code_due_date has passed"),
    day(
        "code_visual_date",
        "The code's date for the next external visual inspection, if an earlier one is on record",
    ),
)

_RISK_MEASURE = text(
    "risk_measure",
    "Measure in which risks are given: financial_risk, area_risk or pof. It is the first of "
    "these that all components have",
)
_COST_UNIT = text(
    "cost_unit", "Unit of the costs: currency, or points of effort if `[costs]` is not given"
)
_YEAR = integer("year", "Year of the plan, from 0, counted from the assessment date")
_BUDGET_YEAR = integer("budget_year", "Calendar year in which the budget year of the work begins")
_PLANNED = day("planned_date", "Date on which the work is to be done")
_TURNAROUND = boolean("at_turnaround", "The planned date is a turnaround of the unit")
_OUTAGE = boolean("needs_outage", "The work needs entry, and no turnaround comes in time")
_ACCESS = text(
    "access", "Access that is needed: intrusive (entry, or insulation off) or non_intrusive"
)

SCHEDULE = result_table(
    "schedule",
    "One row for each dated task: fitness for service, then overdue work by risk, then by date.",
    text("task_id", "Id of the task, which stays the same from run to run"),
    text("component_id", "The component, relief device or bundle"),
    text("equipment_id", "Vessel, line or tank, as given in the register"),
    text("unit", "Process unit, as given in the register"),
    text("description", "Description of the item, as given in the register"),
    text("package_id", "The task's package: all tasks of one piece of equipment on one day"),
    text(
        "action",
        "What to do: inspect, repair_or_replace, engineering_review or reduce_consequence. A "
        "relief device may also have overhaul, and a bundle replace",
    ),
    text("mechanism", "Damage mechanism to inspect for, or that calls for the work"),
    text("effectiveness", "Grade of inspection that is needed: A, B or C"),
    text("technique", "One technique that earns the needed grade"),
    number("coverage_pct", "A coverage with which that technique earns the needed grade", "%"),
    _ACCESS,
    text("scope", "What to do, in words"),
    day(
        "due_date",
        "Last day for the task. If the planned date is later, the work is put off or deferred",
    ),
    _PLANNED,
    day(
        "overdue_since",
        "Date on which the task first fell due, if that is the assessment date or earlier",
    ),
    text("basis", f"Kind of limit that calls for the task: {_any_of(Basis)}"),
    number("df_before", "Total DF on the due date, without this task"),
    number("df_after", "Total DF on the due date, with this task"),
    number(
        "risk_removed",
        "Risk that the task removes, on top of earlier tasks, summed over years_counted. Its unit "
        "is that of risk_measure x years",
    ),
    number("cost", "Cost of the task, including its share of the package's cost of access"),
    boolean("funded", "The task is within the budget. Always true if there is no budget"),
    text("method", "Method that calls for the task: api581 or dnv_g101"),
    _YEAR,
    _TURNAROUND,
    _OUTAGE,
    boolean(
        "provisional",
        "The task may change with the result of an earlier inspection for the mechanism",
    ),
    number(
        "risk",
        "Risk of the item on the assessment date, per year. For a bundle it is its yearly_risk",
    ),
    _RISK_MEASURE,
    number("access_cost", "The task's share of the package's cost of access"),
    _COST_UNIT,
    boolean(
        "holds_target",
        "False if this inspection or overhaul will not keep the item within its target",
    ),
    _BUDGET_YEAR,
    text("cause", f"Cause of the task, which `rbi explain` spells out: {_any_of(Cause)}"),
    text("timing", f"Why the task is planned for that day: {_any_of(Timing)}"),
    day(
        "deadline",
        "A thickness, interval or legal date that the task meets, and that no budget can move",
    ),
    number("years_counted", "Time over which `risk_removed` is summed", "years"),
    number("risk_per_df", "The component's risk per year at a total DF of 1"),
    boolean("deferred", "A decision has put the task off. Its due date does not change"),
    number(
        "risk_added", "Risk that the deferral adds: what the task would have removed while it waits"
    ),
)

PACKAGES = result_table(
    "packages",
    "One row for the tasks of each piece of equipment that are done on one day.",
    text("package_id", "Id of the package, made of the equipment and the day"),
    text("equipment_id", "Vessel, line or tank, as given in the register"),
    text("unit", "Process unit, as given in the register"),
    _PLANNED,
    day("due_date", "Earliest due date among the package's tasks"),
    _YEAR,
    _TURNAROUND,
    _OUTAGE,
    _ACCESS,
    integer("tasks", "Number of tasks in the package"),
    number("cost", "Cost of all the package's tasks, including access"),
    number("access_cost", "Cost of access alone"),
    _COST_UNIT,
    number("risk_removed", "Sum of the tasks' risk_removed"),
    boolean("funded", "All the package's tasks are within the budget"),
    _BUDGET_YEAR,
)

BUDGET = result_table(
    "budget",
    "Under a budget: one row for each of some 20 budgets, with the risk that it leaves.",
    number("budget_per_year", "Yearly budget that the row is for"),
    number(
        "spend", "Spending over the whole plan period, including the tasks that are funded first"
    ),
    number("risk_left", "Risk that remains with this budget, summed over the plan period"),
    number("risk_left_bound", "Lower bound of risk_left: no choice among these tasks leaves less"),
    number("gap", "Share of the largest possible gain that rbi's choice of tasks may miss"),
    boolean("chosen", "This row is for the study's own budget"),
    _RISK_MEASURE,
    _COST_UNIT,
    number(
        "spent_this_year", "Cost of the work that is already recorded in the current budget year"
    ),
)

TASK_CHANGES = result_table(
    "task_changes",
    "One row for each task that differs from the run before.",
    text("task_id", "The task"),
    COMPONENT,
    text(
        "change", "How the task changed: new, moved, regraded, done (a record closed it) or dropped"
    ),
    text("action", "Action of the task, as in the schedule"),
    text("mechanism", "Damage mechanism of the task, as in the schedule"),
    day("planned_date_before", "Planned date in the earlier run"),
    day("planned_date_after", "Planned date in this run"),
    text("effectiveness_before", "Grade needed in the earlier run"),
    text("effectiveness_after", "Grade needed in this run"),
)
