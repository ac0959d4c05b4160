"""How much input is taken. Each limit is well above what a million components need."""

from rbi_tasks.errors import Refused

FILE_BYTES = 4 * 2**30
UNPACKED_WORKBOOK_BYTES = 2**30
SHEET_CELLS = 100_000_000
ROWS = 100_000_000
COLUMNS = 5_000
CELL_CHARACTERS = 32_767  # the most that a spreadsheet cell holds


def within(amount: int, limit: int, source: str, what: str, cure: str) -> None:
    if amount > limit:
        raise Refused(f"{source} has {amount:,} {what}, and the limit is {limit:,}. {cure}")
