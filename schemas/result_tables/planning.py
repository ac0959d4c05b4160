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
    number("df_with_plan", "Total DF if the whole schedule is done, repairs too"),
    number("df_with_funded", "The same with only the funded tasks, on the days that they get"),
)

PLAN = result_table(
    "plan",
    "One row for each component and mechanism that needs action; one row if it needs none.",
    COMPONENT,
    TARGET_DATE,
    ACTION,
    text("mechanism", "What to inspect for, or what calls for the review"),
    text("effectiveness", "The best grade among its inspections"),
    integer("inspections", "How many are scheduled"),
    number("df_plan_without", "Total DF at the plan date with no inspection"),
    number("df_plan_with", "The same after all of the component's planned inspections"),
    text(
        "reason",
        "target_not_reached, target_reached_in_period, target_already_reached, "
        "inspection_cannot_hold_target or ffs_required; idle or decision_in_force where a record "
        "is why there is no task",
    ),
    DUE_DATE,
    day("mechanism_due_date", "First day on which this mechanism alone reaches the target"),
    day("turnaround_date", "The last turnaround in time, if the first inspection would do there"),
    day("plan_date", "End of the plan period"),
    DF_TARGET,
    text(
        "target_basis",
        "Which target is strictest: df, pof, area_risk, financial_risk, safety_risk or default_df",
    ),
    number("df_plan_best", "Where inspection cannot hold the target: the DF after the most of it"),
    text("basis", "What sets the due date, as in the schedule"),
    day("repair_date", "When inspection stops buying time, or a CML reaches its minimum"),
    day("code_due_date", "The longest interval under API 510, 570 or 653, for comparison"),
    boolean("code_overdue", "That date has passed"),
    day("code_visual_date", "The code's date for the next external visual, if one is on record"),
)

_RISK_MEASURE = text(
    "risk_measure", "financial_risk, area_risk or pof: the first that all components have"
)
_COST_UNIT = text("cost_unit", "currency; or points of effort, where `[costs]` is not given")
_YEAR = integer("year", "Year of the plan, from 0, counted from the assessment date")
_BUDGET_YEAR = integer("budget_year", "The calendar year in which its budget year begins")
_PLANNED = day("planned_date", "The day on which it is to be done")
_TURNAROUND = boolean("at_turnaround", "That day is a turnaround of its unit")
_OUTAGE = boolean("needs_outage", "It needs entry, and no turnaround comes in time")
_ACCESS = text("access", "intrusive (entry, or insulation off) or non_intrusive")

SCHEDULE = result_table(
    "schedule",
    "One row for each dated task: fitness for service, then overdue work by risk, then by date.",
    text("task_id", "The same from run to run"),
    text("component_id", "The component, relief device or bundle"),
    text("equipment_id", "As given"),
    text("unit", "As given"),
    text("description", "As given"),
    text("package_id", "The tasks of one piece of equipment on one day"),
    text(
        "action",
        "inspect, repair_or_replace, engineering_review or reduce_consequence; overhaul for a "
        "relief device, and replace for a bundle",
    ),
    text("mechanism", "What to inspect for, or what calls for the work"),
    text("effectiveness", "Grade needed: A, B or C"),
    text("technique", "One way to earn that grade"),
    number("coverage_pct", "A coverage that earns it", "%"),
    _ACCESS,
    text("scope", "What to do, in words"),
    day("due_date", "The latest day. A planned date after it is work that is put off or deferred"),
    _PLANNED,
    day("overdue_since", "The day on which it first fell due, if that is today or past"),
    text("basis", f"The kind of limit that it answers to: {_any_of(Basis)}"),
    number("df_before", "Total DF on the due date, without this task"),
    number("df_after", "The same with it"),
    number("risk_removed", "Summed over the rest of the period, on top of the tasks before it"),
    number("cost", "Its own, and its share of the package's cost of access"),
    boolean("funded", "Within the budget; always true with none"),
    text("method", "api581 or dnv_g101"),
    _YEAR,
    _TURNAROUND,
    _OUTAGE,
    boolean("provisional", "An earlier inspection of the mechanism will settle it"),
    number("risk", "Its component's risk today, per year"),
    _RISK_MEASURE,
    number("access_cost", "Its share of the cost of access"),
    _COST_UNIT,
    boolean("holds_target", "False where this inspection or overhaul will not hold the target"),
    _BUDGET_YEAR,
    text("cause", f"Why it is there, which `rbi explain` spells out: {_any_of(Cause)}"),
    text("timing", f"Why it is planned for that day: {_any_of(Timing)}"),
    day("deadline", "A thickness, interval or legal date that it meets, which no budget moves"),
    number("years_counted", "Over which `risk_removed` is summed", "years"),
    number("risk_per_df", "Its component's risk per year for a DF of 1"),
    boolean("deferred", "A decision has put it off. Its due date stays"),
    number("risk_added", "By that deferral: what the task would have removed while it waits"),
)

PACKAGES = result_table(
    "packages",
    "One row for the tasks of each piece of equipment that are done on one day.",
    text("package_id", "The equipment and the day"),
    text("equipment_id", "As given"),
    text("unit", "As given"),
    _PLANNED,
    day("due_date", "The earliest of its tasks'"),
    _YEAR,
    _TURNAROUND,
    _OUTAGE,
    _ACCESS,
    integer("tasks", "How many it has"),
    number("cost", "Of all its tasks, with access"),
    number("access_cost", "Of access alone"),
    _COST_UNIT,
    number("risk_removed", "By all its tasks"),
    boolean("funded", "All its tasks are"),
    _BUDGET_YEAR,
)

BUDGET = result_table(
    "budget",
    "Under a budget: one row for each of some 20 budgets, with the risk that it leaves.",
    number("budget_per_year", "The budget"),
    number("spend", "Over the whole period, with the tasks that come first"),
    number("risk_left", "Summed over the period"),
    number("risk_left_bound", "No choice of these tasks leaves less"),
    number("gap", "The share of the best possible gain that this choice may miss"),
    boolean("chosen", "This is the study's own budget"),
    _RISK_MEASURE,
    _COST_UNIT,
    number("spent_this_year", "On the work that is recorded in the current budget year"),
)

TASK_CHANGES = result_table(
    "task_changes",
    "One row for each task that differs from the run before.",
    text("task_id", "The task"),
    COMPONENT,
    text("change", "new, moved, regraded, done (a record closed it) or dropped"),
    text("action", "As in the schedule"),
    text("mechanism", "As in the schedule"),
    *(day(f"planned_date_{side}", f"Planned date {side}") for side in ("before", "after")),
    *(text(f"effectiveness_{side}", f"Grade {side}") for side in ("before", "after")),
)
