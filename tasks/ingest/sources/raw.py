"""What every source hands to the reading layer."""

from dataclasses import dataclass, field

import polars as pl

from rbi_calc.findings import ROW, Record

# For each row of a text file: how many cells its line had
WIDTH = "_width"


@dataclass(frozen=True)
class RawTable:
    """Cells in columns named "0", "1", ..., and each row's number as its editor shows it."""

    source: str
    cells: pl.DataFrame
    headers: list[str] | None = None  # None where the header is still among the rows
    # Of a workbook: the cells like 1.234 that are text. Every other one is a true number.
    dotted_texts: frozenset[str] | None = None
    merged: frozenset[str] = frozenset()  # the columns in which a cell spans several rows
    cut_short: bool = False  # the last line has no line end
    notes: list[Record] = field(default_factory=list)  # findings on the whole file or sheet


def numbered(cells: pl.DataFrame) -> pl.DataFrame:
    """Return the cells in columns named "0", "1", ..., with the rows numbered from 1."""
    renamed = cells.rename({name: str(index) for index, name in enumerate(cells.columns)})
    numbers = pl.int_range(1, cells.height + 1, dtype=pl.Int32, eager=True)
    return renamed.with_columns(numbers.alias(ROW))


def cell_columns(cells: pl.DataFrame) -> list[str]:
    """Return the names of the source's own columns, without those that rbi adds."""
    return [name for name in cells.columns if not name.startswith("_")]


def letter_of(index: int) -> str:
    """Return a column's letters as a spreadsheet has them: A for 0, and AA for 26."""
    above, last = divmod(index, 26)
    return (letter_of(above - 1) if above else "") + chr(ord("A") + last)
