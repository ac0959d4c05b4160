"""The tasks as `schedule.parquet` lists them."""

from functools import cache

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import given, settled
from rbi_calc.options.study import Options
from rbi_calc.planning import packages
from rbi_calc.planning.owners import EQUIPMENT_NAME
from rbi_calc.planning.period import Period, days_in, year_of
from rbi_calc.planning.tasks import ID, Basis, yearly_gains

_COLUMNS = (
    "task_id",
    ID,
    "equipment_id",
    "unit",
    "description",
    "package_id",
    "action",
    "mechanism",
    "effectiveness",
    "technique",
    "coverage_pct",
    "access",
    "scope",
    "due_date",
    "planned_date",
    "overdue_since",
    "basis",
    "df_before",
    "df_after",
    "risk_removed",
    "cost",
    "funded",
    "method",
    "year",
    "at_turnaround",
    "needs_outage",
    "provisional",
    "risk",
    "risk_measure",
    "access_cost",
    "cost_unit",
    "holds_target",
    "budget_year",
    "cause",
    "timing",
    "deadline",
    "years_counted",
    "risk_per_df",
    "deferred",
    "risk_added",
)


@cache
def task_id() -> pl.Expr:
    """Return an id that outlasts a change of date or grade, and the doing of earlier tasks."""
    method = pl.when(method="dnv_g101").then(pl.lit("dnv"))
    kind = pl.when(basis=Basis.FFS).then(pl.lit("ffs")).otherwise(pl.col("action").cast(pl.String))
    clamp = pl.when(basis=Basis.REPAIR_EXPIRY).then(pl.lit("temporary_repair"))
    last = pl.coalesce(pl.col("number").cast(pl.String), kind)
    return pl.concat_str(ID, method, "mechanism", clamp, last, separator="/", ignore_nulls=True)


def with_risk_removed(tasks: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Add `risk_removed`, and the `years_counted` for it.

    Those run from `planned_date` to the plan date, or until a repair takes over.
    """
    ends = days_in(tasks, "gain_ends").clip(max=day_of(period.plan_date))
    years = period.years_within(days_in(tasks, "planned_date"), ends)
    removed = (yearly_gains(tasks, period) * years).sum(axis=1)
    is_weighed = given("risk_removed_per_year")
    return tasks.with_columns(
        risk_removed=settled(pl.when(is_weighed).then(pl.Series(removed))),
        years_counted=settled(pl.when(is_weighed).then(pl.Series(years.sum(axis=1)))),
    )


def _with_risk_added(tasks: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Add what each deferred task would have removed while it waits, within the period."""
    deferred = tasks.with_row_index("task").filter(given("deferred_from"))
    years = period.years_within(
        days_in(deferred, "deferred_from"), days_in(deferred, "planned_date")
    )
    added = pl.Series((yearly_gains(deferred, period) * years).sum(axis=1))
    blanks = pl.repeat(None, tasks.height, dtype=pl.Float64, eager=True)
    added = blanks.scatter(deferred["task"], added)
    return tasks.with_columns(
        risk_added=settled(pl.when(given("risk_removed_per_year")).then(added)),
        deferred=given("deferred_from"),
    )


def schedule_of(
    tasks: pl.DataFrame, measure: str, period: Period, options: Options
) -> pl.DataFrame:
    """Return the schedule: fitness for service, then overdue work by risk, then the rest by date.

    Takes `tasks.TASKS` with their owners' columns, their prices and `funded`.
    """
    plan = options.plan
    planned = pl.col("planned_date")
    is_late = given("overdue_since") & ~pl.col("deferred")
    is_in_last_years_budget = planned.dt.strftime("%m-%d") < plan.budget_year_start
    tasks = with_risk_removed(tasks, period)
    tasks = _with_risk_added(tasks, period)
    return (
        packages.with_shared_access(tasks)
        .with_columns(
            task_id=task_id(),
            package_id=pl.format("{}/{}", EQUIPMENT_NAME, planned),
            due_date=pl.col("needed_on").clip(period.as_of),
            overdue_since=pl.when(pl.col("needed_on") <= period.as_of).then("needed_on"),
            year=year_of(planned, period.anniversaries),
            budget_year=(planned.dt.year() - is_in_last_years_budget).cast(pl.Int64),
            at_turnaround=packages.at_turnaround(plan),
            risk_measure=pl.lit(measure),
            cost_unit=pl.lit(options.costs.unit),
        )
        .select(_COLUMNS)
        .sort(
            (pl.col("basis") != Basis.FFS) | pl.col("deferred"),
            ~is_late,
            pl.when(~is_late).then(planned),
            -pl.col("risk").fill_null(0),
            ID,
            "action",
            maintain_order=True,
        )
        .with_columns(pl.col("action", "basis", "cause", "timing").cast(pl.String))
    )
