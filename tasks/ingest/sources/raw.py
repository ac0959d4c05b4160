"""What every source hands to the reading layer."""

from dataclasses import dataclass, field

import polars as pl

from rbi_calc.findings import ROW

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
    notes: list[tuple[str, str]] = field(default_factory=list)  # the code and text of warnings


def numbered(cells: pl.DataFrame, first_row: int = 1) -> pl.DataFrame:
    renamed = cells.rename({name: str(index) for index, name in enumerate(cells.columns)})
    return renamed.with_columns(
        pl.int_range(first_row, first_row + cells.height, dtype=pl.Int32, eager=True).alias(ROW)
    )


def cell_columns(cells: pl.DataFrame) -> list[str]:
    return [name for name in cells.columns if not name.startswith("_")]


def letter_of(index: int) -> str:
    """A for the first column, as a spreadsheet has it."""
    above, last = divmod(index, 26)
    return (letter_of(above - 1) if above else "") + chr(ord("A") + last)
