"""Stage 6: the tasks of one piece of equipment that share a day, and what they cost."""

import polars as pl

from rbi_calc.expressions import given, settled
from rbi_calc.inputs.vocabulary import ACCESSES
from rbi_calc.options.plan import Costs, Plan
from rbi_calc.planning.owners import EQUIPMENT

PACKAGE = (EQUIPMENT, "planned_date")
ENTERS = pl.col("access").eq_missing("intrusive")


def with_prices(work: pl.DataFrame, costs: Costs) -> pl.DataFrame:
    """Fill in `own_cost`, and add the whole `access_price` of each row's kind of access.

    Takes `action`, `mechanism`, `effectiveness`, `access` and `own_cost`. An item's own price is
    money, so it is not used among points.
    """
    keys = ["action", "mechanism", "effectiveness", "access"]
    kinds = work[keys].unique()
    by_access = {access: float(costs.of_access(access)) for access in ACCESSES}
    prices = kinds.with_columns(
        price=pl.Series([float(costs.of_task(*kind)) for kind in kinds.rows()], dtype=pl.Float64),
        access_price=pl.col("access").replace_strict(
            by_access, default=0.0, return_dtype=pl.Float64
        ),
    )
    priced = work[keys].join(prices, on=keys, how="left", nulls_equal=True, maintain_order="left")
    own = pl.col("own_cost") if costs.grades else pl.lit(None, pl.Float64)
    return work.with_columns(priced["access_price"], own_cost=own.fill_null(priced["price"]))


def at_turnaround(plan: Plan) -> pl.Expr:
    """Return whether a task's `planned_date` is a turnaround of its `unit`."""

    def is_among(unit: str | None) -> pl.Expr:
        days = pl.Series(plan.turnarounds_of(unit), dtype=pl.Date)
        return pl.col("planned_date").is_in(days.implode())

    if not isinstance(plan.turnarounds, dict):
        return is_among(None)
    own = ((pl.col("unit") == unit) & is_among(unit) for unit in plan.turnarounds)
    return pl.any_horizontal(pl.lit(False), *own).fill_null(False)


def with_shared_access(tasks: pl.DataFrame) -> pl.DataFrame:
    """Add `access_cost`, each task's share of its package's access, and its whole `cost`.

    Funded tasks share among themselves, so that their costs add up to what is spent.
    """
    pays = tasks["access_price"] > 0
    sharing = tasks[[*PACKAGE, "access", "funded", "access_price"]].filter(pays)
    share = sharing.select(pl.col("access_price") / pl.len().over(*PACKAGE, "access", "funded"))
    access = tasks["access_price"].clone().scatter(pays.arg_true(), share.to_series())
    return tasks.with_columns(access_cost=access, cost=access + pl.col("own_cost"))


def packages_of(schedule: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of `packages.parquet`, in the schedule's order."""
    alike = ("equipment_id", "unit", "planned_date", "year", "budget_year", "cost_unit")
    access = (
        pl.when("enters").then(pl.lit("intrusive")).when("is_work").then(pl.lit("non_intrusive"))
    )
    return (
        schedule.with_columns(enters=ENTERS, is_work=given("access"))
        .group_by("package_id", maintain_order=True)
        .agg(
            pl.col(alike).first(),
            pl.col("due_date").min(),
            pl.col("at_turnaround", "needs_outage", "enters", "is_work").any(),
            pl.col("cost", "access_cost", "risk_removed").sum(),
            pl.col("funded").all(),
            tasks=pl.len(),
        )
        .with_columns(settled(pl.col("cost", "access_cost", "risk_removed")), access=access)
        .drop("enters", "is_work")
    )
