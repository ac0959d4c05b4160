"""The report's totals, by unit so that it can filter them. They cover the whole plant."""

from typing import Any

import numpy as np
import polars as pl

from rbi_calc.dates import anniversaries
from rbi_calc.expressions import category, given
from rbi_calc.planning.owners import risk_measure
from rbi_calc.planning.period import Period
from rbi_tasks.report.rows import ID, UNIT, Rows, rows_of
from rbi_tasks.report.units import Units
from rbi_tasks.store.runs import Run

MOST_UNITS = 100
TOP = 10
_URGENT_IN_THE_PLANT = 50
FORECASTS = {"without": "df_total", "with": "df_with_plan", "funded": "df_with_funded"}
VIEWS = ("today", *FORECASTS)
OTHERS = "Other units"
TASK = (
    ID,
    "unit",
    "action",
    "mechanism",
    "effectiveness",
    "planned_date",
    "due_date",
    "overdue_since",
    "basis",
    "scope",
    "funded",
    "year",
    "at_turnaround",
    "deferred",
    "cost",
)
_CARRIED = 0.8  # the share of the risk for which the items are counted


def register_of(run: Run) -> tuple[pl.DataFrame, str]:
    """Return the components, and the name of the measure by which they are ranked.

    Each has its `risk` in that measure, its `weight` per unit of DF, and its row in the matrix of
    each of `VIEWS`.
    """
    columns = (
        ID,
        "equipment_id",
        "description",
        "status",
        "governing_mechanism",
        "df_total",
        "pof",
        "cof_category",
        "cof_area_m2",
        "cof_financial",
        "area_risk",
        "financial_risk",
        "risk_level",
        "due_date",
        "df_target",
        "ffs_required",
    )
    pof = run.scan("pof").select(*columns, UNIT, per_df=pl.col("gff") * pl.col("f_ms")).collect()
    measure = risk_measure(pof)
    limits = run.options.risk
    area = Units(run.in_us_units).value(1, "m2")
    scale = {"financial_risk": pl.col("cof_financial"), "area_risk": pl.col("cof_area_m2") * area}
    last = (
        run.scan("forecast")
        .filter(year=run.options.plan.years)
        .select(FORECASTS.values())
        .collect()
    )
    computed = pof["pof"].is_not_null()
    # Only computed components have a forecast.
    place_in_forecast = (computed.cum_sum().cast(pl.Int64) - 1).set(~computed, None)
    ends = last.select(pl.all().gather(place_in_forecast))

    def row(df: pl.Expr) -> pl.Expr:
        if limits.category_basis == "df":
            return category(df, limits.df_limits)
        return category(df * pl.col("per_df"), limits.pof_limits)

    dfs = [pl.col("df_total")] + [pl.lit(ends[name]) for name in FORECASTS.values()]
    pof = pof.with_columns(
        *(row(df).alias(view) for view, df in zip(VIEWS, dfs, strict=True)),
        weight=pl.col("per_df") * scale.get(measure, pl.lit(1)),
    )
    return pof.with_columns(risk=pl.col("weight") * pl.col("df_total")), measure


def tasks_of(run: Run) -> pl.LazyFrame:
    """Return the schedule. Under a budget, its `year` is the budget year."""
    tasks = run.scan("schedule")
    if run.options.plan.budget_per_year is None:
        return tasks
    return tasks.with_columns(year="budget_year")


def _years(run: Run) -> list[tuple[int, str]]:
    """Return each `year` of `tasks_of`, with its first day."""
    plan = run.options.plan
    starts = enumerate(Period.of(run.as_of, plan).years[:-1])
    return [
        (place if plan.budget_per_year is None else day.year, str(day)) for place, day in starts
    ]


def overview(run: Run, register: pl.DataFrame, measure: str) -> dict[str, Any]:
    """Return the data of the tiles, matrices and charts, each by unit."""
    others = _other_equipment(run)
    by_risk = (
        pl.concat([register[["unit", "risk"]], others[["unit", "risk"]]])
        .group_by("unit")
        .agg(pl.col("risk").sum())
    )
    named = sorted(by_risk.sort("risk", "unit", descending=[True, False]).head(MOST_UNITS)["unit"])
    unit = pl.when(UNIT.is_in(named)).then(UNIT).otherwise(pl.lit(OTHERS)).alias("unit")
    register = register.with_columns(unit)
    computed = register.filter(given("pof"))
    tasks = tasks_of(run).with_columns(unit)
    is_due = given("overdue_since") & ~pl.col("deferred")
    light = tasks.select(
        "unit",
        "year",
        "action",
        "cost",
        "funded",
        "at_turnaround",
        "planned_date",
        ID,
        is_due=is_due,
        is_ffs=pl.col("basis") == "ffs",
    ).collect()
    kind = (
        pl.when(~pl.col("funded"))
        .then(pl.lit("unfunded"))
        .when(action="inspect")
        .then(pl.lit("inspect"))
        .otherwise(pl.lit("other"))
    )
    work = {"tasks": pl.len(), "cost": pl.col("cost").filter("funded").sum()}
    place = pl.int_range(pl.len()).over("unit")
    is_urgent = (place < TOP) | (pl.int_range(pl.len()) < _URGENT_IN_THE_PLANT)
    first = light.select(is_urgent).to_series().arg_true()
    items = computed.select(ID, "unit", "risk", "description", "governing_mechanism")
    if measure == "financial_risk":
        items = pl.concat([items, others.with_columns(unit).drop_nulls("risk")[items.columns]])
    parts = {
        "counts": register.group_by("unit").agg(
            components=(pl.col("status") != "retired").sum(),
            rejected=(pl.col("status") == "rejected").sum(),
            high=(pl.col("risk_level") == "high").sum(),
        ),
        "due": light.group_by("unit").agg(
            now=pl.col(ID).filter("is_due").n_unique(),
            ffs=pl.col("is_ffs").sum(),
            tasks=pl.len(),
            unfunded=(~pl.col("funded")).sum(),
        ),
        "cells": pl.concat(
            computed.group_by("unit", row=view, column="cof_category")
            .agg(count=pl.len())
            .with_columns(view=pl.lit(view))
            for view in VIEWS
        ),
        "work": light.group_by("unit", "year", kind=kind).agg(**work),
        "turnarounds": light.filter("at_turnaround").group_by("unit", "planned_date").agg(**work),
        "heat": run.scan("damage_factors")
        .join(register.lazy().select(ID, "unit"), on=ID)
        .group_by("unit", "mechanism")
        .agg(pl.col("df").max())
        .collect(),
    }
    totals = {name: rows_of(run, rows.sort(pl.all())) for name, rows in parts.items()}
    urgent = tasks.with_row_index().filter(pl.col("index").is_in(first.implode())).select(TASK)
    return totals | {
        "units": named,
        "years": _years(run),
        "urgent": rows_of(run, urgent),
        "curves": _risk_over_time(run, computed),
        **_carriers(run, items),
        "turnaround_dates": _turnaround_dates(run, named),
    }


def _other_equipment(run: Run) -> pl.DataFrame:
    return pl.concat(
        run.scan(table).select(
            pl.col(name).alias(ID),
            UNIT,
            "description",
            risk=risk,
            governing_mechanism=pl.lit(kind),
        )
        for table, name, kind, risk in (
            ("relief_risk", "device_id", "relief", "financial_risk"),
            ("bundle_risk", "bundle_id", "bundle", "yearly_risk"),
        )
    ).collect()


def _risk_over_time(run: Run, computed: pl.DataFrame) -> Rows:
    """Return each unit's total risk in each year, for each forecast.

    The forecast has a row for each year of each computed component, in the register's order.
    """
    units = computed["unit"].unique().sort()
    years = run.options.plan.years + 1
    number = units.search_sorted(computed["unit"]).to_numpy()
    weight = computed["weight"].fill_null(0).to_numpy()
    curves: Rows = [{"unit": name} for name in units]
    for view, column in FORECASTS.items():
        df = run.scan("forecast").select(column).collect()[column].to_numpy().reshape(-1, years)
        sums = np.array([np.bincount(number, year * weight, len(units)) for year in df.T]).T
        for curve, own in zip(curves, sums, strict=True):
            curve[view] = [float(f"{risk:.4g}") for risk in own]
    return curves


def _carriers(run: Run, items: pl.DataFrame) -> dict[str, Any]:
    """Return the items with the most risk, and how few carry most of it. No unit is the plant."""
    ranked = items.drop_nulls("risk").sort("risk", descending=True, maintain_order=True)
    risk = pl.col("risk")
    shares = {
        "total": risk.sum(),
        "items": pl.len(),
        "few": (risk.cum_sum() < _CARRIED * risk.sum()).sum() + 1,
    }
    totals = pl.concat(
        [ranked.group_by("unit").agg(**shares).sort("unit"), ranked.select(**shares)],
        how="diagonal",
    )
    top = ranked.filter(pl.int_range(pl.len()).over("unit") < TOP)
    return {"carriers": rows_of(run, top), "shares": rows_of(run, totals)}


def _turnaround_dates(run: Run, units: list[str]) -> dict[str, list[str]]:
    plan = run.options.plan
    end = anniversaries(run.as_of, plan.years)[-1]
    return {
        unit: [str(day) for day in plan.turnarounds_of(unit) if run.as_of <= day <= end]
        for unit in units
    }
