"""Rows of a source that are left out, or have the wrong shape"""

from rbi_calc.findings.finding import Finding

ABOVE_HEADER = Finding("above_header", "info", "Above the header, so it is not read as data.")
NOT_DATA = Finding(
    "not_data", "info", "A repeated header, help text, note or total, so it is not read as data."
)
FILLER_ROW = Finding("filler_row", "info", "This row holds nothing for {table}, so it is not read.")
IN_NO_SERIES = Finding(
    "filler_row", "info", "This row has no value in any survey or series, so it is not read."
)
OUTSIDE_RANGE = Finding(
    "outside_range",
    "warning",
    "{count:,} rows, of which this is the first, lie outside first_row and last_row in rbi.toml, "
    "and are not read.",
    cure="Widen the range if the table has grown.",
)
UNKNOWN_TAG = Finding(
    "unknown_tag",
    "warning",
    "This tag is not mapped, so its {count:,} samples are not used.",
    cure="Add it under [sources.process.tags].",
)
TOO_MANY_CELLS = Finding(
    "too_many_cells",
    "error",
    "This line has more cells than the header.",
    cure="Put quotes around any value that holds the separator, such as a decimal comma.",
)
LINE_CUT_SHORT = Finding(
    "too_few_cells", "error", "The file ends in the middle of this line.", cure="Export it again."
)
TOO_FEW_CELLS = Finding(
    "too_few_cells",
    "warning",
    "This line has fewer cells than the header, so the last ones are read as blank.",
    cure="Check that none is missing.",
)
