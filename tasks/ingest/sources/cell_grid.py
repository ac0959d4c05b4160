"""Scattered cells to a frame whose size follows the data, and not the farthest cell."""

from collections import defaultdict

import polars as pl

from rbi_calc.findings import ROW
from rbi_tasks.ingest.sources import limits

# blank ones this near the corner are kept: layouts use them
_NEAR_ROWS = 200
_NEAR_COLUMNS = 100


class CellGrid:
    """Rows count from 1, as an editor shows them, and columns from 0."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.columns: dict[int, dict[int, str]] = defaultdict(dict)
        self.merged: set[str] = set()  # the columns in which a cell spans several rows

    def fill_down(self, top: int, bottom: int, place: int) -> None:
        """A merged cell counts for every row that it spans. Across columns it stays one value."""
        if (value := self.columns.get(place, {}).get(top)) is not None:
            self.columns[place].update(dict.fromkeys(range(top, bottom + 1), value))
            # A header that spans its own rows is no tag.
            if bottom > top and any(character.isdigit() for character in value):
                self.merged.add(str(place))

    def last_row(self) -> int:
        return max(map(max, self.columns.values()), default=0)

    def to_frame(self) -> pl.DataFrame:
        last_row = self.last_row()
        last_place = max(self.columns, default=-1)
        cure = "Delete stray cells, or export it as CSV."
        extent = last_row * (last_place + 1)
        limits.within(extent, limits.SHEET_CELLS, self._source, "cells in its used range", cure)
        limits.within(len(self.columns), limits.COLUMNS, self._source, "columns", cure)
        near = range(min(self.columns, default=0), min(last_place + 1, _NEAR_COLUMNS))
        places = sorted({*self.columns, *near})
        rows = sorted(set(range(1, min(last_row, _NEAR_ROWS) + 1)).union(*self.columns.values()))
        filled = sum(map(len, self.columns.values()))
        limits.not_mostly_blank(len(rows), len(places), filled, self._source)
        return pl.DataFrame(
            [
                pl.Series(str(place), list(map(self.columns.get(place, {}).get, rows)), pl.String)
                for place in places
            ]
        ).with_columns(pl.Series(ROW, rows, pl.Int32))
