"""Keeping still the tasks that wait on overdue work for which there is no money yet.

The walk takes overdue work as done today, so what follows it moves on by a day each night. Where
the budget puts that work off, what follows takes its dates from the budget year's first day.
"""

from datetime import date

import polars as pl

from rbi_calc.expressions import surely
from rbi_calc.planning.owners import EQUIPMENT
from rbi_calc.planning.schedule import task_id
from rbi_calc.planning.tasks import ID

_WHEN = ("needed_on", "planned_date", "timing", "deadline", "legal_date", "needs_outage", "scope")
_SAME_WORK = ("task_id", "effectiveness", "access")


def _is_done_today(funded: pl.DataFrame, as_of: date) -> pl.Series:
    return funded["funded"] & (funded["planned_date"] == as_of)


def equipment_that_waits(tasks: pl.DataFrame, funded: pl.DataFrame, as_of: date) -> pl.Series:
    """Return each `EQUIPMENT` with work for today that `funded`, the same tasks, puts off."""
    waits = (tasks["planned_date"] == as_of) & ~_is_done_today(funded, as_of)
    return tasks[EQUIPMENT].filter(waits).unique()


def steadied(
    tasks: pl.DataFrame, funded: pl.DataFrame, from_the_start: pl.DataFrame, as_of: date
) -> pl.DataFrame:
    """Return the tasks, with the future ones dated as in `from_the_start` where it has them."""
    steady = from_the_start.with_columns(task_id=task_id()).select(*_SAME_WORK, *_WHEN)
    rows = tasks.with_columns(task_id=task_id(), done_today=_is_done_today(funded, as_of)).join(
        steady, on=_SAME_WORK, how="left", nulls_equal=True, suffix="_steady", maintain_order="left"
    )
    is_future = (pl.col("needed_on") > as_of) & surely(pl.col("planned_date_steady") > as_of)
    follows_todays = (pl.col("done_today") & ~is_future).any().over(ID, "mechanism")
    return rows.with_columns(
        pl.when(is_future & ~follows_todays).then(f"{name}_steady").otherwise(name).alias(name)
        for name in _WHEN
    )[tasks.columns]
