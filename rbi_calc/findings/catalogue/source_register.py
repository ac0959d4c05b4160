"""Putting the registers together"""

from rbi_calc.findings.finding import Finding

ID_TWICE = Finding(
    "duplicate_id",
    "error",
    "This component_id is on more than one row, and rbi cannot tell which is right.",
    cure="Keep one row, or give each its own id.",
)
ROWS_DIFFER = Finding(
    "duplicate_id",
    "error",
    "This {id_column} is on more than one row, and they differ in {column}.",
    cure="Make them agree, or give each part its own id.",
)
ROWS_READ_AS_ONE = Finding(
    "repeated_row",
    "warning",
    "This component is on an earlier row too, and the two are read as one.",
    cure="If they are different parts, give each its own id.",
)
NO_PARTS = Finding(
    "no_parts",
    "warning",
    "No component is part of this equipment, so it is not assessed.",
    cure="Add its parts.",
)
UNUSED_SERVICE = Finding(
    "unused_mapping",
    "warning",
    "No component has this service.{did_you_mean}",
    cure="Correct its name under [services] in rbi.toml, or remove it.",
)
UNKNOWN_SCHEDULE = Finding(
    "unknown_schedule",
    "error",
    "There is no steel pipe of this NPS and schedule.",
    cure="Correct them, or give the wall thickness.",
)
UNKNOWN_TYPE = Finding(
    "unreadable_value",
    "error",
    "This names no type of Table 3.1; a pipe needs its size too.",
    cure="Use a type such as DRUM or PIPE-6, or map this word under [sources.components.values].",
)
UNKNOWN_GEOMETRY = Finding(
    "unreadable_value", "error", "This is not a known geometry.", cure="Use one of: {choices}."
)
ASSUMED_TYPE = Finding(
    "assumed",
    "assumed",
    "Its words do not say what it is part of; assumed a drum, or for a course the lowest.",
    cure="Give component_type.",
)
ASSUMED_HEAD = Finding(
    "assumed",
    "assumed",
    "Its words do not say what kind of head it is; assumed an elliptical one.",
    cure="Give geometry.",
)
BARE_WITH_INSULATION = Finding(
    "inconsistent",
    "warning",
    "It has an insulation thickness or code, but is marked as bare, so CUI is not evaluated.",
    cure="Correct one of them.",
)
ASSUMED_LARGER_RATE = Finding(
    "assumed",
    "assumed",
    "No rate is selected; assumed the larger of the register's long-term and short-term rates.",
    cure="Give corrosion_rate_mm_y to choose.",
)
ASSUMED_OVERHAUL = Finding(
    "assumed",
    "assumed",
    "The list does not say what was done at this test. It did not fail, so assumed that the device "
    "was overhauled, and that its interval runs from then.",
    cure="Give work_done to confirm it.",
)
