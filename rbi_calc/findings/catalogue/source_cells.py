"""Cells that cannot be read, or are in doubt"""

from rbi_calc.findings.finding import Finding

# Why a cell cannot be read
NOT_A_NUMBER = Finding(
    "unreadable_value",
    "error",
    "This is not a number.",
    cure="Write one number, or leave the cell blank.",
)
NOT_A_NUMBER_IN_UNIT = Finding(
    "unreadable_value",
    "error",
    "This is not a number.",
    cure="Write one number in {unit}, or leave the cell blank.",
)
NOT_A_NUMBER_WITH_UNIT = Finding(
    "unreadable_value",
    "error",
    "This is not a number.",
    cure="Write one number with its unit, or leave the cell blank.",
)
NOT_A_COUNT = Finding(
    "unreadable_value", "error", "This is not a number.", cure="Write a whole number."
)
NOT_WHOLE = Finding(
    "unreadable_value", "error", "This is not a whole number.", cure="Write a whole number."
)
NOT_A_DATE = Finding(
    "unreadable_value", "error", "This is not a date that exists.", cure="Write it as YYYY-MM-DD."
)
NOT_YES_OR_NO = Finding(
    "unreadable_value", "error", "This is not a yes or a no.", cure="Write yes or no."
)
NOT_A_CHOICE = Finding(
    "unreadable_value",
    "error",
    "This is not a known {column}.{did_you_mean}",
    cure="Use one of: {choices}.",
)
NOT_A_LIST_OF_CHOICES = Finding(
    "unreadable_value",
    "error",
    "This is not a list of known words.",
    cure="Use any of {choices}, joined by +.",
)
UNCALCULATED_FORMULA = Finding(
    "unreadable_value",
    "error",
    "This formula has no stored value.",
    cure='Open the workbook in Excel and save it, or map the column to "ignore".',
)
INSULATION_UNKNOWN = Finding(
    "unreadable_value", "error", "Its insulation is not known.", cure="Find out, and fill it in."
)

# What becomes of such a cell. The reason is the message of one of the entries above.
UNREADABLE = Finding("unreadable_value", "error", "{reason}")
UNREADABLE_UNDER_HEADER = Finding("unreadable_value", "error", '{reason} The header is "{header}".')
READ_AS_BLANK = Finding("unreadable_value", "warning", "{reason} It is read as blank.")
READ_AS_BLANK_UNDER_HEADER = Finding(
    "unreadable_value", "warning", '{reason} The header is "{header}". It is read as blank.'
)
STAND_IN = Finding("unreadable_value", "assumed", "{reason} Meanwhile, assumed {taken}.")
STAND_INS_OF_COLUMN = Finding(
    "unreadable_value",
    "warning",
    '{count:,} of the cells under "{header}", of which this is the first, cannot be read. '
    "{reason} Meanwhile, assumed {taken}.",
)

NOBODY_KNOWS = Finding(
    "assumed",
    "assumed",
    "Nobody knows {column}; assumed that there is none, which may understate the result.",
    cure="Find out, and fill it in.",
)
VAGUE_DATE = Finding(
    "vague_date", "info", "Some dates give only a year or a month, and are read as its first day."
)
FLUID_MAPPED = Finding(
    "fluid_mapped",
    "info",
    '"{value}" is modelled as {fluid}, here and in the rows below.',
    cure="Write another representative fluid if its boiling point is nearer.",
)
GIVEN_TWICE = Finding(
    "inconsistent",
    "error",
    '{column} is given twice, and "{header}" disagrees.',
    cure="Correct or clear one of them.",
)
MISSING_SAMPLES = Finding(
    "missing_sample",
    "info",
    "{count} of the samples from here on are error text or of bad quality, and count as missing.",
)
NO_GOOD_SAMPLE = Finding(
    "missing_sample",
    "error",
    "Every sample of this series is error text, so it has no value.",
    cure="Export it again.",
)
NO_LOSS_GIVEN = Finding(
    "no_loss_given",
    "warning",
    "No loss stands beside this wall, so the wall is taken as measured.",
    cure="If it is nominal, delete the row.",
)
IMPOSSIBLE_LOSS = Finding(
    "out_of_range",
    "error",
    "A loss must be from 0 to the whole wall beside it.",
    cure="Check the value and its unit.",
)
LOSSES_MAY_BE_FRACTIONS = Finding(
    "doubtful_value",
    "warning",
    "No loss in this column is over 1 %.",
    cure="If these are fractions of the wall, the POFs are far too low: multiply them by 100.",
)
