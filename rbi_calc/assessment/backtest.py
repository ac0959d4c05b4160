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
TOO_THICK_MM = 0.5


@dataclass(frozen=True)
class Backtest:
    cmls: int
    errors: pl.DataFrame  # for each method: mean absolute error, mean error, share too thick
    inside: float | None  # the share of the readings inside the 90 % interval
    below: float | None


def backtest(inputs: Inputs, as_of: date, options: Options) -> Backtest:
    options = replace(options, rate_estimator="code")
    latest = build(inputs, as_of, options)[0].cmls.select(
        *_CML, hidden_date="last_date", hidden_mm="last_thickness_mm", since="first_date"
    )
    rows = inputs.readings
    rows = rows if "cml_id" in rows else rows.with_columns(cml_id=pl.lit(None, pl.String))
    earlier = rows.join(
        latest[[*_CML, "hidden_date"]], on=_CML, nulls_equal=True, maintain_order="left"
    ).filter(pl.col("date") < pl.col("hidden_date"))
    plant, _ = build(
        replace(inputs, readings=earlier.drop("hidden_date")), as_of, options, trends=True
    )
    # A CML counts only if every method can predict it, and its metal was not replaced meanwhile.
    tried = plant.cmls.join(latest, on=_CML, nulls_equal=True).filter(
        given("long_term_rate_mm_y"), pl.col("since") < pl.col("hidden_date")
    )
    ahead = years_between(pl.col("last_date"), pl.col("hidden_date"))
    last = pl.col("last_thickness_mm")
    long_term, short_term = (pl.col(f"{n}_term_rate_mm_y").clip(0) for n in ("long", "short"))
    along = (pl.col("hidden_date") - as_of).dt.total_days() / DAYS_PER_YEAR - pl.col("trend_years")
    median = pl.col("trend_thickness_mm") - pl.col("rate_p50_mm_y") * along
    predictions = {
        "No loss since the last reading": last,
        "Long-term rate": last - long_term * ahead,
        "Short-term rate": last - short_term * ahead,
        "The larger of the two": last - pl.max_horizontal(long_term, short_term) * ahead,
        "Statistical": median,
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
    doubts = pl.col("trend_sd_mm", "noise_mm", "survey_bias_mm")
    of_reading = Z_95**2 * pl.sum_horizontal(doubts**2)
    down, up = (
        (((pl.col(f"rate_{end}_mm_y") - pl.col("rate_p50_mm_y")) * along) ** 2 + of_reading).sqrt()
        for end in ("p95", "p05")
    )
    hidden = pl.col("hidden_mm")
    inside, below = tried.select(
        inside=hidden.is_between(median - down, median + up).mean(),
        below=(hidden < median - down).mean(),
    ).row(0)
    return Backtest(tried.height, errors, inside, below)
