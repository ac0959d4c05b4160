"""Packages: the tasks of one piece of equipment that are done together, and what they cost."""

import numpy as np
import polars as pl

from rbi_calc.expressions import given
from rbi_calc.inputs.vocabulary import ACCESSES
from rbi_calc.options.plan import Costs

EQUIPMENT = "_equipment"  # a number for each piece of equipment
PACKAGE = (EQUIPMENT, "planned_date")
_ENTERS = pl.col("access").eq_missing("intrusive")


def _joined(equipment: np.ndarray, day: np.ndarray, earliest: np.ndarray) -> np.ndarray:
    """The first day of each piece of equipment takes all that may come forward to it, and so on."""
    day, left = day.copy(), np.lexsort((day, equipment))
    while len(left):
        starts = np.diff(equipment[left], prepend=-1) != 0
        anchor = day[left][starts][np.cumsum(starts) - 1]
        joins = earliest[left] <= anchor
        day[left[joins]] = anchor[joins]
        left = left[~joins]
    return day


def brought_together(tasks: pl.DataFrame) -> pl.DataFrame:
    """Work by entry joins only other such work; any inspection may then join it."""
    equipment = tasks[EQUIPMENT].cast(pl.Int64).to_numpy()
    day, earliest = (
        tasks[n].cast(pl.Int32).to_numpy().copy() for n in ("planned_date", "earliest_date")
    )
    enters = tasks.select(_ENTERS).to_series().to_numpy()
    day[enters] = earliest[enters] = _joined(equipment[enters], day[enters], earliest[enters])
    in_field = tasks["action"].is_in(["inspect", "overhaul", "replace"]).to_numpy()
    day[in_field] = _joined(equipment[in_field], day[in_field], earliest[in_field])
    return tasks.with_columns(planned_date=pl.Series(day).cast(pl.Date))


def with_prices(tasks: pl.DataFrame, costs: Costs) -> pl.DataFrame:
    """Add each task's `own_cost`, and the whole `access_price` of its kind of access."""
    keys = ["action", "mechanism", "effectiveness", "access"]
    kinds = tasks[keys].unique()
    prices = kinds.with_columns(
        price=pl.Series([float(costs.of_task(*kind)) for kind in kinds.rows()], dtype=pl.Float64),
        access_price=pl.col("access").replace_strict(
            {access: float(costs.of_access(access)) for access in ACCESSES},
            default=0.0,
            return_dtype=pl.Float64,
        ),
    )
    priced = tasks[keys].join(prices, on=keys, how="left", nulls_equal=True, maintain_order="left")
    own = pl.col("own_cost") if "own_cost" in tasks and costs.grades else pl.lit(None, pl.Float64)
    return tasks.with_columns(priced["access_price"], own_cost=own.fill_null(priced["price"]))


def with_shared_access(tasks: pl.DataFrame) -> pl.DataFrame:
    """Funded tasks share it among themselves, so that their costs add up to what is spent."""
    pays = tasks["access_price"] > 0
    sharing = tasks[[*PACKAGE, "access", "funded", "access_price"]].filter(pays)
    share = sharing.select(pl.col("access_price") / pl.len().over(*PACKAGE, "access", "funded"))
    access = tasks["access_price"].clone().scatter(pays.arg_true(), share.to_series())
    return tasks.with_columns(access_cost=access, cost=access + pl.col("own_cost"))


def packages_of(schedule: pl.DataFrame) -> pl.DataFrame:
    """In the schedule's order."""
    return (
        schedule.with_columns(enters=_ENTERS, is_work=given("access"))
        .group_by("package_id", maintain_order=True)
        .agg(
            pl.col("equipment_id", "unit", "planned_date", "year", "cost_unit").first(),
            pl.col("due_date").min(),
            pl.col("at_turnaround", "needs_outage", "enters", "is_work").any(),
            pl.col("cost", "access_cost", "risk_removed").sum(),
            pl.col("funded").all(),
            tasks=pl.len(),
        )
        .with_columns(
            pl.col("cost", "access_cost", "risk_removed").round_sig_figs(12),
            access=pl.when("enters")
            .then(pl.lit(ACCESSES[0]))
            .when("is_work")
            .then(pl.lit(ACCESSES[1])),
        )
        .drop("enters", "is_work")
    )
