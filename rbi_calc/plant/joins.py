"""Joining per-component values onto a wide frame, without copying it."""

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
    # Keys are small numbers, so an index does the work of a join. A null place gives blanks.
    place = np.full(max(own.max(initial=0), theirs.max(initial=0)) + 1, np.nan)
    place[theirs] = np.arange(len(theirs))
    places = pl.Series(place[own], nan_to_null=True).cast(pl.UInt32)
    return frame.hstack(other[places])


def of_owner(components: pl.DataFrame, rows: pl.DataFrame, name: str) -> pl.Series:
    """Return the value in the column `name` of the component that each row belongs to."""
    return components[name].gather(rows[KEY])
