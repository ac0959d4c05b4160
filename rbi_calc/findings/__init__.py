"""Findings: things that a person should look at.

Each is declared once in `catalogue`, as a `Finding`, and raised through that entry's methods.
"""

from rbi_calc.findings.blanks import assumed
from rbi_calc.findings.finding import Finding
from rbi_calc.findings.flags import collect, flag_names, flags_of, rests_on_a_guess
from rbi_calc.findings.table import (
    ORIGINS,
    ROW,
    SCHEMA,
    SEVERITIES,
    SOURCE,
    Record,
    Severity,
    at_origin,
    gather,
    of_records,
    row_of,
)

FFS_REQUIRED = "ffs_required"  # the code that several findings share, and a column of `pof`

__all__ = [
    "FFS_REQUIRED",
    "ORIGINS",
    "ROW",
    "SCHEMA",
    "SEVERITIES",
    "SOURCE",
    "Finding",
    "Record",
    "Severity",
    "assumed",
    "at_origin",
    "collect",
    "flag_names",
    "flags_of",
    "gather",
    "of_records",
    "rests_on_a_guess",
    "row_of",
]
