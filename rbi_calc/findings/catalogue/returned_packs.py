"""Returned field packs"""

from rbi_calc.findings.finding import Finding

DATE_IN_DOUBT = Finding(
    "unreadable_value",
    "error",
    "This date could be read in two ways.",
    cure='Write it as YYYY-MM-DD. The header is "{header}".',
)
NUMBER_IN_DOUBT = Finding(
    "unreadable_value",
    "error",
    "This number could be read in two ways.",
    cure='Type it again, as a number. The header is "{header}".',
)
UNIT_IN_DOUBT = Finding(
    "unreadable_value",
    "error",
    "Its header has no unit that rbi knows.",
    cure='Give the header back its unit. The header is "{header}".',
)
LEFT_BLANK = Finding(
    "left_blank",
    "warning",
    "{entry} is blank. The inspection earns its credit as if it found nothing, and notes are not "
    "read.",
    cure="Ask the crew what it found, and fill that in.",
)
REPEATED_ENTRY = Finding(
    "repeated_row",
    "info",
    "Another returned field pack has this very entry, so it is counted once.",
)
MISPLACED_PACK = Finding(
    "unused_file",
    "warning",
    "This field pack has entries, but is not read here.",
    cure="Move it to {folder}/.",
)
NOT_A_PACK = Finding(
    "unused_file",
    "warning",
    "This is no field pack that rbi can read, so it is not read.",
    cure="Save a pack as .xlsx, with the names of its sheets unchanged. List any other input in "
    "rbi.toml.",
)
UNKNOWN_SHEET = Finding(
    "unused_sheet",
    "warning",
    "A field pack has no sheet of this name, so it is not read.",
    cure="Give it back its name.",
)
