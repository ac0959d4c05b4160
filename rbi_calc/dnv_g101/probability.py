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
_FADING_YEARS = _NONE_FROM * 2 / 3
# Of the fatigue sum, in log10: the design curve lies two deviations of 0.2 under the mean, and
# Miner's rule adds one of 0.13.
_SN_MARGIN = 0.4
_SN_SCATTER = (0.2**2 + 0.13**2) ** 0.5
_DAMAGE = pl.col("fatigue_damage_per_year")
_MEAN = pl.col("mean_rate_mm_y")
_SD = pl.col("sd_rate_mm_y")
_MODEL = pl.col("model")
_SPARE_WALL_MM = pl.col("start_thickness_mm") - pl.col("release_thickness_mm")
_WEIBULL = pl.col("distribution") == "weibull"
_ROUNDING = 1e-9
_INTACT = pl.col("is_coated") & pl.col("coating_failed_date").is_null()


@cache
def weibull_shape(cov: float) -> float:
    """Return the shape k with this coefficient of variation, where G is the gamma function.

    cov^2 = G(1 + 2 / k) / G(1 + 1 / k)^2 - 1
    """
    from scipy.optimize import brentq  # it is slow to import, and only CO2 corrosion needs it

    def excess(shape: float) -> float:
        return float(gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2 - 1 - cov**2)

    return float(brentq(excess, 0.2, 50, xtol=1e-14))


def with_weibull(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the `weibull_shape` and `weibull_scale` of each rate that has a `cov`."""
    shapes = {cov: weibull_shape(cov) for cov in rows["cov"].drop_nulls().unique()}
    shape = rows["cov"].replace_strict(shapes, default=None, return_dtype=pl.Float64)
    return rows.with_columns(
        weibull_shape=shape, weibull_scale=_MEAN / pl.Series(gamma(1 + 1 / shape.to_numpy()))
    )


def _bare_equivalent(age: pl.Expr) -> pl.Expr:
    """Return the years of bare metal that a coating's life up to this age is worth.

    That is the integral of `coating_factor`.
    """
    faded_years = age.clip(_FULL_UNTIL, _NONE_FROM) - _FULL_UNTIL
    bare_years = (age - _NONE_FROM).clip(0)
    return faded_years**2 / (2 * _FADING_YEARS) + bare_years


def _coating_age(when: pl.Expr) -> pl.Expr:
    return years_between(pl.col("coating_applied"), when)


def exposed_years(when: date) -> pl.Expr:
    """Return the years of bare metal that the time from `start_date` to `when` is worth (A.6.2)."""
    start = pl.col("start_date")
    end = pl.lit(when)
    covered_from = pl.max_horizontal(start, "coating_applied")
    covered_until = pl.max_horizontal(covered_from, pl.min_horizontal(end, "coating_failed_date"))
    at_first = _bare_equivalent(_coating_age(covered_from))
    at_last = _bare_equivalent(_coating_age(covered_until))
    saved_years = years_between(covered_from, covered_until) - (at_last - at_first)
    return years_between(start, end) - pl.when("is_coated").then(saved_years).otherwise(0.0)


def coating_factor(when: date) -> pl.Expr:
    """Return the share of its protection that a coating has lost; 1 with none (Figure A-2)."""
    lost = (_coating_age(pl.lit(when)) - _FULL_UNTIL) / _FADING_YEARS
    return pl.when(_INTACT).then(lost.clip(0, 1)).otherwise(1.0)


def _normal_tail(z: pl.Expr) -> pl.Expr:
    """Return the probability that a standard normal variable is above z."""
    return 0.5 * (z / 2**0.5).erfc()


def pof(when: date) -> pl.Expr:
    """Return the PoF on that date, by the row's model (A.5).

    For a rate, it is the probability that the rate has used up the wall by then.
    """
    fatal_rate = _SPARE_WALL_MM / exposed_years(when).clip(0)
    normal = _normal_tail((fatal_rate - _MEAN) / _SD)
    weibull = (-((fatal_rate / pl.col("weibull_scale")) ** pl.col("weibull_shape"))).exp()
    miners_sum = _DAMAGE * exposed_years(when)
    fatigue = _normal_tail((_SN_MARGIN - miners_sum.log10()) / _SN_SCATTER)
    return (
        pl.when(_MODEL == "insignificant")
        .then(NEGLIGIBLE)
        .when(_MODEL == "susceptibility")
        .then(pl.col("bare_pof") * coating_factor(when))
        .when((_MODEL == "unknown") | (_SPARE_WALL_MM <= 0))
        .then(1.0)
        .when(given("fatigue_damage_per_year"))
        .then(fatigue)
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
    limit_rate = (
        pl.when(_WEIBULL)
        .then(pl.col("weibull_scale") * (-limit.log()) ** (1 / pl.col("weibull_shape")))
        .otherwise(_MEAN + z * _SD)
    )
    bare_years_left = _SPARE_WALL_MM / pl.col("limit_rate_mm_y") - pl.col("exposed_years")
    # Under a coating that takes longer: this inverts `_bare_equivalent`.
    bare_years_then = _bare_equivalent(age) + bare_years_left
    age_then = (
        pl.when(bare_years_then <= _FADING_YEARS / 2)
        .then(_FULL_UNTIL + (2 * _FADING_YEARS * bare_years_then).sqrt())
        .otherwise(bare_years_then + _NONE_FROM - _FADING_YEARS / 2)
    )
    # A susceptibility reaches the limit as its coating fades.
    by_fading = _FULL_UNTIL + _FADING_YEARS * limit / pl.col("bare_pof") - age
    grows_by_a_rate = (_MODEL == "rate") & (pl.col("limit_rate_mm_y") > 0) & (limit < 1)
    is_over = pl.col("pof") > limit * (1 + _ROUNDING)
    can_pass = (_MODEL == "susceptibility") & (pl.col("bare_pof") > limit * (1 + _ROUNDING))
    years = (
        pl.when((_DAMAGE > 0) & (limit < 1))
        .then(10 ** (_SN_MARGIN - pl.lit(z) * _SN_SCATTER) / _DAMAGE - pl.col("exposed_years"))
        .when(grows_by_a_rate)
        .then(
            pl.when(_INTACT & (bare_years_then > 0)).then(age_then - age).otherwise(bare_years_left)
        )
        .when(can_pass & _INTACT)
        .then(by_fading)
    )
    # A PoF that does not grow has been over its limit from the start.
    since = years.fill_null(-math.inf).clip(upper_bound=0)
    return (
        rows.with_columns(limit_rate_mm_y=limit_rate)
        .with_columns(
            confidence_factor=pl.when(grows_by_a_rate).then(_MEAN / pl.col("limit_rate_mm_y")),
            limit_in_years=pl.when(is_over).then(since).otherwise(years),
        )
        .with_columns(years_to_limit=pl.col("limit_in_years").clip(0))
    )
