"""Small polars idioms that every calculation uses."""

from collections.abc import Mapping
from functools import cache, lru_cache

import polars as pl

KEY = "_key"  # a component's position in the frame that is being assessed
DAYS_PER_YEAR = 365.25
MM_Y_PER_MPY = 0.0254
M_S_PER_FT_S = 0.3048
KPA_PER_PSI = 6.894757
ATMOSPHERE_MPA = 0.101325
# A value that has been through two unit conversions must still land on its band edge.
_CONVERTED_DECIMALS = 6


def given(name: str) -> pl.Expr:
    return pl.col(name).is_not_null()


def blank(name: str) -> pl.Expr:
    return pl.col(name).is_null()


@cache
def yes(name: str) -> pl.Expr:
    """A presence flag, where blank means no."""
    return pl.col(name).fill_null(False)


@cache
def positive(name: str) -> pl.Expr:
    """A presence quantity, where blank and zero both mean absent."""
    return surely(pl.col(name) > 0)


def surely(condition: pl.Expr) -> pl.Expr:
    """The condition, false where a blank leaves it open."""
    return condition.fill_null(False)


def possibly(condition: pl.Expr) -> pl.Expr:
    """The condition, true where a blank leaves it open."""
    return condition.fill_null(True)


def factor(name: str, values: Mapping[str, float | None]) -> pl.Expr:
    """The number for each word of a column. A blank stays blank; an unlisted word raises."""
    return _factor(name, tuple(values.items()))


@lru_cache(maxsize=1024)
def _factor(name: str, values: tuple[tuple[str, float | None], ...]) -> pl.Expr:
    return pl.col(name).replace_strict(dict(values), return_dtype=pl.Float64)


def without(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Return the frame less any of these columns. Unlike `drop`, this plans no query."""
    kept = [name for name in frame.columns if name not in names]
    return frame[kept] if kept else frame.drop(names, strict=False)


def either(condition: pl.Expr, then: float | str, otherwise: float | str) -> pl.Expr:
    return pl.when(condition).then(pl.lit(then)).otherwise(pl.lit(otherwise))


def day_number(date: pl.Expr) -> pl.Expr:
    return date.cast(pl.Int32).cast(pl.Float64)


def years_between(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    # polars divides a single row exactly and longer columns by the reciprocal. Multiplying keeps
    # even the last bit of a result independent of the batch that it is in.
    return (day_number(end) - day_number(start)) * (1 / DAYS_PER_YEAR)


def fahrenheit(name: str) -> pl.Expr:
    return (pl.col(name) * 1.8 + 32).round(_CONVERTED_DECIMALS)


def feet_per_second(name: str) -> pl.Expr:
    return (pl.col(name) / M_S_PER_FT_S).round(_CONVERTED_DECIMALS)


def settled(value: pl.Expr) -> pl.Expr:
    """Without the last bits, which polars rounds differently for one row than for many."""
    return value.round_sig_figs(12)


def category(value: pl.Expr, upper_limits: tuple[float, ...]) -> pl.Expr:
    """1 for a value up to the first limit, 2 up to the second, and so on. Blank stays blank."""
    # DF 10 x 3.06e-5 lands a rounding error above 3.06e-4, and belongs below it.
    passed = [(value > limit * (1 + 1e-9)).cast(pl.Int32) for limit in upper_limits]
    return sum(passed, start=pl.lit(1, pl.Int32))
