"""Each way to predict a CML's wall, tried on its latest reading with that reading hidden."""

from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, given, years_between
from rbi_calc.inputs.tables import Inputs
from rbi_calc.options.study import Options
from rbi_calc.plant.state import build
from rbi_calc.plant.trends.estimate import Z_95

_CML = [KEY, "cml_id"]
TOO_THICK_MM = 0.5  # a prediction this far over the reading counts as too thick


@dataclass(frozen=True)
class Backtest:
    """How well each method predicted the hidden readings."""

    cmls: int  # how many were tried
    errors: pl.DataFrame  # for each method: mean absolute error, mean error, share too thick
    inside: float | None  # the share of the readings inside the 90 % interval
    below: float | None  # the share below it


def backtest(inputs: Inputs, as_of: date, options: Options) -> Backtest:
    """Return the errors of each method, in mm (docs/method/thickness-statistics.md)."""
    tried = _with_last_readings_hidden(inputs, as_of, replace(options, rate_estimator="code"))
    years_ahead = years_between(pl.col("last_date"), pl.col("hidden_date"))
    last_mm = pl.col("last_thickness_mm")
    long_term = pl.col("long_term_rate_mm_y").clip(0)
    short_term = pl.col("short_term_rate_mm_y").clip(0)
    hidden_years = (pl.col("hidden_date") - as_of).dt.total_days() / DAYS_PER_YEAR
    years_along_trend = hidden_years - pl.col("trend_years")
    median_mm = pl.col("trend_thickness_mm") - pl.col("rate_p50_mm_y") * years_along_trend
    predictions = {
        "No loss since the last reading": last_mm,
        "Long-term rate": last_mm - long_term * years_ahead,
        "Short-term rate": last_mm - short_term * years_ahead,
        "The larger of the two": last_mm - pl.max_horizontal(long_term, short_term) * years_ahead,
        "Statistical": median_mm,
    }
    errors = pl.concat(
        tried.select(error=predicted - pl.col("hidden_mm")).select(
            method=pl.lit(name),
            mean_absolute_mm=pl.col("error").abs().mean(),
            mean_mm=pl.col("error").mean(),
            too_thick=(pl.col("error") > TOO_THICK_MM).mean(),
        )
        for name, predicted in predictions.items()
    )
    lowest_mm = median_mm - _half_width_mm("rate_p95_mm_y", years_along_trend)
    highest_mm = median_mm + _half_width_mm("rate_p05_mm_y", years_along_trend)
    hidden_mm = pl.col("hidden_mm")
    inside, below = tried.select(
        inside=hidden_mm.is_between(lowest_mm, highest_mm).mean(),
        below=(hidden_mm < lowest_mm).mean(),
    ).row(0)
    return Backtest(tried.height, errors, inside, below)


def _with_last_readings_hidden(inputs: Inputs, as_of: date, options: Options) -> pl.DataFrame:
    """Return each CML's trend without its last reading, which is `hidden_mm` on `hidden_date`."""
    with_all, _ = build(inputs, as_of, options)
    latest = with_all.cmls.select(
        *_CML, hidden_date="last_date", hidden_mm="last_thickness_mm", since="first_date"
    )
    readings = inputs.readings
    if "cml_id" not in readings:
        readings = readings.with_columns(cml_id=pl.lit(None, pl.String))
    earlier = (
        readings.join(
            latest[[*_CML, "hidden_date"]], on=_CML, nulls_equal=True, maintain_order="left"
        )
        .filter(pl.col("date") < pl.col("hidden_date"))
        .drop("hidden_date")
    )
    plant, _ = build(replace(inputs, readings=earlier), as_of, options, trends=True)
    # A CML counts only if every method can predict it, and its metal was not replaced meanwhile.
    return plant.cmls.join(latest, on=_CML, nulls_equal=True).filter(
        given("long_term_rate_mm_y"), pl.col("since") < pl.col("hidden_date")
    )


def _half_width_mm(rate: str, years: pl.Expr) -> pl.Expr:
    """Return one side of a reading's 90 % interval: the errors of rate and reading together."""
    by_the_rate_mm = (pl.col(rate) - pl.col("rate_p50_mm_y")) * years
    variance = pl.sum_horizontal(pl.col("trend_sd_mm", "noise_mm", "survey_bias_mm") ** 2)
    return (by_the_rate_mm**2 + Z_95**2 * variance).sqrt()
