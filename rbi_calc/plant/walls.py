"""What a component's readings say as a whole: its rates, and its starting thickness."""

from functools import cache

import polars as pl

from rbi_calc.expressions import KEY, given, positive, surely, years_between
from rbi_calc.findings import ROW, SOURCE, row_of
from rbi_calc.plant.joins import of_owner
from rbi_calc.plant.state import Plant
from rbi_calc.wall.tolerances import (
    CAMPAIGN_DAYS,
    GAUGE_ERROR_MM,
    NO_RATE_MM_Y,
    WALL_DECIMALS,
    is_beyond_noise,
    least_loss,
    most_loss,
)
from rbi_calc.wall.trend import HAS_NO_OWN_TREND


def latest_readings(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return each component once for each of its CMLs, with that CML's latest reading."""
    starts = plant.cmls.select(
        KEY,
        start_cml="cml_id",
        start_date="last_date",
        start_reading_mm="last_thickness_mm",
        start_rank="thickness_rank",
        start_file=SOURCE,
        start_row=ROW,
    )
    return starts.join(components, on=KEY, maintain_order="left")


def thinnest_today(readings: pl.DataFrame, loss_mm: pl.Expr) -> pl.DataFrame:
    """Return each component's row of `latest_readings` that is thinnest after this loss.

    Of rows that tie, the oldest is taken.
    """
    now = pl.col("now_mm")
    return (
        readings.with_columns(now_mm=(pl.col("start_reading_mm") - loss_mm).round(WALL_DECIMALS))
        .filter(now == now.min().over(KEY))
        .filter(pl.col("start_date") == pl.col("start_date").min().over(KEY))
        .unique(KEY, keep="first")
        .select(
            KEY,
            "start_cml",
            "start_date",
            "start_reading_mm",
            "start_rank",
            start_source=row_of("start_file", "start_row"),
        )
    )


def thinnest_carried_forward(rates: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return `thinnest_today` for bare walls that thin at `rate_mm_y`."""
    age = years_between(pl.col("start_date"), pl.lit(plant.as_of))
    readings = latest_readings(rates[[KEY, "rate_mm_y"]], plant)
    return thinnest_today(readings, pl.col("rate_mm_y").fill_null(0) * age)


@cache
def is_only_just_through() -> pl.Expr:
    """Return whether a clad part still lacks two readings that surely lie in its base metal.

    Until then, the rate between its readings is the cladding's. Takes `measured_rates`.
    """
    base_metal_mm = pl.col("thickness_mm") - pl.col("cladding_thickness_mm")
    is_in_doubt = pl.col("earlier_wall_mm") > base_metal_mm - GAUGE_ERROR_MM
    return positive("cladding_thickness_mm") & surely(is_in_doubt)


def measured_rates(plant: Plant) -> pl.DataFrame:
    """Return each component's rates in mm/y, each the largest among its CMLs (Table 4.4).

    - `measured_rate_mm_y`, `short_term_rate_mm_y`: between readings; 0 where there is no loss
    - `sure_rate_mm_y`: the short-term rate, where its loss is more than gauge error
    - `furnished_rate_mm_y`: from the furnished wall
    - `lifetime_rate_mm_y`: the least that the loss since new can mean, with mill tolerance
    - `wall_limit_mm_y`: the most that the latest survey allows, with gauge error too

    `trend_span_years` is the longest time over which a rate was measured, and `earlier_wall_mm`
    the thinnest reading that one was measured from.
    """
    cmls = plant.cmls
    changed = pl.col("since_service_change")
    furnished = pl.lit(of_owner(plant.components, cmls, "thickness_mm"))
    started = pl.lit(of_owner(plant.components, cmls, "service_start_date"))
    wall = pl.col("last_thickness_mm")
    served = years_between(started, pl.col("last_date"))
    original = ~pl.col("renewed")
    current = pl.lit(True)
    if cmls["since_service_change"].any():
        current = changed | ~changed.any().over(KEY)
    measured = pl.col("long_term_rate_mm_y")
    highest = pl.lit(None, pl.Float64)
    if plant.options.rate_estimator == "statistical":
        # A CML with no rate of its own has only its loop's, and that is no measurement of it.
        inherited = pl.when(HAS_NO_OWN_TREND).then("long_term_rate_mm_y")
        estimated = pl.when(given("long_term_rate_mm_y")).then("rate_p50_mm_y")
        measured = pl.max_horizontal(estimated, inherited)
        highest = pl.when(current & given("long_term_rate_mm_y")).then("rate_p95_mm_y")
    is_sure = is_beyond_noise(pl.col("short_term_loss_mm"), pl.lit(0))
    in_last_survey = (pl.col("last_date").max() - pl.col("last_date")).dt.total_days()
    return (
        cmls.select(
            KEY,
            "last_date",
            changed,
            original_wall=pl.when(original).then(wall),
            measured_rate_mm_y=pl.when(current).then(measured.clip(0)),
            highest_rate_mm_y=highest,
            short_term_rate_mm_y=pl.when(current).then(pl.col("short_term_rate_mm_y").clip(0)),
            sure_rate_mm_y=pl.when(current, is_sure).then("short_term_rate_mm_y"),
            trend_span_years=pl.when(current).then("trend_span_years"),
            furnished_rate_mm_y=pl.when(served > 0).then(((furnished - wall) / served).clip(0)),
            lifetime_rate_mm_y=pl.when(original & (served >= 1)).then(
                least_loss(furnished, wall) / served
            ),
            earlier_wall_mm=wall + pl.col("short_term_loss_mm"),
            wall_limit_mm_y=_highest_allowed_rate(plant),
        )
        .group_by(KEY)
        .agg(
            pl.col("^(measured|highest|short_term|sure|furnished|lifetime)_rate_mm_y$").max(),
            pl.col("trend_span_years").max(),
            pl.col("earlier_wall_mm").min(),
            pl.col("wall_limit_mm_y").filter(in_last_survey <= CAMPAIGN_DAYS).max(),
            changed.any(),
            last_survey=pl.col("last_date").max(),
            spread_mm=pl.col("original_wall").max() - pl.col("original_wall").min(),
        )
        .with_columns(
            pl.when(~changed & (pl.col("lifetime_rate_mm_y") > NO_RATE_MM_Y)).then(
                "lifetime_rate_mm_y"
            ),
            pl.when(pl.col("wall_limit_mm_y").is_finite()).then("wall_limit_mm_y"),
        )
    )


def _highest_allowed_rate(plant: Plant) -> pl.Expr:
    """Return the highest rate in mm/y that each CML's readings allow, with their errors.

    It is infinite where the metal has seen none of today's service.
    """
    cmls = plant.cmls
    owners = plant.components[["thickness_mm", "service_start_date", "service_change_date"]]
    furnished, started, changed = (pl.lit(column.gather(cmls[KEY])) for column in owners)
    changed = pl.when(changed <= plant.as_of).then(changed)
    new_since = pl.when("renewed").then("first_date").otherwise(started)
    exposed = years_between(pl.max_horizontal(new_since, changed), pl.col("last_date"))
    was_mm = pl.max_horizontal(furnished, pl.when("renewed").then("first_thickness_mm"))
    from_new = most_loss(was_mm, pl.col("last_thickness_mm")) / exposed.clip(0)
    hidden = GAUGE_ERROR_MM / pl.col("trend_span_years")
    is_current = changed.is_null() | pl.col("since_service_change")
    by_trend = pl.when(is_current).then(pl.col("long_term_rate_mm_y").clip(0) + hidden)
    return pl.min_horizontal(from_new, by_trend)
