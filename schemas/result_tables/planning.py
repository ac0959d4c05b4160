"""What is to come, and what to do about it."""

from rbi_calc.inputs.column import day, integer, number, text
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

FORECAST = result_table(
    "forecast",
    "One row for each component and year of the plan period, with no further inspection.",
    COMPONENT,
    day("date", "An anniversary of the assessment date"),
    DF_TOTAL,
    POF_PER_YEAR,
    integer("year", "Years from the assessment date"),
    number("df_with_plan", "Total DF if the planned inspections are done"),
)

PLAN = result_table(
    "plan",
    "One row for each component and mechanism that needs action; one row if it needs none.",
    COMPONENT,
    TARGET_DATE,
    ACTION,
    text("mechanism", "What to inspect for, or what calls for the review"),
    text("effectiveness", "Grade of inspection needed"),
    integer("inspections", "How many of that grade"),
    number("df_plan_without", "Total DF at the plan date with no inspection"),
    number("df_plan_with", "The same after all of the component's planned inspections"),
    text(
        "reason",
        "target_not_reached, target_reached_in_period, target_already_reached, "
        "inspection_cannot_hold_target or ffs_required",
    ),
    DUE_DATE,
    day("mechanism_due_date", "First day on which this mechanism alone reaches the target"),
    day("turnaround_date", "The last coming turnaround on or before the due date"),
    day("plan_date", "End of the plan period"),
    DF_TARGET,
    text(
        "target_basis",
        "Which target is strictest: df, pof, area_risk, financial_risk or default_df",
    ),
    number("df_plan_best", "Where inspection cannot hold the target: the DF after the most of it"),
)
