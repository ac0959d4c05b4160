"""Joins on `KEY`. Keys are small numbers, so an index does the work and no frame is copied."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY


def attach(frame: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    """Return `frame` with the columns of `other`, which has at most one row for each `KEY`."""
    own = frame[KEY].to_numpy()
    theirs = other[KEY].to_numpy()
    other = other[[name for name in other.columns if name != KEY]]
    if np.array_equal(own, theirs):
        return frame.hstack(other)
    place_by_key = np.full(max(own.max(initial=0), theirs.max(initial=0)) + 1, np.nan)
    place_by_key[theirs] = np.arange(len(theirs))
    places = pl.Series(place_by_key[own], nan_to_null=True).cast(pl.UInt32)  # null gives blanks
    return frame.hstack(other[places])


def of_owner(components: pl.DataFrame, rows: pl.DataFrame, name: str) -> pl.Series:
    """Return the value in the column `name` of the component that each row belongs to."""
    return components[name][rows[KEY]]


def with_owner(rows: pl.DataFrame, components: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    """Return the rows with these columns of the component that each belongs to."""
    return rows.hstack([of_owner(components, rows, name) for name in names])
