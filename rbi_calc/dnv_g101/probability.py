"""PoF on a date, and the time until it reaches its limit (A.5, A.6.2, D.6.2)."""

import math
from datetime import date
from functools import cache

import numpy as np
import polars as pl
from scipy.special import gamma, ndtri

from rbi_calc.dnv_g101.model import NEGLIGIBLE
from rbi_calc.expressions import given, years_between

# Figure A-2 in years of coating age: 5 and 15, unless the coating's own life rescales them
_NONE_FROM = pl.col("coating_life_years").fill_null(15.0)
_FULL_UNTIL = _NONE_FROM / 3
_FADING = _NONE_FROM * 2 / 3
# Of the fatigue sum, in log10: the design curve lies two deviations of 0.2 under the mean, and
# Miner's rule adds one of 0.13.
_SN_MARGIN = 0.4
_SN_SCATTER = (0.2**2 + 0.13**2) ** 0.5
_DAMAGE = pl.col("fatigue_damage_per_year")
_MEAN = pl.col("mean_rate_mm_y")
_SD = pl.col("sd_rate_mm_y")
_MODEL = pl.col("model")
_MARGIN = pl.col("start_thickness_mm") - pl.col("release_thickness_mm")
_WEIBULL = pl.col("distribution") == "weibull"
_INTACT = pl.col("is_coated") & pl.col("coating_failed_date").is_null()


@cache
def weibull_shape(cov: float) -> float:
    from scipy.optimize import brentq

    return float(
        brentq(
            lambda shape: gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2 - 1 - cov**2,
            0.2,
            50,
            xtol=1e-14,
        )
    )


def with_weibull(rows: pl.DataFrame) -> pl.DataFrame:
    shapes = {cov: weibull_shape(cov) for cov in rows["cov"].drop_nulls().unique()}
    shape = rows["cov"].replace_strict(shapes, default=None, return_dtype=pl.Float64)
    return rows.with_columns(
        weibull_shape=shape, weibull_scale=_MEAN / pl.Series(gamma(1 + 1 / shape.to_numpy()))
    )


def _bare_equivalent(age: pl.Expr) -> pl.Expr:
    """The integral of the coating's lost effectiveness, from new to this age."""
    return (age.clip(_FULL_UNTIL, _NONE_FROM) - _FULL_UNTIL) ** 2 / (2 * _FADING) + (
        age - _NONE_FROM
    ).clip(0)


def _coating_age(when: pl.Expr) -> pl.Expr:
    return years_between(pl.col("coating_applied"), when)


def exposed_years(when: date) -> pl.Expr:
    """Years of bare metal that the time since `start_date` is worth."""
    start = pl.col("start_date")
    end = pl.lit(when)
    covered_from = pl.max_horizontal(start, "coating_applied")
    covered_until = pl.max_horizontal(covered_from, pl.min_horizontal(end, "coating_failed_date"))
    worth = _bare_equivalent(_coating_age(covered_until)) - _bare_equivalent(
        _coating_age(covered_from)
    )
    return years_between(start, end) - pl.when("is_coated").then(
        years_between(covered_from, covered_until) - worth
    ).otherwise(0.0)


def coating_factor(when: date) -> pl.Expr:
    return (
        pl.when(_INTACT)
        .then(((_coating_age(pl.lit(when)) - _FULL_UNTIL) / _FADING).clip(0, 1))
        .otherwise(1.0)
    )


def pof(when: date) -> pl.Expr:
    """For a rate: the probability that it has used up the wall by then."""
    fatal_rate = _MARGIN / exposed_years(when).clip(0)
    normal = 0.5 * ((fatal_rate - _MEAN) / _SD / 2**0.5).erfc()
    weibull = (-((fatal_rate / pl.col("weibull_scale")) ** pl.col("weibull_shape"))).exp()
    return (
        pl.when(_MODEL == "insignificant")
        .then(NEGLIGIBLE)
        .when(_MODEL == "susceptibility")
        .then(pl.col("bare_pof") * coating_factor(when))
        .when((_MODEL == "unknown") | (_MARGIN <= 0))
        .then(1.0)
        .when(given("fatigue_damage_per_year"))
        .then(
            0.5
            * ((_SN_MARGIN - (_DAMAGE * exposed_years(when)).log10()) / _SN_SCATTER / 2**0.5).erfc()
        )
        .when(_WEIBULL)
        .then(weibull)
        .otherwise(normal)
        .clip(NEGLIGIBLE, 1)
    )


def time_to_limit(rows: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Add `years_to_limit`: 0 if the limit is passed, and null if it never will be.

    `limit_in_years` is the same, but under 0 by as long as it has been passed.
    """
    limit = pl.col("pof_limit")
    age = _coating_age(pl.lit(as_of))
    with np.errstate(all="ignore"):
        z = pl.Series(-ndtri(rows["pof_limit"].to_numpy()))
    # The rate that is exceeded with a probability equal to the limit
    fast = (
        pl.when(_WEIBULL)
        .then(pl.col("weibull_scale") * (-limit.log()) ** (1 / pl.col("weibull_shape")))
        .otherwise(_MEAN + z * _SD)
    )
    more = _MARGIN / pl.col("fast") - pl.col("exposed_years")
    worth = _bare_equivalent(age) + more
    age_then = (
        pl.when(worth <= _FADING / 2)
        .then(_FULL_UNTIL + (2 * _FADING * worth).sqrt())
        .otherwise(worth + _NONE_FROM - _FADING / 2)
    )
    fading = _FULL_UNTIL + _FADING * limit / pl.col("bare_pof") - age
    moves = (_MODEL == "rate") & (pl.col("fast") > 0) & (limit < 1)
    is_over = pl.col("pof") > limit * (1 + 1e-9)
    can_pass = (_MODEL == "susceptibility") & (pl.col("bare_pof") > limit * (1 + 1e-9))
    years = (
        pl.when((_DAMAGE > 0) & (limit < 1))
        .then(10 ** (_SN_MARGIN - pl.lit(z) * _SN_SCATTER) / _DAMAGE - pl.col("exposed_years"))
        .when(moves)
        .then(pl.when(_INTACT & (worth > 0)).then(age_then - age).otherwise(more))
        .when(can_pass & _INTACT)
        .then(fading)
    )
    # A PoF that does not grow has been over its limit from the start.
    since = years.fill_null(-math.inf).clip(upper_bound=0)
    return (
        rows.with_columns(fast=fast)
        .with_columns(
            confidence_factor=pl.when(moves).then(_MEAN / pl.col("fast")),
            limit_in_years=pl.when(is_over).then(since).otherwise(years),
        )
        .with_columns(years_to_limit=pl.col("limit_in_years").clip(0))
    )
