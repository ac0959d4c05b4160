"""Rows of the input tables"""

from rbi_calc.findings.finding import Finding

_CHECK_BOTH = "Check both values and their units."

REQUIRED_VALUE = Finding(
    "missing_value",
    "error",
    "A required value is missing.",
    cure="Fill in {column_or_alternatives}.",
)
REQUIRED_FOR_THIS_KIND = Finding(
    "missing_value",
    "error",
    "A required value is missing.",
    cure="Fill in {column}: this kind of row needs it.",
)
CANNOT_BE_GRADED = Finding(
    "missing_value",
    "error",
    "Only a CUI inspection can be graded from coverage_pct alone.",
    cure="Give its technique, or a grade from A to E.",
)
OUT_OF_RANGE = Finding(
    "out_of_range",
    "error",
    "{column} must be a number {limits}.",
    cure="Check the value and its unit.",
)
IMPOSSIBLE_DATE = Finding(
    "impossible_date",
    "error",
    "{column} must lie in the years {first_year} to {last_year}.",
    cure="Correct it.",
)
ABOVE_ANOTHER = Finding(
    "inconsistent", "error", "{column} is above {other_column}.", cure=_CHECK_BOTH
)
NOT_BELOW_ANOTHER = Finding(
    "inconsistent", "error", "{column} is not below {other_column}.", cure=_CHECK_BOTH
)
NOT_AFTER_ITS_DATE = Finding(
    "inconsistent", "error", "{column} is not after the row's date.", cure="Correct one of them."
)
DIAMETER_TOO_SMALL = Finding(
    "inconsistent",
    "error",
    "{column} is too small for a wall of this thickness.",
    cure="Check its unit.",
)
DUPLICATE_ID = Finding(
    "duplicate_id",
    "error",
    "This {column} is on more than one row, and rbi cannot tell which is right.",
    cure="Keep one row, or give each its own id.",
)
UNKNOWN_COLUMN = Finding(
    "unknown_column",
    "warning",
    "{column} is not a column of {table} and is ignored.",
    cure="Check its spelling, or leave it out.",
)
MISSPELT_COLUMN = Finding(
    "unknown_column",
    "warning",
    "{column} is not a column of {table} and is ignored.",
    cure="Did you mean {similar_column}?",
)
NO_SUCH_COMPONENT = Finding(
    "orphan",
    "error",
    "No component has this {column}, so the row is set aside.",
    cure="Correct it, or add the component to the register.",
)
NO_SUCH_DEVICE_OR_BUNDLE = Finding(
    "orphan",
    "error",
    "No row of {register} has this {column}, so the row is set aside.",
    cure="Correct it, or add it there.",
)
DATED_AFTER_THE_ASSESSMENT = Finding(
    "after_as_of",
    "warning",
    "Dated after the assessment date, so not used.",
    cure="Correct the date if it is wrong.",
)
BRITTLE_FRACTURE_NOT_EVALUATED = Finding(
    "not_evaluated",
    "info",
    "Brittle fracture is not evaluated for steel components that have no "
    "critical_exposure_temperature_c.",
    cure="Give it for any that can be cold under pressure.",
)
CATEGORIES_REVERSED = Finding(
    "categories_reversed",
    "warning",
    "The consequence letters run against {consequence_column}: here A is the least and E the "
    "worst.",
    cure="If your site's A is the worst, turn the letters round under [sources.components.values].",
)
