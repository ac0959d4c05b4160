"""Small polars idioms that every calculation uses."""

from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np
import polars as pl

KEY = "_key"  # a component's position in the frame that is being assessed
DAYS_PER_YEAR = 365.25
MM_Y_PER_MPY = 0.0254
M_S_PER_FT_S = 0.3048
KPA_PER_PSI = 6.894757
PPM_PER_PCT = 10_000
ATMOSPHERE_MPA = 0.101325
# A value that has been through two unit conversions must still land on its band edge.
_CONVERTED_DECIMALS = 6
_SETTLED_FIGURES = 12
# DF 10 x 3.06e-5 lands a rounding error above 3.06e-4, and belongs below it.
_EDGE_TOLERANCE = 1e-9
# As for an eager `with_columns`. On a small frame, more optimising takes longer than the work.
_AS_WRITTEN = pl.QueryOptFlags.none(simplify_expression=True)

Step = list[pl.Expr]  # columns that are worked out together, so none may need another


def step(*flags: pl.Expr, **columns: pl.Expr) -> Step:
    """Return the arguments of a `with_columns` as one value, which can be named and used again."""
    return [*flags, *(value.alias(name) for name, value in columns.items())]


def with_steps(frame: pl.DataFrame, *steps: Step) -> pl.DataFrame:
    """Add the columns of each step in turn. A step may use the columns of those before it.

    They run as one query. Within it, polars takes an Enum whose blanks are filled with a plain word
    for a String, and skips a later cast to String. So cast first, and then fill.
    """
    query = frame.lazy()
    for columns in steps:
        query = query.with_columns(columns)
    return query.collect(engine="in-memory", optimizations=_AS_WRITTEN)


def rows_where(frame: pl.DataFrame, mask: pl.Series) -> pl.DataFrame:
    """Return the rows where the mask is true. Unlike `filter`, this plans no query."""
    if not mask.any():
        return frame.clear()
    rows = np.flatnonzero((mask.fill_null(False) if mask.has_nulls() else mask).to_numpy())
    return frame if len(rows) == frame.height else frame[rows]


def repeated(name: str, value: str | bool, height: int) -> pl.Series:
    """Return a column with the same value in every row."""
    return pl.Series(name, [value]).new_from_index(0, height)


@cache
def given(name: str) -> pl.Expr:
    """Return whether the column has a value."""
    return pl.col(name).is_not_null()


@cache
def blank(name: str) -> pl.Expr:
    """Return whether the column has no value."""
    return pl.col(name).is_null()


@cache
def yes(name: str) -> pl.Expr:
    """Return a yes-or-no column, with a blank read as no."""
    return pl.col(name).fill_null(False)


@cache
def positive(name: str) -> pl.Expr:
    """Return whether a quantity is present: above zero, and not blank."""
    return surely(pl.col(name) > 0)


def surely(condition: pl.Expr) -> pl.Expr:
    """Return the condition, false where a blank leaves it open."""
    return condition.fill_null(False)


def possibly(condition: pl.Expr) -> pl.Expr:
    """Return the condition, true where a blank leaves it open."""
    return condition.fill_null(True)


def factor(name: str, values: Mapping[str, float | None]) -> pl.Expr:
    """Return the number for each word of a column. A blank stays blank; an unlisted word raises."""
    return _factor(name, tuple(values.items()))


@lru_cache(maxsize=1024)
def _factor(name: str, values: tuple[tuple[str, float | None], ...]) -> pl.Expr:
    return pl.col(name).replace_strict(dict(values), return_dtype=pl.Float64)


def without(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Return the frame less any of these columns. Unlike `drop`, this plans no query."""
    kept = [name for name in frame.columns if name not in names]
    return frame[kept] if kept else frame.drop(names, strict=False)


def either(condition: pl.Expr, then: float | str, otherwise: float | str) -> pl.Expr:
    """Return `then` where the condition holds, and `otherwise` where it is false or blank."""
    return pl.when(condition).then(pl.lit(then)).otherwise(pl.lit(otherwise))


def day_number(date: pl.Expr) -> pl.Expr:
    """Return the days since 1 January 1970, as a float."""
    return date.cast(pl.Int32).cast(pl.Float64)


def years_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    """Return the years from one date to another, at 365.25 days to the year."""
    # polars divides a single row exactly and longer columns by the reciprocal. Multiplying keeps
    # even the last bit of a result independent of the batch that it is in.
    return (day_number(end) - day_number(start)) * (1 / DAYS_PER_YEAR)


def fahrenheit(name: str) -> pl.Expr:
    """Return a column of degrees Celsius in degrees Fahrenheit."""
    return (pl.col(name) * 1.8 + 32).round(_CONVERTED_DECIMALS)


def feet_per_second(name: str) -> pl.Expr:
    """Return a column of m/s in ft/s."""
    return (pl.col(name) / M_S_PER_FT_S).round(_CONVERTED_DECIMALS)


def settled(value: pl.Expr) -> pl.Expr:
    """Return the value without its last bits, which polars rounds one way for a single row."""
    return value.round_sig_figs(_SETTLED_FIGURES)


def category(value: pl.Expr, upper_limits: tuple[float, ...]) -> pl.Expr:
    """Return 1 up to the first limit, 2 up to the second, and so on. A blank stays blank."""
    passed = [(value > limit * (1 + _EDGE_TOLERANCE)).cast(pl.Int32) for limit in upper_limits]
    return sum(passed, start=pl.lit(1, pl.Int32))
