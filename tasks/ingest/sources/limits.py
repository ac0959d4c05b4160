"""How much input is taken. Each limit is well above what a million components need."""

from rbi_tasks.errors import Refused

FILE_BYTES = 4 * 2**30
UNPACKED_WORKBOOK_BYTES = 2**30
SHEET_CELLS = 100_000_000
BLANK_CELLS = 10_000_000  # beyond those of a table with one cell in ten filled
_CELLS_PER_FILLED = 10
ROWS = 100_000_000
COLUMNS = 5_000
CELL_CHARACTERS = 32_767  # the most that a spreadsheet cell holds


def within(amount: int, limit: int, source: str, what: str, cure: str) -> None:
    if amount > limit:
        raise Refused(f"{source} has {amount:,} {what}, and the limit is {limit:,}. {cure}")


def not_mostly_blank(rows: int, columns: int, filled: int, source: str) -> None:
    """A frame takes memory for its blank cells too."""
    if rows * columns > BLANK_CELLS + filled * _CELLS_PER_FILLED:
        raise Refused(
            f"{source} spreads {filled:,} values over {rows:,} rows and {columns:,} columns, and "
            f"the limit is {BLANK_CELLS:,} blank cells. Delete the stray cells to the right of "
            "the table."
        )
