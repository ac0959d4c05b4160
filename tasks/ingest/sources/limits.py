"""How much input is taken. Given the memory, a million components stay well within each limit."""

import contextlib
from pathlib import Path

import psutil

from rbi_tasks.errors import Refused

FILE_BYTES = 4 * 2**30
UNPACKED_WORKBOOK_BYTES = 2**30
SHEET_CELLS = 100_000_000
BLANK_CELLS = 10_000_000  # beyond those of a table with one cell in ten filled
_CELLS_PER_FILLED = 10
MOST_ROWS = 100_000_000
ROWS_PER_GIB = 2_000_000  # a row takes up to some 500 bytes while it is read and validated
GRID_CELLS = 2_000_000  # of a sheet of thin areas' grids, as blocks
COLUMNS = 5_000
CELL_CHARACTERS = 32_767  # the most that a spreadsheet cell holds
QUOTED_CHARACTERS = 200  # of a cell, in a finding's value
SHOWN_CHARACTERS = 60  # of a cell or a header, inside a message
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """Return the memory of this machine, or of this container if that has less."""
    limits = [int(psutil.virtual_memory().total)]
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # there is no such file, or it says "max"
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(limits)


def rows_fit(rows: int, source: str, what: str = "rows") -> None:
    """Refuse more rows of one table than this machine's memory holds."""
    gib = memory_bytes() / 2**30
    most = int(gib * ROWS_PER_GIB)
    if most >= MOST_ROWS:
        within(rows, MOST_ROWS, source, what, "Leave out old history, or divide the study.")
    cure = (
        f"That is what {gib:.1f} GiB of memory holds, at {ROWS_PER_GIB:,} rows for each. Leave out "
        "old history, divide the study, or use a machine with more memory."
    )
    within(rows, most, source, what, cure)


def within(amount: int, limit: int, source: str, what: str, cure: str) -> None:
    """Refuse a source whose `amount` of `what`, such as columns, is over the limit."""
    if amount > limit:
        raise Refused(f"{source} has {amount:,} {what}, and the limit is {limit:,}. {cure}")


def not_mostly_blank(rows: int, columns: int, filled: int, source: str) -> None:
    """Refuse a table that is nearly all blank, since a frame takes memory for blanks too."""
    if rows * columns > BLANK_CELLS + filled * _CELLS_PER_FILLED:
        raise Refused(
            f"{source} spreads {filled:,} values over {rows:,} rows and {columns:,} columns, and "
            f"the limit is {BLANK_CELLS:,} blank cells. Delete the stray cells to the right of "
            "the table."
        )
