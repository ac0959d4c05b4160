"""Picking out components by their `KEY`, in ways that plan no polars query of their own."""

import polars as pl

from rbi_calc.expressions import KEY


def is_among(keys: pl.Series) -> pl.Expr:
    """Return whether a row's component is one of these."""
    return pl.col(KEY).is_in(pl.lit(keys).implode())


def keys_of(rows: pl.DataFrame, mechanism: str) -> pl.Series:
    """Return the `KEY` of each row of that mechanism."""
    return rows[KEY].filter(rows["mechanism"] == mechanism)
