"""Joining per-component values onto a wide frame, without copying it."""

import polars as pl

from rbi_calc.expressions import KEY


def attach(frame: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    """Add the columns of `other`, which has at most one row per component."""
    matched = frame[[KEY]].join(other, on=KEY, how="left", maintain_order="left")
    return frame.hstack(matched.drop(KEY))


def of_owner(components: pl.DataFrame, rows: pl.DataFrame, name: str) -> pl.Series:
    """A column of `components`, for each of the rows that belong to them."""
    return components[name].gather(rows[KEY])
