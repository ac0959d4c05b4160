"""Scattered cells to a frame whose size follows the data, and not the farthest cell."""

from collections import defaultdict

import polars as pl

from rbi_calc.findings import ROW
from rbi_tasks.ingest.sources import limits

# Blank rows and columns this near the corner are kept, since a header is found by its neighbours.
_NEAR_ROWS = 200
_NEAR_COLUMNS = 100


class CellGrid:
    """The filled cells of a sheet. Rows count from 1, as an editor shows, and columns from 0."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.columns: dict[int, dict[int, str]] = defaultdict(dict)
        self.merged: set[str] = set()  # the columns in which a cell spans several rows

    def fill_down(self, top: int, bottom: int, place: int) -> None:
        """Give a merged cell's value to each row that it spans. Across columns it stays single."""
        value = self.columns.get(place, {}).get(top)
        if value is None:
            return
        self.columns[place].update(dict.fromkeys(range(top, bottom + 1), value))
        may_be_a_tag = any(character.isdigit() for character in value)  # a header has no digit
        if bottom > top and may_be_a_tag:
            self.merged.add(str(place))

    def last_row(self) -> int:
        """Return the number of the last row that has a value; 0 if there is none."""
        return max(map(max, self.columns.values()), default=0)

    def to_frame(self) -> pl.DataFrame:
        """Return the cells as a `RawTable` holds them. Refuse a sheet that is too large."""
        last_row = self.last_row()
        last_place = max(self.columns, default=-1)
        cure = "Delete stray cells, or export it as CSV."
        extent = last_row * (last_place + 1)
        limits.within(extent, limits.SHEET_CELLS, self._source, "cells in its used range", cure)
        limits.within(len(self.columns), limits.COLUMNS, self._source, "columns", cure)
        near_places = range(min(self.columns, default=0), min(last_place + 1, _NEAR_COLUMNS))
        near_rows = range(1, min(last_row, _NEAR_ROWS) + 1)
        places = sorted(set(near_places).union(self.columns))
        rows = sorted(set(near_rows).union(*self.columns.values()))
        filled = sum(map(len, self.columns.values()))
        limits.not_mostly_blank(len(rows), len(places), filled, self._source)
        return pl.DataFrame(
            [
                pl.Series(str(place), list(map(self.columns.get(place, {}).get, rows)), pl.String)
                for place in places
            ]
        ).with_columns(pl.Series(ROW, rows, pl.Int32))
