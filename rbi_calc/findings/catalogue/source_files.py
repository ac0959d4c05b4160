"""Source files, sheets and columns"""

from rbi_calc.findings.finding import Finding

GUESSED_ENCODING = Finding(
    "guessed_encoding",
    "warning",
    "{file} is not clean UTF-8, and is read as {encoding}.",
    cure='If its text looks wrong, set encoding = "..." in rbi.toml.',
)
EMPTY_FORMULA = Finding(
    "empty_formula",
    "warning",
    "{count:,} of the cells, first {first_cell}, hold an empty text, and are read as blank. In an "
    ".xls file a formula that was never calculated looks the same.",
    cure="Open it in Excel, and save it as .xlsx.",
)
NO_LINE_END = Finding(
    "no_line_end",
    "warning",
    "The file stops after this value with no line end, so the value may be cut short.",
    cure="Check it, and end the line.",
)
FILLED_DOWN = Finding(
    "filled_down",
    "warning",
    "A blank {columns} is taken to repeat the one above it.",
    cure="To confirm that, list it under fill_down in rbi.toml.",
)
NOT_A_TABLE_OF_RECORDS = Finding(
    "missing_column",
    "error",
    "No header is read as {column}, so none of its {table} is used. It needs the columns "
    "{required}.",
    cure="Add them, map them under [sources.{table}], or rename it.",
)
IGNORED_HEADER_ABSENT = Finding(
    "unused_mapping",
    "warning",
    "rbi.toml ignores this header, but the source does not have it.",
    cure="Remove the key.",
)
# In these two, the reason is the `note` of the column in the source's layout.
UNREAD_COLUMN = Finding(
    "unknown_column",
    "warning",
    "A column is not read. {reason}",
    cure='To use it, map it in rbi.toml; to leave it out for good, map it to "ignore".',
)
UNREAD_HARMLESS_COLUMN = Finding("unknown_column", "info", "A column is not read. {reason}")
NOMINAL_READINGS = Finding(
    "nominal_readings",
    "warning",
    "In this column every value equals the furnished wall, so it may be nominal and not measured.",
    cure="If so, the POFs may be too low; leave it out.",
)
UNREAD_FILE = Finding(
    "unused_file",
    "warning",
    "This file is in the study's folder but is not read.",
    cure="If it is an input, list it under [[sources.<table>]] in rbi.toml; a table with any "
    "source there reads no other file. It must be CSV, Excel or Parquet.",
)
UNOPENED_WORKBOOK = Finding(
    "unused_file",
    "warning",
    "{why_it_cannot_be_opened} If it holds an input, this run lacks that.",
)
UNREAD_SHEET = Finding(
    "unused_sheet",
    "warning",
    "This sheet is not read.",
    cure="If it is an input, name it after its table, or add a source with its path and sheet to "
    "rbi.toml.",
)
