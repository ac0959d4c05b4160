"""A sheet's cells as text, as its user sees them.

An error, a formula that was never calculated and a merged cell must not pass for blank, nor 5 %
for 0.05: each of those could lower a POF unseen.
"""

import re
from datetime import date, datetime, time, timedelta

from rbi_calc.findings import Record
from rbi_tasks.ingest.sources.cell_grid import CellGrid

UNCALCULATED = "#UNCALCULATED"
_DOTTED = re.compile(r"\s*[-+]?\d{1,3}\.\d{3}\s*")
_DAY_ZERO = date(1899, 12, 31)


def shows_percent(number_format: str) -> bool:
    """Return whether a number format shows 0.05 as 5 %. A sign in quotes does not."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


class SheetCells(CellGrid):
    """The cells of a workbook's sheet, each turned to text as it is put in."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self.dotted_texts: set[str] = set()  # text such as 1.234, whose dot may mark thousands
        self.notes: list[Record] = []  # as in `RawTable`

    def put(self, row: int, place: int, value: object, *, percent: bool = False) -> None:
        """Store a cell as text. A number keeps the 15 figures that a spreadsheet shows."""
        match value:
            case None | "":
                return
            case str():
                text = value
                if _DOTTED.fullmatch(text):
                    self.dotted_texts.add(text.strip())
            case bool():
                text = str(value).lower()
            case int() | float():
                text = f"{value * 100:.12g}%" if percent else f"{value:.15g}"
            case time():
                text = str(datetime.combine(_DAY_ZERO, value))
            case timedelta():
                text = str(datetime.combine(_DAY_ZERO, time()) + value)
            case _:
                text = str(value)
        self.columns[place][row] = text
