"""Dates as day numbers, and the yearly dates of a plan."""

from datetime import date

import numpy as np
import polars as pl

from rbi_calc.lookup.grid import Floats

_EPOCH = date(1970, 1, 1)


def day_of(when: date) -> float:
    """Return the day number of a date: the days since 1 January 1970."""
    return float((when - _EPOCH).days)


def as_dates(days: Floats) -> pl.Series:
    """Return day numbers as dates. NaN becomes null."""
    return pl.Series(np.asarray(days), nan_to_null=True).cast(pl.Int32).cast(pl.Date)


def anniversaries(as_of: date, years: int) -> list[date]:
    """Return `as_of` and its next `years` anniversaries. 29 February becomes the 28th."""
    offsets = pl.Series([f"{year}y" for year in range(years + 1)])
    return pl.select(pl.lit(as_of).dt.offset_by(pl.lit(offsets))).to_series().to_list()
