"""The thickness and the two corrosion rates of each location (API 510, 7.1)."""

import polars as pl

from rbi_calc.expressions import KEY, blank, day_number, given, years_between
from rbi_calc.findings import ROW, SOURCE
from rbi_calc.ranks import Rank
from rbi_calc.wall.series import last_of_each
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, FIRST_YEAR, hidden_rate, is_beyond_noise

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
    """Return one row for each location of `series.in_order`, in the same order.

    long term  = (first - last) / years between, in mm/y
    short term = the same, from the latest measurement that is 180 days older than the last

    Both are null until the measurements span 180 days, and neither is taken across new metal.
    `owners` is indexed by `KEY`, and has `service_start_date` and `service_change_date`.
    """
    stretches = _stretches(series, owners)
    if REPLACED_RATE in owners or not stretches["starts_cml"].all():
        stretches = last_of_each(_with_earlier_rates(stretches, owners), "cml")
    return stretches.drop("cml", "starts_cml")


def _stretches(series: pl.DataFrame, owners: pl.DataFrame) -> pl.DataFrame:
    """Return the rates of each stretch: a location's measurements on one piece of metal."""
    series = series.with_columns(stretch=pl.col("starts_stretch").cum_sum() - 1)
    first = series.filter("starts_stretch")
    last = last_of_each(series, "stretch")
    last_day = day_number(pl.lit(last["date"].gather(series["stretch"])))
    old_enough = series.select(KEY, "stretch", "date", "thickness_mm").filter(
        last_day - day_number(pl.col("date")) >= CAMPAIGN_DAYS
    )

    def beside_last(rows: pl.DataFrame) -> pl.DataFrame:
        return last[["stretch"]].join(rows, on="stretch", how="left", maintain_order="left")

    previous = beside_last(last_of_each(old_enough, "stretch"))
    changed = owners["service_change_date"].gather(old_enough[KEY])
    in_new_service = beside_last(
        old_enough.filter(pl.col("date") >= changed).filter(pl.col("stretch").is_first_distinct())
    )
    has_rate = previous["date"].is_not_null()
    first_year_ends = owners["service_start_date"].gather(first[KEY]) + FIRST_YEAR
    return last.select(
        KEY,
        "cml_id",
        SOURCE,
        ROW,
        "cml",
        starts_cml=first["starts_cml"],
        first_date=first["date"],
        first_thickness_mm=first["thickness_mm"],
        last_date="date",
        last_thickness_mm="thickness_mm",
        thickness_rank=pl.when("nominal").then(Rank.GIVEN.literal).otherwise(Rank.MEASURED.literal),
        measurements=series.group_by("stretch", maintain_order=True)
        .agg((~pl.col("nominal")).sum())["nominal"]
        .cast(pl.Int64),
        long_term_rate_mm_y=pl.coalesce(
            _rate_since(in_new_service), pl.when(has_rate).then(_rate_since(first))
        ),
        short_term_rate_mm_y=_rate_since(previous),
        short_term_loss_mm=_loss_since(previous),
        short_term_span_years=_years_since(previous),
        trend_span_years=pl.coalesce(
            _years_since(in_new_service), pl.when(has_rate).then(_years_since(first))
        ),
        since_service_change=in_new_service["date"].is_not_null(),
        renewed=~first["starts_cml"] | (first["baseline"] & (first["date"] > first_year_ends)),
    )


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


def _loss_since(earlier: pl.DataFrame) -> pl.Expr:
    return pl.lit(earlier["thickness_mm"]) - pl.col("thickness_mm")


def _years_since(earlier: pl.DataFrame) -> pl.Expr:
    return years_between(pl.lit(earlier["date"]), pl.col("date"))


def _rate_since(earlier: pl.DataFrame) -> pl.Expr:
    return _loss_since(earlier) / _years_since(earlier)
