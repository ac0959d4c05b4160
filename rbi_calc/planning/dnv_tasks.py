"""The actions of DNV-RP-G101 as tasks. It has no grades and no DF, so they stand by themselves."""

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number, given, surely
from rbi_calc.options.study import Options
from rbi_calc.planning.period import Period, date_of, whole_days
from rbi_calc.planning.tasks import ID, Action, Basis, Cause, Timing
from rbi_calc.planning.wall_ends import closest_surveys_days
from rbi_calc.planning.wording import PROVISIONAL
from rbi_calc.plant.repairs.history import OUTSIDE

_SHORTEST_INTERVAL_DAYS = 30  # ours, so that a tiny interval does not fill the schedule
_BY_DNV = "By DNV-RP-G101: "
_MITIGATE = "Remove the cause, or the susceptibility: inspection does not control this."
_WORK = pl.concat_str(
    pl.col("inspection_method") + ".",
    "Coverage: " + pl.col("inspection_coverage").cast(pl.String) + ".",
    "Look at: " + pl.col("hot_spots") + ".",
    separator=" ",
    ignore_nulls=True,
)
_OF_AN_INSPECTION = (
    KEY,
    "mechanism",
    "last_examined",
    "examinations",
    "interval_years",
    "inspection_method",
    "inspection_coverage",
    "hot_spots",
)


def dnv_tasks(
    modelled: pl.DataFrame, unmodelled: pl.DataFrame, period: Period, options: Options
) -> pl.DataFrame:
    """Return rows with a `KEY` and what `tasks.as_tasks` needs.

    Takes the rows of `dnv.parquet` and `dnv_tasks.parquet`, with their `results.FOR_PLANNING`.
    """
    followed = modelled.filter(pl.col("model") != "unknown").select(
        *_OF_AN_INSPECTION,
        "wall_examined",
        "start_date",
        "mean_rate_mm_y",
        "confidence_factor",
        limit_day=pl.when(model="rate").then(day_number(pl.col("limit_date"))),
        margin_mm=pl.col("start_thickness_mm") - pl.col("release_thickness_mm"),
    )
    threats = unmodelled.rename({"threat": "mechanism"}).with_columns(
        interval_years=float(options.dnv.task_interval_years)
    )
    looks = pl.concat([followed, threats.select(_OF_AN_INSPECTION)], how="diagonal_relaxed")
    rows = [_inspections(looks, period, options), _reviews(modelled, period)]
    return pl.concat(rows, how="diagonal_relaxed").with_columns(method=pl.lit("dnv_g101"))


def until_repaired(by_dnv: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Return DNV's tasks, less the inspections for a wall's PoF that come after its repair."""
    repairs = others.filter(action=Action.REPAIR_OR_REPLACE, cause=Cause.RETIREMENT)
    is_outside = pl.col("mechanism").is_in(OUTSIDE).alias("is_outside")
    first = repairs.group_by(ID, is_outside).agg(repaired=pl.col("planned_date").min())
    rows = by_dnv.with_columns(is_outside).join(
        first, on=[ID, "is_outside"], how="left", maintain_order="left"
    )
    is_of_the_old_wall = (pl.col("cause") == Cause.DNV_LIMIT) & (pl.col("action") == Action.INSPECT)
    is_moot = surely(is_of_the_old_wall & (pl.col("planned_date") > pl.col("repaired")))
    return rows.filter(~is_moot)[by_dnv.columns]


def _inspections(rows: pl.DataFrame, period: Period, options: Options) -> pl.DataFrame:
    """Return the inspections up to the period's last day, one turn after another.

    Each is due by its interval, or by its PoF limit if that is sooner. It is taken to read the wall
    that the mean rate leaves, from which the next limit runs.
    """
    gap_days = closest_surveys_days(options.plan)
    last = pl.col("last_day")
    interval_days = whole_days(pl.col("interval_years") * DAYS_PER_YEAR)
    by_interval = last + interval_days.clip(_SHORTEST_INTERVAL_DAYS)
    free_from = pl.col("wall_day") + gap_days
    by_limit = pl.when(given("limit_day")).then(pl.max_horizontal("limit_day", free_from))
    day = pl.min_horizontal(by_limit, by_interval)
    life_days = pl.col("margin_mm") / pl.col("mean_rate_mm_y") * DAYS_PER_YEAR
    left_days = (life_days - (last - day_number(pl.col("start_date")))).clip(0)
    next_limit = last + (left_days * pl.col("confidence_factor").fill_null(0)).floor()

    rows = rows.with_columns(
        last_day=day_number(pl.col("last_examined")),
        wall_day=day_number(pl.col("wall_examined")),
        turn=0,
    )
    turns = []
    while True:
        rows = rows.with_columns(
            day=day, is_by_limit=day == by_limit, waited=day == free_from
        ).filter(pl.col("day") <= day_of(period.last_day))
        turns.append(rows)
        if rows.is_empty():
            break
        done = pl.col("day").clip(period.today)
        rows = rows.with_columns(pl.col("turn") + 1, last_day=done, wall_day=done)
        rows = rows.with_columns(limit_day=pl.when(given("limit_day")).then(next_limit))
    is_later = pl.col("turn") > 0
    return pl.concat(turns).select(
        KEY,
        pl.col("mechanism").cast(pl.String),
        action=Action.INSPECT.literal,
        number=pl.col("examinations") + pl.col("turn") + 1,
        technique="inspection_method",
        scope=pl.concat_str(
            _BY_DNV + _WORK,
            pl.when(is_later).then(pl.lit(PROVISIONAL)),
            separator=" ",
            ignore_nulls=True,
        ),
        needed_on=date_of(pl.col("day")),
        timing=pl.when("waited", pl.col("day") > period.today).then(Timing.MIN_GAP.literal),
        basis=pl.when("is_by_limit").then(Basis.POF.literal).otherwise(Basis.INTERVAL.literal),
        cause=pl.when("is_by_limit")
        .then(Cause.DNV_LIMIT.literal)
        .otherwise(Cause.LONGEST_INTERVAL.literal),
        provisional=is_later,
    )


def _reviews(modelled: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Return a review where there is no model, or a PoF that no rate drives reaches its limit."""
    is_referred = pl.col("model") == "unknown"
    referral = pl.concat_str(
        pl.lit("Refer it to a specialist."), "referral", separator=" ", ignore_nulls=True
    )
    rows = modelled.filter(
        is_referred | (pl.col("model") != "rate") & (pl.col("limit_date") <= period.last_day)
    )
    return rows.select(
        KEY,
        pl.col("mechanism").cast(pl.String),
        action=Action.ENGINEERING_REVIEW.literal,
        scope=_BY_DNV + pl.when(is_referred).then(referral).otherwise(pl.lit(_MITIGATE)),
        needed_on=pl.when(is_referred).then("service_start_date").otherwise("limit_date"),
        basis=Basis.POF.literal,
        cause=pl.when(is_referred)
        .then(Cause.DNV_REFERRAL.literal)
        .otherwise(Cause.DNV_LIMIT.literal),
    )
