"""Targets, the schedule and the budget"""

from rbi_calc.findings.finding import Finding

TARGET_NOT_APPLIED = Finding(
    "no_consequence",
    "warning",
    "{column} is neither given nor computed, so its risk target is not applied.",
    cure="Fill it in, or give representative_fluid.",
)
UNMEASURED_WALL = Finding(
    "unmeasured_wall",
    "warning",
    "At the rate in use, this wall is at its required thickness by the plan date, and it has "
    "no readings. Surveys are planned, but no repair until it is measured.",
    cure="Add its readings.",
)
WAITS_FOR_SERVICE = Finding(
    "waits_for_service",
    "info",
    "It is idle, so its tasks for {mechanism} wait for its return to service. The first is due by "
    "{due_date}: if that day has passed, do it before the restart.",
)
SCANS_PRESUMED = Finding(
    "scans_presumed",
    "warning",
    "No thinning inspection names its technique, so scans cannot be told from spot readings. On "
    "{count:,} of the components that are due scans, first {first_component}, recent A and B "
    "inspections are taken as those scans.",
    cure="Fill in technique: once any record has one, only those that name a scan count.",
)
SCAN_NOT_RECOGNISED = Finding(
    "scan_not_recognised",
    "warning",
    "On {count:,} of the components that are due scans, first {first_component}, a thinning "
    "inspection has a technique that rbi does not know.",
    cure="If it was a scan, write UT_SCAN or RT_PROFILE, so that it counts.",
)
BUDGET_EXCEEDED = Finding(
    "budget_exceeded",
    "warning",
    "In the budget year from {year_start}, the tasks that come first (fitness for service, "
    "thickness, interval, legal dates and repairs) alone cost {cost:,.10g}, and the budget is "
    "{budget:,.10g}. They stay funded, and nothing else is.",
    cure="Raise budget_per_year.",
)
BUDGET_EXCEEDED_WITH_RECORDED_WORK = Finding(
    "budget_exceeded",
    "warning",
    "In the budget year from {year_start}, the tasks that come first (fitness for service, "
    "thickness, interval, legal dates and repairs) alone cost {cost:,.10g}, on top of "
    "{spent:,.10g} of recorded work, and the budget is {budget:,.10g}. They stay funded, and "
    "nothing else is.",
    cure="Raise budget_per_year.",
)
WORK_NOT_FUNDED = Finding(
    "work_not_funded",
    "warning",
    "The budget puts off or leaves out work on {count:,} of the items, first on {first_items}. "
    "They will exceed their targets: df_with_funded in the forecast shows by how much.",
    cure="See the column funded in the schedule, or raise budget_per_year.",
)
