"""The tables about a run as a whole."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import (
    COMPONENT,
    DF_TOTAL,
    MECHANISM,
    result_table,
)

FINDINGS = result_table(
    "findings",
    "One row for each thing that a person should look at.",
    text(
        "severity", "Severity of the finding: error (a row was set aside), warning, assumed or info"
    ),
    text("code", "Code for the kind of finding"),
    text("table", "Input table that the finding is about"),
    text("source", "File and sheet, or query, that the row came from"),
    integer("row", "Line of a text file, row of a sheet, or record counted from 1"),
    text("column", "Input column that the finding is about"),
    text("value", "Value that the finding is about"),
    COMPONENT,
    text("message", "What is wrong, and what to do"),
    MECHANISM,
)

ASSUMPTIONS = result_table(
    "assumptions",
    "One row for each blank that a result rests on, with what filling it could gain.",
    COMPONENT,
    text("column", "Input column that is blank"),
    text(
        "favourable_value",
        "Most favourable of the values that were tried for the blank. Null if none was tried",
    ),
    DF_TOTAL,
    number("df_favourable", "Total DF with favourable_value"),
    number("df_saved", "df_total minus df_favourable"),
    number("pof_saved", "Fall in the POF with favourable_value, per year"),
    number(
        "cof_area_favourable_m2",
        "Consequence area with favourable_value, if the input affects it",
        "m2",
    ),
    number("cof_financial_favourable", "Financial consequence with favourable_value"),
    number("area_risk_saved", "POF x the fall in the consequence area, in m2 per year"),
    number(
        "financial_risk_saved", "POF x the fall in the financial consequence, in currency per year"
    ),
)

ROLLUPS = result_table(
    "rollups",
    "One row for each piece of equipment, loop and unit.",
    text("level", "Kind of group: equipment, loop or unit"),
    text("name", "Id of the equipment, loop or unit"),
    integer("components", "Number of components in the group"),
    integer("rejected", "Number of rejected components, which the sums leave out"),
    integer("with_consequence", "Number of components that have a consequence"),
    number("pof", "Sum of the components' POFs, per year"),
    number("df_max", "Largest total DF among the components"),
    number("area_risk", "Sum of the components' area_risk, in m2 per year"),
    number(
        "financial_risk",
        "The components' financial_risk, plus relief_risk and bundle_risk, in currency per year",
    ),
    text("risk_level", "Worst risk level among the components"),
    text("worst_component_id", "The component with the largest POF"),
    day("first_due_date", "Earliest due date in the group"),
    boolean("ffs_required", "At least one component needs a fitness-for-service assessment"),
    number("safety_risk", "Sum of the components' safety_risk, in injuries per year"),
    integer("relief_devices", "Number of relief devices in the group"),
    number("relief_risk", "Sum of the relief devices' financial_risk, in currency per year"),
    integer("bundles", "Number of tube bundles in the group"),
    number(
        "bundle_risk",
        "Sum of the bundles' yearly_risk (not their financial_risk), in currency per year",
    ),
)

CHANGES = result_table(
    "changes",
    "One row for each component whose result, due date or action moved since the run before.",
    COMPONENT,
    number("df_before", "Total DF in the earlier run"),
    number("df_after", "Total DF in this run"),
    text("cause", "What differs between the runs, in words"),
    number("pof_before", "POF in the earlier run"),
    number("pof_after", "POF in this run"),
    boolean("crossed_target", "The component has reached its target since the earlier run"),
    number("dnv_pof_before", "Largest DNV-RP-G101 PoF in the earlier run"),
    number("dnv_pof_after", "Largest DNV-RP-G101 PoF in this run"),
    day("due_date_before", "Due date in the earlier run"),
    day("due_date_after", "Due date in this run"),
    text("action_before", "Action in the earlier run"),
    text("action_after", "Action in this run"),
    number("cof_area_before", "Consequence area in the earlier run, in m2"),
    number("cof_area_after", "Consequence area in this run, in m2"),
    number("cof_financial_before", "Financial consequence in the earlier run"),
    number("cof_financial_after", "Financial consequence in this run"),
)
