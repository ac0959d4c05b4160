"""Keeping still the tasks that wait on overdue work for which there is no money yet.

The walk takes overdue work as done today, so what follows it moves on by a day each night. Where
the budget puts that work off, what follows takes its dates from the budget year's first day.
"""

from datetime import date

import polars as pl

from rbi_calc.expressions import blank, surely
from rbi_calc.planning.budget.choices import CHAIN
from rbi_calc.planning.owners import EQUIPMENT
from rbi_calc.planning.packages import ENTERS
from rbi_calc.planning.period import Period
from rbi_calc.planning.schedule import task_id
from rbi_calc.planning.tasks import IN_THE_FIELD, TASKS, Timing

_OF_THE_FIRST_WALK = ("df_before", "df_after", "risk_removed_per_year", "gain_ends", "own_cost")
_STEADIED = [name for name in TASKS if name not in (*CHAIN, *_OF_THE_FIRST_WALK)]


def _is_done_today(funded: pl.DataFrame, as_of: date) -> pl.Series:
    return funded["funded"] & (funded["planned_date"] == as_of)


def equipment_that_waits(tasks: pl.DataFrame, funded: pl.DataFrame, as_of: date) -> pl.Series:
    """Return each `EQUIPMENT` with work for today that `funded`, the same tasks, puts off."""
    waits = (tasks["planned_date"] == as_of) & ~_is_done_today(funded, as_of)
    return tasks[EQUIPMENT].filter(waits).unique()


def steadied(
    tasks: pl.DataFrame, funded: pl.DataFrame, early: pl.DataFrame, period: Period, gap_days: int
) -> pl.DataFrame:
    """Return the tasks, with the dates of the future ones taken from `early`.

    `early` holds the tasks of a walk from the budget year's first day. `funded` holds the same rows
    as `tasks`, as the budget places them.
    """
    as_of = period.as_of
    is_missed = pl.col("planned_date") <= as_of  # the package that it would have joined
    steady = early.select(*_STEADIED, task_id=task_id()).with_columns(
        pl.col("needs_outage") | ENTERS & is_missed,
        planned_date=pl.when(is_missed).then("needed_on").otherwise("planned_date"),
        timing=pl.when(is_missed).then(Timing.DUE.literal).otherwise("timing"),
    )
    rows = tasks.with_columns(task_id=task_id(), done_today=_is_done_today(funded, as_of)).join(
        steady, on="task_id", how="left", suffix="_steady", maintain_order="left"
    )
    is_future = (pl.col("needed_on") > as_of) & surely(pl.col("planned_date_steady") > as_of)
    is_future &= blank("deferred_from")
    is_for_today = IN_THE_FIELD & (pl.col("planned_date") == as_of) & ~is_future
    rows = rows.with_columns(
        is_steadied=is_future & ~(is_for_today & pl.col("done_today")).any().over(CHAIN),
        is_behind=(is_for_today & ~pl.col("done_today")).any().over(CHAIN) & ~is_for_today,
        turn=IN_THE_FIELD.cum_sum().over(CHAIN, order_by="planned_date") - 1,
    )
    # What is put off is done in the next budget year at the soonest, and the gap runs from there.
    gaps = pl.duration(days=pl.col("turn") * gap_days)
    soonest = pl.when("is_behind", IN_THE_FIELD, blank("deferred_from")).then(
        pl.lit(period.years[1]) + gaps
    )
    rows = rows.with_columns(
        pl.when("is_steadied").then(f"{name}_steady").otherwise(name).alias(name)
        for name in _STEADIED
    )
    rows = rows.with_columns(
        pl.col("needs_outage") | ENTERS & surely(soonest > pl.col("planned_date")),
        needed_on=pl.max_horizontal("needed_on", soonest),
        planned_date=pl.max_horizontal("planned_date", soonest),
    )
    return rows[tasks.columns]
