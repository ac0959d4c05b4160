"""Stage 8: the tasks of the components, summed up as `plan.parquet` has them."""

import polars as pl

from rbi_calc.expressions import blank, either, given
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import ID, IS_INSPECTION, IS_REPAIR, Basis

TURNAROUNDS = pl.Schema({ID: pl.String(), "mechanism": pl.String(), "turnaround_date": pl.Date()})
_MECHANISM = [ID, "mechanism"]
_OF_THE_COMPONENT = (
    ID,
    "df_target",
    "target_basis",
    "target_date",
    "df_plan_without",
    "df_plan_with",
    "df_plan_best",
    "code_due_date",
    "code_visual_date",
)


def _by_mechanism(tasks: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Return a row for each component and mechanism: its first dates and its best grade.

    `effectiveness` is the grade's place in `GRADES`. `review` marks any task that is no inspection.
    """
    due_date = pl.col("needed_on").clip(period.as_of)
    return (
        tasks.sort(ID, pl.col("basis") != Basis.FFS, "needed_on", maintain_order=True)
        .select(
            *_MECHANISM,
            pl.col("basis").cast(pl.String),
            due_date=due_date,
            inspections=IS_INSPECTION.cast(pl.Int64),
            review=~IS_INSPECTION,
            effectiveness=pl.col("effectiveness").cast(pl.Enum(GRADES)).to_physical(),
            repair_date=pl.when(IS_REPAIR).then(due_date),
            falls_short=~pl.col("holds_target").fill_null(True),
        )
        .group_by(_MECHANISM, maintain_order=True)
        .agg(
            pl.col("due_date", "repair_date", "effectiveness").min(),
            pl.col("basis").first(),
            pl.col("inspections").sum(),
            pl.col("review", "falls_short").any(),
        )
    )


def plan_of(
    items: pl.DataFrame,
    tasks: pl.DataFrame,
    turnarounds: pl.DataFrame,
    mechanism_dates: pl.DataFrame,
    period: Period,
) -> pl.DataFrame:
    """Return a row for each component and mechanism with a task, in order of their due dates.

    `items` is `handover.ITEMS` with `df_plan_with`, and `mechanism_dates` has `mechanism_due_date`.
    `items` has `held_by`: the `reason` where a record is why a component has no task.
    """
    rows = (
        _by_mechanism(tasks, period)
        .join(turnarounds, on=_MECHANISM, how="left", maintain_order="left")
        .join(mechanism_dates, on=_MECHANISM, how="left", maintain_order="left")
        .sort("due_date", pl.col("basis") != Basis.FFS, ~pl.col("review"), maintain_order=True)
    )
    cannot_hold = pl.col("review") | pl.col("falls_short")
    is_reached = pl.col("due_date") == period.as_of
    reason = (
        pl.when(blank("due_date"))
        .then(pl.coalesce("held_by", pl.lit("target_not_reached")))
        .when(basis=Basis.FFS)
        .then(pl.lit("ffs_required"))
        .when(cannot_hold)
        .then(pl.lit("inspection_cannot_hold_target"))
        .otherwise(either(is_reached, "target_already_reached", "target_reached_in_period"))
    )
    action = pl.when(given("due_date")).then(
        either(pl.col("review"), "engineering_review", "inspect")
    )
    return (
        items.select(*_OF_THE_COMPONENT, "held_by")
        .join(rows, on=ID, how="left", maintain_order="left_right")
        .with_columns(
            plan_date=pl.lit(period.plan_date),
            action=action.fill_null("none"),
            reason=reason,
            effectiveness=pl.lit(pl.Series(GRADES)).gather(pl.col("effectiveness")),
            inspections=pl.col("inspections").replace(0, None),
            df_plan_best=pl.when(cannot_hold).then("df_plan_best"),
            code_overdue=pl.col("code_due_date") < period.as_of,
        )
        .drop("review", "falls_short", "held_by")
    )
