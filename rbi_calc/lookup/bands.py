"""Tables whose rows or columns are bands of a quantity, read on the safe side.

A heading such as `>50 <=1000` states a band's own edges. A value on a shared edge or in a gap
takes the more severe neighbour, and a blank takes the most severe band of all.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.lookup.tables import LEVELS, table

_Indices = NDArray[np.intp]
# Where each row lies on one axis: a quantity, a (lowest, highest) pair, or a heading's word
Position = pl.Series | tuple[pl.Series, pl.Series]
_BEYOND_EVERY_EDGE = 1e300  # a blank may be anything from minus this to plus this
_EDGE = re.compile(r"([<>=]+)(-?[\d.]+)")


@dataclass(frozen=True)
class _Axis:
    """The row headings or the column headings of a table."""

    headings: list[str]

    def span(self, position: Position) -> tuple[_Indices, _Indices]:
        """Return the first and the last band that each row may lie in."""
        if isinstance(position, tuple):
            lowest, highest = position
        elif position.dtype.is_numeric():
            lowest = highest = position
        else:
            heading = position.cast(pl.String).cast(pl.Enum(self.headings))
            index = heading.to_physical().to_numpy().astype(np.intp)
            return index, index
        first, _ = self._neighbours(lowest, if_blank=-_BEYOND_EVERY_EDGE)
        _, last = self._neighbours(highest, if_blank=_BEYOND_EVERY_EDGE)
        return first, last

    def _neighbours(self, quantity: pl.Series, if_blank: float) -> tuple[_Indices, _Indices]:
        """Return the bands on either side of each value. Inside a band, both are that band."""
        values = np.nan_to_num(quantity.cast(pl.Float64).to_numpy(), nan=if_blank)
        lows, highs = zip(*map(_closed_edges, self.headings), strict=True)
        last_begun = np.searchsorted(lows, values, side="right") - 1
        first_unended = np.searchsorted(highs, values, side="left")
        return np.minimum(last_begun, first_unended), np.maximum(last_begun, first_unended)


@cache
def _closed_edges(heading: str) -> tuple[float, float]:
    """Return the lowest and the highest number that belong to a band."""
    low = -np.inf
    high = np.inf
    for sign, text in _EDGE.findall(heading):
        edge = float(text)
        is_included = "=" in sign
        if sign[0] in ">=":
            low = edge if is_included else float(np.nextafter(edge, np.inf))
        if sign[0] in "<=":
            high = edge if is_included else float(np.nextafter(edge, -np.inf))
    return low, high


@cache
def _load(name: str) -> tuple[_Axis, _Axis, NDArray[np.int8]]:
    """Return the two axes, and the worst cell of every rectangle as [top, bottom, left, right]."""
    rows = table(name)
    cells = np.array([list(map(_as_number, row[1:])) for row in rows.iter_rows()], dtype=np.int8)
    height, width = cells.shape
    worst = np.zeros((height, height, width, width), dtype=np.int8)
    for top in range(height):
        down = np.maximum.accumulate(cells[top:], axis=0)
        for left in range(width):
            worst[top, top:, left, left:] = np.maximum.accumulate(down[:, left:], axis=1)
    return _Axis(rows.to_series(0).to_list()), _Axis(rows.columns[1:]), worst


def _as_number(cell: str | int) -> int:
    return LEVELS.index(cell) if isinstance(cell, str) else cell


def worst_cell(name: str, row: Position, column: Position) -> pl.Series:
    """Return the most severe cell that each position may lie in. Levels are 0 none to 3 high."""
    rows, columns, worst = _load(name)
    top, bottom = rows.span(row)
    left, right = columns.span(column)
    return pl.Series(worst[top, bottom, left, right])
