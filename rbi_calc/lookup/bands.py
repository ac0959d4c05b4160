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
# A quantity, a (lowest, highest) pair of them, or a word that names a heading.
Position = pl.Expr | tuple[pl.Expr, pl.Expr]


@dataclass(frozen=True)
class _Axis:
    headings: list[str]

    def span(self, frame: pl.DataFrame, position: Position) -> tuple[_Indices, _Indices]:
        """The first and last band that each row may lie in."""
        low, high = position if isinstance(position, tuple) else (position, position)
        lows = _values(frame, low)
        if not lows.dtype.is_numeric():
            index = lows.cast(pl.String).cast(pl.Enum(self.headings)).to_physical()
            at = index.to_numpy().astype(np.intp)
            return at, at
        highs = lows if high is low else _values(frame, high)
        first, _ = self._neighbours(np.nan_to_num(lows.cast(pl.Float64).to_numpy(), nan=-1e300))
        _, last = self._neighbours(np.nan_to_num(highs.cast(pl.Float64).to_numpy(), nan=1e300))
        return first, last

    def _neighbours(self, values: NDArray[np.float64]) -> tuple[_Indices, _Indices]:
        lows, highs = zip(*map(_closed_edges, self.headings), strict=True)
        last_begun = np.searchsorted(lows, values, side="right") - 1
        first_unended = np.searchsorted(highs, values, side="left")
        return np.minimum(last_begun, first_unended), np.maximum(last_begun, first_unended)


def _values(frame: pl.DataFrame, value: pl.Expr) -> pl.Series:
    return frame.with_columns(_value=value)["_value"]


@cache
def _closed_edges(heading: str) -> tuple[float, float]:
    low = -np.inf
    high = np.inf
    for sign, text in re.findall(r"([<>=]+)(-?[\d.]+)", heading):
        edge = float(text)
        if sign[0] != "<":
            low = edge if "=" in sign else float(np.nextafter(edge, np.inf))
        if sign[0] != ">":
            high = edge if "=" in sign else float(np.nextafter(edge, -np.inf))
    return low, high


@cache
def _load(name: str) -> tuple[_Axis, _Axis, NDArray[np.int8]]:
    """The axes, and the worst cell of every rectangle [row, row, column, column]."""
    rows = table(name)
    cells = np.array(
        [[LEVELS.index(c) if c in LEVELS else c for c in row[1:]] for row in rows.iter_rows()],
        dtype=np.int8,
    )
    height, width = cells.shape
    worst = np.zeros((height, height, width, width), dtype=np.int8)
    for top in range(height):
        down = np.maximum.accumulate(cells[top:], axis=0)
        for left in range(width):
            worst[top, top:, left, left:] = np.maximum.accumulate(down[:, left:], axis=1)
    return _Axis(rows.to_series(0).to_list()), _Axis(rows.columns[1:]), worst


def worst_cell(frame: pl.DataFrame, name: str, row: Position, column: Position) -> pl.Series:
    """The most severe cell that each row of `frame` may lie in; levels are 0 none to 3 high."""
    rows, columns, worst = _load(name)
    return pl.Series(worst[(*rows.span(frame, row), *columns.span(frame, column))])
