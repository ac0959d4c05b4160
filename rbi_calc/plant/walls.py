"""What a component's readings say as a whole: its rates, and its starting thickness."""

from datetime import date
from functools import cache, lru_cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, given, positive, surely, without, years_between
from rbi_calc.findings import ROW, SOURCE, row_of
from rbi_calc.plant.joins import with_owner
from rbi_calc.plant.state import Plant
from rbi_calc.wall.rows import first_of_each, rows_at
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

# What `latest_readings` calls each column of a trend
_START_NAMES = {
    "cml_id": "start_cml",
    "last_date": "start_date",
    "last_thickness_mm": "start_reading_mm",
    "thickness_rank": "start_rank",
    SOURCE: "start_file",
    ROW: "start_row",
}
_OWNER_COLUMNS = ("thickness_mm", "service_start_date", "service_change_date")


def latest_readings(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return each component once for each of its CMLs, with that CML's latest reading."""
    row_by_key = np.full(plant.components.height, np.nan)
    row_by_key[components[KEY].to_numpy()] = np.arange(components.height)
    owner_rows = row_by_key[plant.cmls[KEY].to_numpy()]
    is_wanted = ~np.isnan(owner_rows)
    cmls = plant.cmls[list(_START_NAMES)][np.flatnonzero(is_wanted)]
    starts = [column.alias(_START_NAMES[column.name]) for column in cmls]
    return rows_at(components, owner_rows[is_wanted]).hstack(starts)


def thinnest_today(readings: pl.DataFrame, loss_mm: pl.Expr) -> pl.DataFrame:
    """Return each component's row of `latest_readings` that is thinnest after this loss.

    Of rows that tie, the oldest is taken.
    """
    today = readings.select(now_mm=(pl.col("start_reading_mm") - loss_mm).round(WALL_DECIMALS))
    rows = readings[[KEY, *_START_NAMES.values()]].hstack(today)
    if rows["now_mm"].has_nulls():
        rows = rows.drop_nulls("now_mm")
    thinnest = first_of_each(rows.sort(KEY, "now_mm", "start_date", maintain_order=True), KEY)
    source = thinnest.select(start_source=row_of("start_file", "start_row"))
    return without(thinnest, "start_file", "start_row", "now_mm").hstack(source)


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
    - `highest_rate_mm_y`: the 95 % rate, if the study uses the statistical estimator
    - `sure_rate_mm_y`: the short-term rate, where its loss is more than gauge error
    - `furnished_rate_mm_y`: from the furnished wall
    - `lifetime_rate_mm_y`: the least that the loss since new can mean, with mill tolerance
    - `wall_limit_mm_y`: the most that the latest survey allows, with gauge error too

    `trend_span_years` is the longest time over which a rate was measured, and `earlier_wall_mm`
    the thinnest reading that one was measured from.
    """
    cmls = with_owner(plant.cmls, plant.components, _OWNER_COLUMNS)
    of_each_cml = _rates_of_a_cml(
        plant.as_of,
        is_statistical=plant.options.rate_estimator == "statistical",
        has_new_service=bool(cmls["since_service_change"].any()),
    )
    rates = cmls.select(KEY, "last_date", "since_service_change", **of_each_cml)
    return rates.group_by(KEY).agg(_of_all_its_cmls()).with_columns(_only_meaningful_limits())


@lru_cache(maxsize=16)
def _rates_of_a_cml(
    as_of: date, *, is_statistical: bool, has_new_service: bool
) -> dict[str, pl.Expr]:
    """Return the figures of `measured_rates` for one CML, beside its `_OWNER_COLUMNS`."""

    def if_current(value: pl.Expr) -> pl.Expr:
        """Once any CML has a rate in a new service, those of the old service no longer count."""
        if not has_new_service:
            return value
        changed = pl.col("since_service_change")
        return pl.when(changed | ~changed.any().over(KEY)).then(value)

    measured = pl.col("long_term_rate_mm_y")
    highest = pl.lit(None, pl.Float64)
    if is_statistical:
        # A CML with no rate of its own has only its loop's, and that is no measurement of it.
        inherited = pl.when(HAS_NO_OWN_TREND).then("long_term_rate_mm_y")
        estimated = pl.when(given("long_term_rate_mm_y")).then("rate_p50_mm_y")
        measured = pl.max_horizontal(estimated, inherited)
        highest = if_current(pl.when(given("long_term_rate_mm_y")).then("rate_p95_mm_y"))
    furnished = pl.col("thickness_mm")
    wall = pl.col("last_thickness_mm")
    served = years_between(pl.col("service_start_date"), pl.col("last_date"))
    is_original = ~pl.col("renewed")
    is_sure = is_beyond_noise(pl.col("short_term_loss_mm"), pl.lit(0))
    lifetime = least_loss(furnished, wall) / served
    return {
        "original_wall": pl.when(is_original).then(wall),
        "measured_rate_mm_y": if_current(measured.clip(0)),
        "highest_rate_mm_y": highest,
        "short_term_rate_mm_y": if_current(pl.col("short_term_rate_mm_y").clip(0)),
        "sure_rate_mm_y": if_current(pl.when(is_sure).then("short_term_rate_mm_y")),
        "trend_span_years": if_current(pl.col("trend_span_years")),
        "furnished_rate_mm_y": pl.when(served > 0).then(((furnished - wall) / served).clip(0)),
        "lifetime_rate_mm_y": pl.when(is_original & (served >= 1)).then(lifetime),
        "earlier_wall_mm": wall + pl.col("short_term_loss_mm"),
        "wall_limit_mm_y": _highest_allowed_rate(as_of),
    }


@cache
def _of_all_its_cmls() -> list[pl.Expr]:
    """Return the aggregations that make a component's figures from those of its CMLs."""
    largest = pl.col(
        "measured_rate_mm_y",
        "highest_rate_mm_y",
        "short_term_rate_mm_y",
        "sure_rate_mm_y",
        "furnished_rate_mm_y",
        "lifetime_rate_mm_y",
        "trend_span_years",
    ).max()
    last_survey = pl.col("last_date").max()
    is_in_last_survey = (last_survey - pl.col("last_date")).dt.total_days() <= CAMPAIGN_DAYS
    return [
        largest,
        pl.col("earlier_wall_mm").min(),
        pl.col("wall_limit_mm_y").filter(is_in_last_survey).max(),
        pl.col("since_service_change").any(),
        last_survey.alias("last_survey"),
        (pl.col("original_wall").max() - pl.col("original_wall").min()).alias("spread_mm"),
    ]


@cache
def _only_meaningful_limits() -> list[pl.Expr]:
    """Blank a lifetime rate that is zero or of an old service, and a limit that is infinite."""
    has_lost = pl.col("lifetime_rate_mm_y") > NO_RATE_MM_Y
    return [
        pl.when(~pl.col("since_service_change") & has_lost).then("lifetime_rate_mm_y"),
        pl.when(pl.col("wall_limit_mm_y").is_finite()).then("wall_limit_mm_y"),
    ]


def _highest_allowed_rate(as_of: date) -> pl.Expr:
    """Return the highest rate in mm/y that a CML's readings allow, with their errors.

    It is infinite where the metal has seen none of today's service.
    """
    changed = pl.when(pl.col("service_change_date") <= as_of).then("service_change_date")
    new_since = pl.when("renewed").then("first_date").otherwise("service_start_date")
    exposed = years_between(pl.max_horizontal(new_since, changed), pl.col("last_date"))
    was_mm = pl.max_horizontal("thickness_mm", pl.when("renewed").then("first_thickness_mm"))
    from_new = most_loss(was_mm, pl.col("last_thickness_mm")) / exposed.clip(0)
    hidden = GAUGE_ERROR_MM / pl.col("trend_span_years")
    is_current = changed.is_null() | pl.col("since_service_change")
    by_trend = pl.when(is_current).then(pl.col("long_term_rate_mm_y").clip(0) + hidden)
    return pl.min_horizontal(from_new, by_trend)
