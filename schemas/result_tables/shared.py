"""The columns that several result tables have."""

from rbi_calc.inputs.column import Column, Table, boolean, day, number, text

RUN = (text("run_id", "The run that wrote the row"), day("as_of", "The assessment date"))
COMPONENT = text("component_id", "The component")
MECHANISM = text("mechanism", "The damage mechanism")
DF_TOTAL = number("df_total", "Total damage factor, Eq. 2.2 or 2.3")
POF_PER_YEAR = number(
    "pof",
    "Probability of failure (POF), in failures per year. It is a frequency, so it may exceed 1",
)
DF_TARGET = number("df_target", "Total DF at which the strictest target is reached")
TARGET_DATE = day(
    "target_date",
    "First day on which df_total reaches the target with no further inspection. Null if that "
    "is not in the plan period",
)
DUE_DATE = day("due_date", "Date by which to act: the target date, or at once if ffs_required")
ACTION = text("action", "What to do: none, inspect or engineering_review")
AREA_RISK = number("area_risk", "POF x cof_area_m2, in m2 per year")
FINANCIAL_RISK = number("financial_risk", "POF x cof_financial, in currency per year")
SAFETY_RISK = number("safety_risk", "POF x cof_injuries, in injuries per year")
COF_AREA = number(
    "cof_area_m2",
    "Consequence area: the larger of the damage and injury areas (4.11), or as given",
    "m2",
)
COF_FINANCIAL = number(
    "cof_financial",
    "Financial consequence, in currency: the sum of the five costs (4.12), or as given",
)
COF_INJURIES = number("cof_injuries", "Number of injuries: injury area x population_per_m2 (4.13)")
COF_SOURCES = tuple(
    text(f"cof_{kind}_source", f"Source of the {kind} consequence: given or calculated")
    for kind in ("area", "financial")
)
RISK_LEVEL = text("risk_level", "Level in the risk matrix. Null if there is no consequence")
FFS = boolean(
    "ffs_required",
    "A fitness-for-service assessment is needed: there are unrepaired cracks, a leak, a wall "
    "at its minimum or an unacceptable thin area, and no record answers it",
)


def rank(name: str, of: str) -> Column:
    """Declare a column that says how well another value is known: `of` names that value."""
    return text(name, f"Rank of the evidence for {of}: measured, given, modelled or assumed")


def result_table(name: str, meaning: str, *columns: Column) -> Table:
    """Declare a result table, which starts with `run_id` and `as_of`."""
    return Table(name, meaning, {"Columns": (*RUN, *columns)})
