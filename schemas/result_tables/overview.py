"""The tables about a run as a whole."""

from rbi_calc.inputs.column import boolean, day, integer, number, text
from rbi_schemas.result_tables.shared import (
    AREA_RISK,
    COMPONENT,
    DF_TOTAL,
    FFS,
    FINANCIAL_RISK,
    MECHANISM,
    SAFETY_RISK,
    result_table,
)

FINDINGS = result_table(
    "findings",
    "One row for each thing that a person should look at.",
    text("severity", "error (a row was set aside), warning, assumed or info"),
    text("code", "The kind of finding"),
    text("table", "The input table"),
    text("source", "File and sheet, or query"),
    integer("row", "Line of a text file, row of a sheet, or record counted from 1"),
    text("column", "The column, by its name in the data dictionary"),
    text("value", "The value in question"),
    COMPONENT,
    text("message", "What is wrong, and what to do"),
    MECHANISM,
)

ASSUMPTIONS = result_table(
    "assumptions",
    "One row for each blank that a result rests on, with what filling it could gain.",
    COMPONENT,
    text("column", "The blank input"),
    text("favourable_value", "The best of the values tried; null if none was tried"),
    DF_TOTAL,
    number("df_favourable", "Total DF with that value"),
    number("df_saved", "The difference"),
    number("pof_saved", "The same as a POF"),
    number("cof_area_favourable_m2", "Consequence area with that value, if it bears on it", "m2"),
    number("cof_financial_favourable", "Financial consequence with that value"),
    number("area_risk_saved", "POF x the fall in area, in m2 per year"),
    number("financial_risk_saved", "POF x the fall in the financial consequence, per year"),
)

ROLLUPS = result_table(
    "rollups",
    "One row for each piece of equipment, loop and unit.",
    text("level", "equipment, loop or unit"),
    text("name", "Its id"),
    integer("components", "How many components it has"),
    integer("rejected", "How many of them the sums leave out"),
    integer("with_consequence", "How many have a consequence"),
    number("pof", "Sum of the POFs"),
    number("df_max", "Largest total DF"),
    AREA_RISK,
    FINANCIAL_RISK,
    text("risk_level", "The worst of its components'"),
    text("worst_component_id", "The component with the largest POF"),
    day("first_due_date", "The earliest due date"),
    FFS,
    SAFETY_RISK,
    integer("relief_devices", "How many relief devices it has"),
    number("relief_risk", "Their part of financial_risk"),
    integer("bundles", "How many tube bundles it has"),
    number("bundle_risk", "Their part of financial_risk"),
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
    boolean("crossed_target", "It has newly reached its target"),
    number("dnv_pof_before", "Largest DNV-RP-G101 PoF in the earlier run"),
    number("dnv_pof_after", "The same in this run"),
    day("due_date_before", "Due date in the earlier run"),
    day("due_date_after", "Due date in this run"),
    text("action_before", "Action in the earlier run"),
    text("action_after", "Action in this run"),
    number("cof_area_before", "Consequence area in the earlier run, in m2"),
    number("cof_area_after", "The same in this run"),
    number("cof_financial_before", "Financial consequence in the earlier run"),
    number("cof_financial_after", "The same in this run"),
)
