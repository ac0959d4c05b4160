"""The one table interpolator: linear on every numeric axis, never across a word."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.findings.catalogue.corrosion_rates import ABOVE_TABLE, BELOW_TABLE
from rbi_calc.lookup.tables import table

Floats = NDArray[np.float64]
_Words = tuple[Any, ...]


@dataclass(frozen=True)
class Axis:
    """A numeric axis. `above` and `below` name the input to warn of past that end of the table."""

    value: pl.Expr
    above: str | None = None
    below: str | None = None


@dataclass(frozen=True)
class Grid:
    """A table's values at every combination of the points on its numeric axes."""

    points: tuple[Floats, ...]
    # One cell longer than `points` on each axis; the extra cell is the worst along that axis.
    values: Floats

    def at(self, *coordinates: Floats) -> Floats:
        """Return the interpolated values, for one array of coordinates on each axis.

        Outside the grid, the edge value holds. NaN takes the worst value along its axis.
        """
        neighbours = []  # on each axis: the cell below and the cell above, each with its weight
        for points, coordinate in zip(self.points, coordinates, strict=True):
            place = np.interp(coordinate, points, np.arange(len(points)))
            place[np.isnan(coordinate)] = len(points)
            lower = place.astype(np.intp)
            share = place - lower
            upper = lower + (share > 0)
            neighbours.append([(lower, 1 - share), (upper, share)])
        result = np.zeros(len(coordinates[0]))
        for corner in product(*neighbours):
            indices, weights = zip(*corner, strict=True)
            result += self.values[indices] * math.prod(weights)
        return result


@cache
def grids(name: str, by: tuple[str, ...], along: tuple[str, ...]) -> dict[_Words, Grid]:
    """Return a table's grid for each combination of its `by` words. Its last column is the value.

    Where `by` is not a column of the table, its words are the headings of the value columns.
    """
    rows = table(name)
    for heading in set(by) - set(rows.columns):
        index = [column for column in (*by, *along) if column != heading]
        rows = rows.unpivot(index=index, variable_name=heading)
    groups = rows.partition_by(by, as_dict=True) if by else {(): rows}
    return {words: _grid(group.sort(along), along) for words, group in groups.items()}


def _grid(rows: pl.DataFrame, along: Sequence[str]) -> Grid:
    points = tuple(np.unique(rows[axis].cast(pl.Float64).to_numpy()) for axis in along)
    shape = [len(on_axis) for on_axis in points]
    values = rows.to_series(-1).cast(pl.Float64).to_numpy().reshape(shape)
    for axis in range(len(points)):
        values = np.concatenate([values, values.max(axis, keepdims=True)], axis)
    return Grid(points, values)


@dataclass(frozen=True)
class Interpolation:
    """How to read one packaged table. `along` and `by` are keyed by the table's own columns."""

    table: str
    into: str  # the column to add, which the frame may not have yet
    along: Mapping[str, Axis]  # the numbers, between which it interpolates
    by: Mapping[str, pl.Expr] = field(default_factory=dict)  # the words, which choose a grid

    def add_to(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Add the table's value for each row, and the warnings of its axes.

        The value is null where the table has no grid for the row's words.
        """
        if frame.is_empty():
            return frame.with_columns(pl.lit(None, pl.Float64).alias(self.into))
        inputs = frame.select(self._inputs)
        coordinates = np.array([inputs[name].to_numpy() for name in self.along])
        result = np.full(frame.height, np.nan)
        is_below = np.zeros(coordinates.shape, dtype=bool)
        is_above = np.zeros(coordinates.shape, dtype=bool)
        grid_by_words = grids(self.table, tuple(self.by), tuple(self.along))
        for words, rows in _rows_by_words(inputs, list(self.by)):
            grid = grid_by_words.get(words)
            if grid is None:
                continue
            own = coordinates[:, rows]
            result[rows] = grid.at(*own)
            for axis, points in enumerate(grid.points):
                is_below[axis, rows] = own[axis] < points[0]
                is_above[axis, rows] = own[axis] > points[-1]
        frame = frame.hstack([pl.Series(self.into, result, nan_to_null=True)])
        warnings = self._warnings(is_below, is_above)
        return frame.with_columns(warnings) if warnings else frame

    @cached_property
    def _inputs(self) -> list[pl.Expr]:
        words = [word.alias(name) for name, word in self.by.items()]
        numbers = [axis.value.cast(pl.Float64).alias(name) for name, axis in self.along.items()]
        return words + numbers

    def _warnings(self, is_below: NDArray[np.bool_], is_above: NDArray[np.bool_]) -> list[pl.Expr]:
        """Return the flags of the rows that lie past an edge. The masks are [axis, row]."""
        title = self.table.rpartition("/")[2].replace("_", " ")
        flags = []
        for axis, below, above in zip(self.along.values(), is_below, is_above, strict=True):
            if axis.below and below.any():
                when = pl.lit(pl.Series(below))
                flags.append(BELOW_TABLE.where(when, axis.below, table_title=title))
            if axis.above and above.any():
                when = pl.lit(pl.Series(above))
                flags.append(ABOVE_TABLE.where(when, axis.above, table_title=title))
        return flags


def _rows_by_words(inputs: pl.DataFrame, by: list[str]) -> list[tuple[_Words, NDArray[np.uint32]]]:
    """Return each combination of the words in the columns `by`, with the rows that have it."""
    if all(inputs[name].n_unique() == 1 for name in by):
        words = tuple(inputs[name][0] for name in by)
        return [(words, np.arange(inputs.height, dtype=np.uint32))]
    groups = inputs[by].with_row_index().partition_by(by, as_dict=True, include_key=False)
    return [(words, group["index"].to_numpy()) for words, group in groups.items()]
