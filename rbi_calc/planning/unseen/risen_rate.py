"""A rate that has risen in a whole loop, which only some of its parts have yet shown."""

import polars as pl

from rbi_calc.expressions import DAYS_PER_YEAR, KEY, day_number, given, years_between
from rbi_calc.planning.deadlines import as_deadlines
from rbi_calc.planning.facts import Facts
from rbi_calc.planning.tasks import ID, Basis, Cause
from rbi_calc.plant.joins import attach
from rbi_calc.plant.trends.loops import BIAS_MM
from rbi_calc.wall.tolerances import CAMPAIGN_DAYS, GAUGE_ERROR_MM, SETTLED_YEARS

_LATELY_DAYS = 3 * DAYS_PER_YEAR  # before the loop's latest survey
_CLEARLY_SD = 2.0
_RISEN_MULTIPLE = 1.5
_LEAST_CMLS = 3  # fewer could be one hot spot
_LIFE_SHARE = 0.25


def evidence(facts: Facts, cmls: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each wall that has a life: its `seen_day`, and the day its `life_ends`.

    Summed over its `cmls` with a past rate: the `lost_mm` between their last two readings, and the
    `expected_mm` by their rates from new until then.
    """
    own = facts.plant.components[["thickness_mm", "service_start_date"]][cmls[KEY]]
    lost_mm = pl.col("short_term_loss_mm")
    span_years = pl.col("short_term_span_years")
    years_before = years_between(pl.col("service_start_date"), pl.col("last_date")) - span_years
    lost_before_mm = pl.col("thickness_mm") - pl.col("last_thickness_mm") - lost_mm
    losses = (
        cmls.hstack(own)
        .filter(given("short_term_loss_mm"), ~pl.col("is_spot"), ~pl.col("renewed"))
        .filter(pl.col("measurements") > 1, years_before >= SETTLED_YEARS)
        .filter(pl.col("last_date") == pl.col("last_date").max().over(KEY))
        .group_by(KEY)
        .agg(
            cmls=pl.len().cast(pl.Int64),
            lost_mm=lost_mm.sum().round(9),
            expected_mm=(lost_before_mm / years_before * span_years).sum().clip(0).round(9),
            span_years=span_years.sum().round(9),
            lost_by=day_number(pl.col("last_date").max()),
        )
    )
    lives = pl.concat(
        rows.filter(mechanism="thinning")[[KEY, "mechanism", "life_ends"]]
        for rows in (facts.measured, facts.predicted)
    )
    rows = facts.plant.components[[KEY, "loop_id"]].with_columns(mechanism=pl.lit("thinning"))
    rows = attach(facts.last_seen(rows), lives.drop("mechanism").sort(KEY))
    return attach(rows, losses).filter(given("loop_id"))


def risen_loops(rows: pl.DataFrame) -> pl.DataFrame:
    """Return each `loop_id` whose CMLs have lately lost clearly more than their past rates predict.

    With it come the `risen_mm_y`, the day it was `shown_on`, and the part that shows it best, as
    `because_of`. Takes the whole plant's `evidence`.
    """
    lost_by = pl.col("lost_by")
    cmls = pl.col("cmls")
    extra_mm = (pl.col("lost_mm") - pl.col("expected_mm")) / cmls
    # Two surveys' biases are in every loss, and do not average out.
    sd_mm = (2 * BIAS_MM**2 + 2 * GAUGE_ERROR_MM**2 / cmls).sqrt()
    return (
        rows.filter(lost_by >= lost_by.max().over("loop_id") - _LATELY_DAYS)
        .sort(extra_mm, ID, descending=True)
        .group_by("loop_id")
        .agg(
            pl.col("cmls", "lost_mm", "expected_mm", "span_years").sum().round(9),
            because_of=pl.col(ID).first(),
            shown_on=lost_by.min(),
        )
        .filter(
            cmls >= _LEAST_CMLS,
            extra_mm > _CLEARLY_SD * sd_mm,
            pl.col("lost_mm") > _RISEN_MULTIPLE * pl.col("expected_mm"),
        )
        .select(
            "loop_id", "because_of", "shown_on", risen_mm_y=pl.col("lost_mm") / pl.col("span_years")
        )
    )


def deadlines(rows: pl.DataFrame, risen: pl.DataFrame) -> pl.DataFrame:
    """Return a survey of each part that was last read before its loop's rate was seen to rise."""
    seen = pl.col("seen_day")
    by_life = seen + (_LIFE_SHARE * (pl.col("life_ends") - seen)).floor()
    others = (
        rows.join(risen, on="loop_id", maintain_order="left")
        .filter(seen < pl.col("shown_on") - CAMPAIGN_DAYS)
        .with_columns(day=pl.max_horizontal(by_life, "shown_on"))
    )
    return as_deadlines(others, Basis.UNSEEN_DAMAGE, Cause.RISEN_RATE)
