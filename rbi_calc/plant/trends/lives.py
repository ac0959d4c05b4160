"""From a CML's trend to its retirement, and to how much another reading would tell."""

from datetime import date

import numpy as np
import polars as pl
from scipy.special import ndtr

from rbi_calc.dates import as_dates, day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.lookup.grid import Floats
from rbi_calc.plant.trends.estimate import Z_95

_LONGEST_YEARS = 1000
_MOST_REREADS = 200


def with_lives(cmls: pl.DataFrame, as_of: date, plan_date: date) -> pl.DataFrame:
    low, median, high, since, wall, sd, required, last = (
        cmls[name].cast(pl.Float64).to_numpy()
        for name in (
            *("rate_p05_mm_y", "rate_p50_mm_y", "rate_p95_mm_y", "trend_years"),
            *("trend_thickness_mm", "trend_sd_mm", "t_required_mm", "last_thickness_mm"),
        )
    )
    today = day_of(as_of)
    spare = wall - required
    read = (cmls["last_date"].to_physical().to_numpy() - today) / DAYS_PER_YEAR
    likely = since + spare / median
    early = since + _early_life(spare, sd, median, high)
    by_last = read + np.maximum(last - required, 0) / high
    early = np.where(cmls["last_in_doubt"].to_numpy(), np.minimum(early, by_last), early)
    # A reading at the minimum stands until it is corrected, whatever the trend.
    at_minimum = cmls["at_minimum"].fill_null(False).to_numpy()
    likely, early = (
        np.where(at_minimum, np.minimum(years, read), years) for years in (likely, early)
    )

    span = (day_of(plan_date) - today) / DAYS_PER_YEAR - since
    needed = np.maximum(spare / span, 1e-9)
    # The rate is skewed, so its spread is taken on the side, and at the distance, that matters.
    log_sd = np.abs(np.log(np.where(needed > median, high, low) / median)) / Z_95
    ratio = np.where(np.abs(needed / median - 1) < 1e-6, 1 + 1e-6, needed / median)
    rate_sd = median * (ratio - 1) / np.log(ratio) * log_sd
    chance = ndtr((median * span - spare) / np.hypot(sd, rate_sd * span))

    def dates(years: Floats) -> pl.Series:
        return as_dates(np.floor(today + np.clip(years, -100, _LONGEST_YEARS) * DAYS_PER_YEAR))

    return cmls.with_columns(
        retirement_date_p05=dates(early),
        retirement_date_p50=dates(likely),
        probability_at_minimum=pl.Series(
            np.where(at_minimum, 1, chance).round(6), nan_to_null=True
        ),
        trend_date=dates(since),
    ).drop("trend_years", "last_in_doubt")


def _early_life(spare: Floats, sd: Floats, median: Floats, high: Floats) -> Floats:
    """The time at which the 5 % line of the wall meets the minimum."""
    a = median**2 - (high - median) ** 2
    left = spare**2 - (Z_95 * sd) ** 2
    root = np.sqrt(np.maximum((spare * median) ** 2 - a * left, 0))
    is_clear = spare > Z_95 * sd
    return np.where(
        is_clear, left / np.where(is_clear, spare * median + root, 1), (spare - Z_95 * sd) / median
    )


def rereads(cmls: pl.LazyFrame) -> pl.DataFrame:
    """The CMLs of which one more reading would tell the most, the most first."""
    chance = pl.col("probability_at_minimum").fill_null(0)
    undecided = 4 * chance * (1 - chance)
    why = pl.concat_str(
        pl.when(chance > 0.02).then(pl.lit("it may reach its minimum in the plan period")),
        pl.when("hot_spot").then(pl.lit("a hot spot")),
        pl.when("suspect_reading").then(pl.lit("a reading is suspect")),
        separator="; ",
        ignore_nulls=True,
    )
    worth = undecided + 0.3 * chance + 0.3 * pl.col("hot_spot") + 0.1 * pl.col("suspect_reading")
    shown = (
        "last_date",
        "last_thickness_mm",
        "rate_p50_mm_y",
        "rate_p95_mm_y",
        "retirement_date_p05",
    )
    return (
        cmls.filter((chance > 0.02) | pl.col("hot_spot") | pl.col("suspect_reading"))
        .select("component_id", "cml_id", *shown, "probability_at_minimum", why=why, worth=worth)
        .sort("worth", descending=True, maintain_order=True)
        .head(_MOST_REREADS)
        .drop("worth")
        .collect()
    )
