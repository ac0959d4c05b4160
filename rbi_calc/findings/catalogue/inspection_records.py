"""Inspection records"""

from rbi_calc.findings.finding import Finding

COMPONENT_REJECTED = Finding(
    "component_rejected",
    "info",
    "Not used, because its component is rejected.",
)
BEFORE_SERVICE = Finding(
    "before_service",
    "warning",
    "Dated before service_start_date, so it is taken to be of a replaced part and is not used.",
    cure="Correct one of the dates if that is wrong.",
)
MISFILED_CRACKS = Finding(
    "unused_value",
    "warning",
    "These cracks raise no DF.",
    cure="Record them under their cracking mechanism.",
)
COPY = Finding(
    "repeated_row",
    "info",
    "A copy of an earlier row, so it is counted once.",
)
FURTHER_INSPECTION = Finding(
    "assumed",
    "assumed",
    "The same as an earlier row; assumed to be a further inspection, which earns its own credit.",
    cure='Delete it if it is a copy, or set repeated_inspections = "once".',
)
ALREADY_ON_RECORD = Finding(
    "repeated_row",
    "info",
    "This inspection is on record already, so it is credited once.",
)
UNKNOWN_TECHNIQUE = Finding(
    "unknown_technique",
    "warning",
    "This technique is not in the table of scopes, so it earns no grade and a stated one is "
    "not checked.",
    cure="Use one such as VT, UT_SPOT, UT_SCAN, RT_PROFILE, WFMT or PT.",
)
GRADED_FROM_SCOPE = Finding(
    "assumed",
    "assumed",
    "Graded from its technique and coverage; assumed that the other work and the follow-up of "
    "that grade were done.",
    cure="Give effectiveness to confirm it.",
)
GRADE_NOT_SUPPORTED = Finding(
    "grade_not_supported",
    "warning",
    "Its technique and coverage support only grade {grade}. The stated grade is used, so the "
    "DF may be too low.",
    cure="Check the record.",
)
