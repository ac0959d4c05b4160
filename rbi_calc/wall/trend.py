"""The thickness and the two corrosion rates of each location (API 510, 7.1)."""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, blank, either, given, years_between
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.ranks import Rank
from rbi_calc.wall.rows import last_of_each, rows_at, run_numbers
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, FIRST_YEAR, hidden_rate, is_beyond_noise

TREND = pl.Schema(
    {
        KEY: pl.UInt32(),
        "cml_id": pl.String(),
        SOURCE: pl.String(),  # of the last measurement
        ROW: pl.Int64(),
        "first_date": pl.Date(),  # on the present metal
        "first_thickness_mm": pl.Float64(),
        "last_date": pl.Date(),
        "last_thickness_mm": pl.Float64(),
        "thickness_rank": pl.String(),
        "measurements": pl.Int64(),
        "long_term_rate_mm_y": pl.Float64(),
        "short_term_rate_mm_y": pl.Float64(),
        "short_term_loss_mm": pl.Float64(),
        "short_term_span_years": pl.Float64(),
        "trend_span_years": pl.Float64(),  # of the long-term rate
        "since_service_change": pl.Boolean(),  # that rate is of the present service alone
        "renewed": pl.Boolean(),  # the present metal is not the first
    }
)
# Optional columns of `owners`: the trend of the metal that was there before the series began
REPLACED_RATE = "replaced_rate_mm_y"
REPLACED_SPAN = "replaced_span_years"
# True of a row of `trends` whose rate, if it has one, is that of the metal before it
HAS_NO_OWN_TREND = (pl.col("last_date") - pl.col("first_date")).dt.total_days() < CAMPAIGN_DAYS
_LONG_TERM = "long_term_rate_mm_y"
# True of one whose short-term rate passes its long-term one by more than gauge error explains
SURELY_FASTER = is_beyond_noise(
    pl.col("short_term_loss_mm"), pl.col(_LONG_TERM).clip(0) * pl.col("short_term_span_years")
)
_INHERITED_COLUMNS = (
    "short_term_rate_mm_y",
    "short_term_loss_mm",
    "short_term_span_years",
    "trend_span_years",
)


def trends(series: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """Return a row of `TREND` for each location of `series.in_order`, in the same order.

    long term  = (first - last) / years between, in mm/y
    short term = the same, from the latest measurement that is 180 days older than the last

    Both are null until the measurements span 180 days, and neither is taken across new metal.
    `owners` is indexed by `KEY`, and has `service_start_date` and `service_change_date`.
    """
    stretches = _stretches(series, owners)
    if REPLACED_RATE in owners or not stretches["starts_cml"].all():
        stretches = last_of_each(_with_earlier_rates(stretches, owners), "cml")
    return stretches[TREND.names()]


def _stretches(series: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """Return the rates of each stretch: a location's measurements on one piece of metal."""
    stretch = run_numbers(series["starts_stretch"])
    firsts = np.flatnonzero(series["starts_stretch"].to_numpy())
    lasts = np.flatnonzero(np.diff(stretch, append=-1))

    # A rate can start from any measurement that is 180 days older than the last of its stretch.
    day = _days(series["date"])
    changed_day = _days(owners["service_change_date"][series[KEY]])
    is_old_enough = day[lasts][stretch] - day >= CAMPAIGN_DAYS
    old_enough = np.flatnonzero(is_old_enough)
    in_new_service = np.flatnonzero(is_old_enough & (day >= changed_day))
    latest = np.full(len(firsts), np.nan)
    np.fmax.at(latest, stretch[old_enough], old_enough.astype(float))
    earliest_in_new_service = np.full(len(firsts), np.nan)
    np.fmin.at(earliest_in_new_service, stretch[in_new_service], in_new_service.astype(float))

    walls = series[["date", "thickness_mm"]]
    first = series[["date", "thickness_mm", "starts_cml", "baseline"]][firsts]
    last = series[[KEY, "cml_id", SOURCE, ROW, "cml", "date", "thickness_mm", "nominal"]][lasts]
    measurements = np.bincount(stretch[~series["nominal"].to_numpy()], minlength=len(firsts))
    beside_last = [
        *_prefixed("first", first),
        *_prefixed("previous", rows_at(walls, latest)),
        *_prefixed("changed", rows_at(walls, earliest_in_new_service)),
        owners["service_start_date"][last[KEY]],
        pl.Series("measurements", measurements, pl.Int64),
    ]
    return last.hstack(beside_last).with_columns(_rates())


@cache
def _rates() -> list[pl.Expr]:
    """Return the columns of a trend, from the last measurement and three earlier ones.

    `first` is the first of the stretch, `previous` the latest that is old enough for a rate, and
    `changed` the earliest such in a new service.
    """
    has_rate = given("previous_date")
    first_year_ends = pl.col("service_start_date") + FIRST_YEAR
    is_late_baseline = pl.col("first_baseline") & (pl.col("first_date") > first_year_ends)
    columns = {
        "starts_cml": pl.col("first_starts_cml"),
        "last_date": pl.col("date"),
        "last_thickness_mm": pl.col("thickness_mm"),
        "thickness_rank": either(pl.col("nominal"), Rank.GIVEN.value, Rank.MEASURED.value),
        "long_term_rate_mm_y": pl.coalesce(
            _rate_since("changed"), pl.when(has_rate).then(_rate_since("first"))
        ),
        "short_term_rate_mm_y": _rate_since("previous"),
        "short_term_loss_mm": _loss_since("previous"),
        "short_term_span_years": _years_since("previous"),
        "trend_span_years": pl.coalesce(
            _years_since("changed"), pl.when(has_rate).then(_years_since("first"))
        ),
        "since_service_change": given("changed_date"),
        "renewed": ~pl.col("first_starts_cml") | is_late_baseline,
    }
    return [value.alias(name) for name, value in columns.items()]


def _with_earlier_rates(stretches: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """Give new metal the old metal's rates, until it has its own.

    While the new trend is short, the old rate stands as far as gauge error could hide it.
    """
    of_replaced_part = {_LONG_TERM: REPLACED_RATE, "trend_span_years": REPLACED_SPAN}

    def earlier(name: str) -> pl.Expr:
        value = pl.when(given(_LONG_TERM)).then(name).forward_fill().shift().over("cml")
        if name in of_replaced_part and of_replaced_part[name] in owners:
            return value.fill_null(owners[of_replaced_part[name]].gather(stretches[KEY]))
        return value

    old_rate = earlier(_LONG_TERM)
    hidden = hidden_rate(pl.col("trend_span_years"))
    # The smaller of the two, and null if either is
    still_possible = pl.when(old_rate < hidden).then(old_rate).when(old_rate >= hidden).then(hidden)
    has_no_rate = blank(_LONG_TERM)
    own_rate = pl.max_horizontal(_LONG_TERM, still_possible)
    inherited = {
        name: pl.when(has_no_rate).then(earlier(name)).otherwise(name)
        for name in _INHERITED_COLUMNS
    }
    return stretches.with_columns(
        long_term_rate_mm_y=pl.when(has_no_rate).then(old_rate).otherwise(own_rate), **inherited
    )


def _days(dates: pl.Series) -> np.ndarray:
    """Return day numbers. A blank becomes NaN, which passes no comparison."""
    return dates.cast(pl.Int32).to_numpy()


def _prefixed(prefix: str, rows: pl.DataFrame) -> list[pl.Series]:
    return [column.alias(f"{prefix}_{column.name}") for column in rows]


def _loss_since(earlier: str) -> pl.Expr:
    return pl.col(f"{earlier}_thickness_mm") - pl.col("thickness_mm")


def _years_since(earlier: str) -> pl.Expr:
    return years_between(pl.col(f"{earlier}_date"), pl.col("date"))


def _rate_since(earlier: str) -> pl.Expr:
    return _loss_since(earlier) / _years_since(earlier)
