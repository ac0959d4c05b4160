"""A rate that has risen in a whole loop, which only some of its parts have yet shown."""

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number, given, years_between
from rbi_calc.planning.deadlines import as_deadlines
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID, Basis, Cause
from rbi_calc.planning.unseen.searches import SUM_DECIMALS
from rbi_calc.plant.joins import attach
from rbi_calc.plant.trends.loops import BIAS_MM
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM, SETTLED_YEARS

_LATELY_DAYS = 3 * DAYS_PER_YEAR  # before the loop's latest survey
_CLEARLY_SD = 2.0  # standard deviations by which the loss must pass the predicted one
_RISEN_MULTIPLE = 1.5  # of the predicted loss
_LEAST_CMLS = 3  # fewer could be one hot spot
_LIFE_SHARE = 0.25  # of the remaining life at the old rate, by which a part is surveyed
_OF_A_CML = [
    KEY,
    "measurements",
    "last_date",
    "last_thickness_mm",
    "short_term_loss_mm",
    "short_term_span_years",
    "hot_spot",
    "renewed",
]


def evidence(facts: Facts) -> pl.DataFrame:
    """Return a row for each part of a loop: its `seen_day`, `spare_mm` and when its `life_ends`.

    Of its `cmls` with a past rate, the medians: the `lost_mm` over the `span_years` between the
    last two readings, and the `extra_mm` in that, beyond the rate from new until then.
    """
    components = facts.plant.components
    cmls = facts.plant.cmls[_OF_A_CML]
    lost_mm = pl.col("short_term_loss_mm")
    span_years = pl.col("short_term_span_years")
    years_before = years_between(pl.col("service_start_date"), pl.col("last_date")) - span_years
    lost_before_mm = pl.col("thickness_mm") - pl.col("last_thickness_mm") - lost_mm
    has_a_past_rate = (pl.col("measurements") > 1) & (years_before >= SETTLED_YEARS)
    is_ordinary = ~pl.col("hot_spot") & ~pl.col("renewed")
    losses = (
        cmls.hstack(components[["thickness_mm", "service_start_date"]][cmls[KEY]])
        .filter(given("short_term_loss_mm"), is_ordinary, has_a_past_rate)
        .filter(pl.col("last_date") == pl.col("last_date").max().over(KEY))
        .with_columns(extra_mm=lost_mm - (lost_before_mm / years_before * span_years).clip(0))
        .group_by(KEY)
        .agg(
            cmls=pl.len().cast(pl.Float64),
            lost_mm=lost_mm.median(),
            extra_mm=pl.col("extra_mm").median().round(SUM_DECIMALS),
            span_years=span_years.median(),
            lost_by=day_number(pl.col("last_date").max()),
        )
    )
    columns = [KEY, "mechanism", "life_ends"]
    lives = pl.concat([facts.measured[columns], facts.predicted[columns]])
    lives = lives.filter(mechanism="thinning")[[KEY, "life_ends"]]
    wall_mm = pl.min_horizontal("thinnest_reading_mm", "thickness_mm")
    rows = components.select(
        KEY,
        "loop_id",
        mechanism=pl.lit("thinning"),
        spare_mm=wall_mm - facts.plant.limits["t_required_mm"],
        seen_day=facts.code["seen_day"],
    )
    return attach(attach(rows, lives), losses).filter(given("loop_id"))


def risen_loops(rows: pl.DataFrame) -> pl.DataFrame:
    """Return each `loop_id` whose CMLs have lately lost clearly more than their past rates predict.

    The latest survey is tried first, and then with each earlier one added. With the loop come the
    `risen_mm_y`, the day it was `shown_on`, and the part that shows it best, as `because_of`.
    """
    lost_by = pl.col("lost_by")
    cmls = pl.col("cmls")
    figures = ("lost_mm", "extra_mm", "span_years")
    lately = rows.filter(lost_by >= lost_by.max().over("loop_id") - _LATELY_DAYS)
    worst = lately.sort("extra_mm", ID).group_by("loop_id").agg(because_of=pl.col(ID).last())
    # Two surveys' biases are in every loss, and do not average out.
    sd_mm = (2 * BIAS_MM**2 + 2 * GAUGE_ERROR_MM**2 / cmls).sqrt()
    return (
        lately.group_by("loop_id", "lost_by")
        .agg(cmls.sum(), (pl.col(figures) * cmls).sum().round(SUM_DECIMALS))
        .sort("lost_by", descending=True)
        .with_columns(pl.col("cmls", *figures).cum_sum().over("loop_id"))
        .filter(
            cmls >= _LEAST_CMLS,
            pl.col("extra_mm") / cmls > _CLEARLY_SD * sd_mm,
            pl.col("lost_mm") > _RISEN_MULTIPLE * (pl.col("lost_mm") - pl.col("extra_mm")),
        )
        .unique("loop_id", keep="first")
        .select("loop_id", shown_on=lost_by, risen_mm_y=pl.col("lost_mm") / pl.col("span_years"))
        .join(worst, on="loop_id")
    )


def deadlines(rows: pl.DataFrame, risen: pl.DataFrame) -> pl.DataFrame:
    """Return a survey of each part that was last read before its loop's rate was seen to rise.

    It is due by a quarter of its remaining life, or by half of what the risen rate would leave.
    """
    seen = pl.col("seen_day")
    risen_life_days = pl.col("spare_mm").clip(0) / pl.col("risen_mm_y") * DAYS_PER_YEAR
    days = pl.min_horizontal(_LIFE_SHARE * (pl.col("life_ends") - seen), risen_life_days / 2)
    others = (
        rows.join(risen, on="loop_id", maintain_order="left")
        .filter(seen < pl.col("shown_on") - CAMPAIGN_DAYS)
        .with_columns(day=pl.max_horizontal(seen + days.floor(), "shown_on"))
        .drop("life_ends")
    )
    return as_deadlines(others, Basis.UNSEEN_DAMAGE, Cause.RISEN_RATE)
