"""The one table interpolator: linear on every numeric axis, never across a word."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.findings import warning
from rbi_calc.lookup.tables import table

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Axis:
    """A numeric axis. `above` and `below` name the input to warn of past that end of the table."""

    value: pl.Expr
    above: str | None = None
    below: str | None = None


@dataclass(frozen=True)
class Grid:
    points: tuple[Floats, ...]
    # One cell longer than `points` on each axis; the extra cell is the worst along that axis.
    values: Floats

    def at(self, *coordinates: Floats) -> Floats:
        """Hold the edge value outside the grid; take the worst along an axis that is NaN."""
        corners = []
        for points, coordinate in zip(self.points, coordinates, strict=True):
            place = np.interp(coordinate, points, np.arange(len(points)))
            place[np.isnan(coordinate)] = len(points)
            lower = place.astype(np.intp)
            share = place - lower
            corners.append(((lower, 1 - share), (lower + (share > 0), share)))
        result = np.zeros(len(coordinates[0]))
        for corner in product(*corners):
            indices, weights = zip(*corner, strict=True)
            result += self.values[indices] * np.prod(weights, axis=0)
        return result


@cache
def grids(name: str, by: tuple[str, ...], along: tuple[str, ...]) -> dict[tuple[Any, ...], Grid]:
    """A table's grid for each combination of its `by` words. The value is its last column.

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
    values = rows.to_series(-1).cast(pl.Float64).to_numpy().reshape([len(p) for p in points])
    for axis in range(len(points)):
        values = np.concatenate([values, values.max(axis, keepdims=True)], axis)
    return Grid(points, values)


def interpolate(
    frame: pl.DataFrame,
    name: str,
    into: str,
    along: Mapping[str, Axis | pl.Expr],
    by: Mapping[str, pl.Expr] | None = None,
) -> pl.DataFrame:
    """Add the table's value for each row; null where the table has no grid for the row's words."""
    by = by or {}
    if frame.is_empty():
        return frame.with_columns(pl.lit(None, pl.Float64).alias(into))
    axes = {key: axis if isinstance(axis, Axis) else Axis(axis) for key, axis in along.items()}
    inputs = frame.with_columns(
        **by, **{key: axis.value.cast(pl.Float64) for key, axis in axes.items()}
    )[[*by, *axes]]
    coordinates = [inputs[key].to_numpy() for key in axes]
    result = np.full(frame.height, np.nan)
    outside = np.zeros((len(axes), 2, frame.height), dtype=bool)
    known = grids(name, tuple(by), tuple(axes))
    for words, rows in _rows_by_words(inputs, list(by)):
        if (grid := known.get(words)) is None:
            continue
        here = [coordinate[rows] for coordinate in coordinates]
        result[rows] = grid.at(*here)
        for index, (points, coordinate) in enumerate(zip(grid.points, here, strict=True)):
            outside[index, 0, rows] = coordinate < points[0]
            outside[index, 1, rows] = coordinate > points[-1]
    label = name.rpartition("/")[2].replace("_", " ")
    warnings = [
        warning(
            "outside_table",
            pl.lit(pl.Series(outside[index, end])),
            f"{column} is {side} the {label} table, so its edge value is used and may be too "
            "low. Have a corrosion specialist assign the value.",
            column,
        )
        for index, axis in enumerate(axes.values())
        for end, (side, column) in enumerate([("below", axis.below), ("above", axis.above)])
        if column and outside[index, end].any()
    ]
    return frame.with_columns(pl.Series(into, result, nan_to_null=True), *warnings)


def _rows_by_words(
    inputs: pl.DataFrame, by: list[str]
) -> list[tuple[tuple[Any, ...], NDArray[np.uint32]]]:
    if not by:
        return [((), np.arange(inputs.height, dtype=np.uint32))]
    if all(inputs[name].n_unique() == 1 for name in by):
        return [(inputs[by].row(0), np.arange(inputs.height, dtype=np.uint32))]
    groups = inputs[by].with_row_index().partition_by(by, as_dict=True, include_key=False)
    return [(words, group["index"].to_numpy()) for words, group in groups.items()]
