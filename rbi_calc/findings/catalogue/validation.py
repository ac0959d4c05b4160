"""Ids and units in the input rows"""

from rbi_calc.findings.finding import Finding

RESPELT_ID = Finding(
    "respelt_id",
    "info",
    "This id differs from the register's only in case or spacing, and is taken as that component.",
)
OUT_OF_RANGE_IN_ITS_UNIT = Finding(
    "out_of_range",
    "error",
    '"{header}" must be a number {limits}.',
    cure="Check the value.",
)
