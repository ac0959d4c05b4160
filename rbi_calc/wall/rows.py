"""Picking rows of a frame by masks and positions.

A polars query has a fixed cost, whatever the number of rows. These functions plan none, or one
only if it is needed.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray


def rows_at(rows: pl.DataFrame, places: NDArray[np.float64]) -> pl.DataFrame:
    """Return the rows at these places, and a row of blanks for each NaN."""
    return rows[pl.Series(places, nan_to_null=True).cast(pl.UInt32)]


def run_numbers(starts: pl.Series) -> NDArray[np.intp]:
    """Return, for each row, the number of its run from 0. `starts` marks each run's first row."""
    return np.cumsum(starts.to_numpy(), dtype=np.intp) - 1


def first_of_each(rows: pl.DataFrame, group: str) -> pl.DataFrame:
    """Return the first row of each run of equal values in `group`, a column of numbers from 0."""
    return rows[np.flatnonzero(np.diff(rows[group].to_numpy(), prepend=-1))]


def last_of_each(rows: pl.DataFrame, group: str) -> pl.DataFrame:
    """Return the last row of each run of equal values in `group`, a column of numbers from 0."""
    return rows[np.flatnonzero(np.diff(rows[group].to_numpy(), append=-1))]
