"""From a CML's trend to its retirement, and to how much another reading would tell."""

from datetime import date

import numpy as np
import polars as pl
from scipy.special import ndtr

from rbi_calc.dates import as_dates, day_of
from rbi_calc.expressions import DAYS_PER_YEAR, without
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.estimate import Z_95

# Dates are kept between these, in years from the assessment date.
_EARLIEST_YEARS = -100
_LATEST_YEARS = 1000
_LEAST_RATE_MM_Y = 1e-9  # so that it has a logarithm
_NEARLY_EQUAL = 1e-6
_CHANCE_DECIMALS = 6

_MOST_REREADS = 200
_LEAST_CHANCE = 0.02  # of reaching the minimum, for a CML to be worth reading again
# What each reason adds to the worth of a reading. An even chance of the minimum adds 1.
_WORTH_OF_A_SURE_MINIMUM = 0.3
_WORTH_OF_A_HOT_SPOT = 0.3
_WORTH_OF_A_SUSPECT = 0.1


def with_lives(cmls: pl.DataFrame, as_of: date, plan_date: date) -> pl.DataFrame:
    """Return the CMLs with the dates that their statistics give.

    Needs the columns of `pooling.with_trends` and of `wall.life.with_life`. Adds `trend_date`,
    `retirement_date_p05`, `retirement_date_p50` and, for the plan date, `probability_at_minimum`.
    """

    def numbers(name: str) -> Floats:
        return cmls[name].cast(pl.Float64).to_numpy()

    low = numbers("rate_p05_mm_y")
    median = numbers("rate_p50_mm_y")
    high = numbers("rate_p95_mm_y")
    required_mm = numbers("t_required_mm")
    spare_mm = numbers("trend_thickness_mm") - required_mm
    sd_mm = numbers("trend_sd_mm")

    # Times are in years from the assessment date.
    today = day_of(as_of)
    trend_years = numbers("trend_years")
    last_read = (cmls["last_date"].cast(pl.Int32).to_numpy() - today) / DAYS_PER_YEAR
    likely = trend_years + spare_mm / median
    early = trend_years + _early_life(spare_mm, sd_mm, median, high)
    by_last_reading = last_read + np.maximum(numbers("last_thickness_mm") - required_mm, 0) / high
    early = np.where(cmls["last_in_doubt"].to_numpy(), np.minimum(early, by_last_reading), early)
    # A reading at the minimum stands until it is corrected, whatever the trend.
    at_minimum = cmls["at_minimum"].fill_null(False).to_numpy()
    likely = np.where(at_minimum, np.minimum(likely, last_read), likely)
    early = np.where(at_minimum, np.minimum(early, last_read), early)

    span_years = (day_of(plan_date) - today) / DAYS_PER_YEAR - trend_years
    rate_sd = _rate_sd(low, median, high, needed=spare_mm / span_years)
    chance = ndtr((median * span_years - spare_mm) / np.hypot(sd_mm, rate_sd * span_years))
    chance = np.where(at_minimum, 1, chance).round(_CHANCE_DECIMALS)

    def dates(years: Floats) -> pl.Series:
        days = np.clip(years, _EARLIEST_YEARS, _LATEST_YEARS) * DAYS_PER_YEAR
        return as_dates(np.floor(today + days))

    added = [
        dates(early).alias("retirement_date_p05"),
        dates(likely).alias("retirement_date_p50"),
        pl.Series("probability_at_minimum", chance, nan_to_null=True),
        dates(trend_years).alias("trend_date"),
    ]
    return without(cmls, "trend_years", "last_in_doubt").hstack(added)


def _rate_sd(low: Floats, median: Floats, high: Floats, needed: Floats) -> Floats:
    """Return the sd of a normal rate that passes `needed` as often as the skewed one does."""
    needed = np.maximum(needed, _LEAST_RATE_MM_Y)
    log_sd = np.abs(np.log(np.where(needed > median, high, low) / median)) / Z_95
    ratio = needed / median
    ratio = np.where(np.abs(ratio - 1) < _NEARLY_EQUAL, 1 + _NEARLY_EQUAL, ratio)  # not 0 / 0
    return np.asarray(median * (ratio - 1) / np.log(ratio) * log_sd)


def _early_life(spare_mm: Floats, sd_mm: Floats, median: Floats, high: Floats) -> Floats:
    """Return the years t after which the 5 % line of the wall meets the minimum.

    (spare - median t)^2 = (Z_95 sd)^2 + ((high - median) t)^2, or a t^2 - 2 b t + c = 0
    """
    a = median**2 - (high - median) ** 2
    b = spare_mm * median
    c = spare_mm**2 - (Z_95 * sd_mm) ** 2
    root = np.sqrt(np.maximum(b**2 - a * c, 0))
    is_still_above = spare_mm > Z_95 * sd_mm
    years_ahead = c / np.where(is_still_above, b + root, 1)
    years_past = (spare_mm - Z_95 * sd_mm) / median
    return np.where(is_still_above, years_ahead, years_past)


def rereads(cmls: pl.LazyFrame) -> pl.DataFrame:
    """Return the CMLs of which one more reading would tell the most, in that order, and `why`."""
    chance = pl.col("probability_at_minimum").fill_null(0)
    undecided = 4 * chance * (1 - chance)  # 1 at an even chance, and 0 at a certainty
    why = pl.concat_str(
        pl.when(chance > _LEAST_CHANCE).then(pl.lit("it may reach its minimum in the plan period")),
        pl.when("hot_spot").then(pl.lit("a hot spot")),
        pl.when("suspect_reading").then(pl.lit("a reading is suspect")),
        separator="; ",
        ignore_nulls=True,
    )
    worth = (
        undecided
        + _WORTH_OF_A_SURE_MINIMUM * chance
        + _WORTH_OF_A_HOT_SPOT * pl.col("hot_spot")
        + _WORTH_OF_A_SUSPECT * pl.col("suspect_reading")
    )
    shown = (
        "last_date",
        "last_thickness_mm",
        "rate_p50_mm_y",
        "rate_p95_mm_y",
        "retirement_date_p05",
    )
    return (
        cmls.filter((chance > _LEAST_CHANCE) | pl.col("hot_spot") | pl.col("suspect_reading"))
        .select("component_id", "cml_id", *shown, "probability_at_minimum", why=why, worth=worth)
        .sort("worth", descending=True, maintain_order=True)
        .head(_MOST_REREADS)
        .drop("worth")
        .collect()
    )
