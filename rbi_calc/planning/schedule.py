"""The whole plant's schedule: its tasks packaged, priced, funded, and put in order of urgency."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.dates import anniversaries
from rbi_calc.expressions import KEY, given, settled
from rbi_calc.options.study import Options
from rbi_calc.planning import packages
from rbi_calc.planning.budget import fund, year_of
from rbi_calc.planning.packages import EQUIPMENT

ID = "component_id"
# What the schedule needs to know of each component, device or bundle
OWNERS = (
    ID,
    "equipment_id",
    "unit",
    "description",
    "pof",
    "per_df",
    "cof_area_m2",
    "cof_financial",
)
_CONSEQUENCE_OF = {
    "financial_risk": pl.col("cof_financial"),
    "area_risk": pl.col("cof_area_m2"),
    "pof": pl.lit(1.0),
}
_COLUMNS = (
    *("task_id", ID, "equipment_id", "unit", "description", "package_id", "action", "mechanism"),
    *("effectiveness", "technique", "coverage_pct", "access", "scope", "due_date", "planned_date"),
    *(
        "overdue_since",
        "basis",
        "df_before",
        "df_after",
        "risk_removed",
        "cost",
        "funded",
        "method",
    ),
    *(
        "year",
        "at_turnaround",
        "needs_outage",
        "provisional",
        "risk",
        "risk_measure",
        "access_cost",
    ),
    "cost_unit",
)


@dataclass(frozen=True)
class Schedule:
    tables: dict[str, pl.DataFrame]  # schedule, packages and, under a budget, budget
    findings: pl.DataFrame


def risk_measure(pof: pl.DataFrame) -> str:
    """The first that every computed component has."""
    computed = pof.filter(given("pof"))
    whole = (
        n for n in ("financial_risk", "area_risk") if 0 < computed[n].count() == computed.height
    )
    return next(whole, "pof")


def weight_of(measure: str) -> pl.Expr:
    """The risk of one unit of DF."""
    return (pl.col("per_df") * _CONSEQUENCE_OF[measure]).fill_null(0)


def _at_turnaround(options: Options) -> pl.Expr:
    given_dates, day = options.plan.turnarounds, pl.col("planned_date")
    if not isinstance(given_dates, dict):
        return day.is_in(pl.Series(given_dates, dtype=pl.Date).implode())
    own = (
        (pl.col("unit") == unit) & day.is_in(pl.Series(dates, dtype=pl.Date).implode())
        for unit, dates in given_dates.items()
    )
    return pl.any_horizontal(pl.lit(False), *own).fill_null(False)


def _task_id() -> pl.Expr:
    """It outlasts a change of date or grade, and the doing of the tasks before it."""
    what = pl.when(pl.col("number").is_null()).then("action")
    is_named = pl.col("action").is_in(["inspect", "overhaul"]) | (pl.col("method") == "dnv_g101")
    mechanism = pl.when(is_named).then("mechanism")
    method = pl.when(method="dnv_g101").then(pl.lit("dnv"))
    return pl.concat_str(ID, method, mechanism, what, "number", separator="/", ignore_nulls=True)


def _risk_without(forecast: pl.LazyFrame, owners: pl.DataFrame, measure: str, years: int) -> float:
    share = pl.when(pl.col("year").is_in([0, years])).then(0.5).otherwise(1.0)
    exposure = forecast.group_by(ID).agg(df_years=(pl.col("df_total") * share).sum()).collect()
    risks = owners.join(exposure, on=ID).select(settled(pl.col("df_years") * weight_of(measure)))
    return float(risks.to_series().sort().to_numpy().sum())


def _of_other_equipment(tasks: pl.DataFrame, measure: str) -> pl.DataFrame:
    """Their risk is money. Where the plant's is not, they cannot be weighed, and come first."""
    comparable = pl.lit(measure == "financial_risk")
    return tasks.with_columns(
        df_years=pl.when(comparable).then("risk_years"),
        df_years_total=pl.when(comparable).then(pl.col("risk_years").list.sum()),
        risk=pl.when(comparable).then("financial_risk"),
        weight=1.0,
    ).drop("risk_years", "financial_risk")


def schedule_of(
    tasks: pl.DataFrame,
    others: pl.DataFrame,
    owners: pl.DataFrame,
    forecast: pl.LazyFrame,
    measure: str,
    as_of: date,
    options: Options,
) -> Schedule:
    plan, dates = options.plan, anniversaries(as_of, options.plan.years)
    name = pl.coalesce("equipment_id", ID)
    tasks = tasks.join(owners, on=ID, how="left", maintain_order="left").with_columns(
        weight=weight_of(measure),
        risk=pl.col("pof") * _CONSEQUENCE_OF[measure],
    )
    others = _of_other_equipment(others, measure)
    if others.height:
        tasks = pl.concat([tasks, others], how="diagonal")
    tasks = tasks.with_columns(name.cast(pl.Categorical).to_physical().alias(EQUIPMENT))
    tasks = packages.with_prices(packages.brought_together(tasks), options.costs).with_columns(
        at_turnaround=_at_turnaround(options),
        risk_removed=pl.col("df_years_total") * pl.col("weight"),
        funded=True,
    )
    tables, found = {}, []
    if plan.budget_per_year is not None:
        # Numbered by name, so that ties are broken the same way in every run.
        tasks = tasks.with_columns(name.rank("dense").alias(EQUIPMENT)).drop("funded")
        avoidable = float(others["df_years_total"].sum())
        funding = fund(
            tasks, dates, plan, avoidable + _risk_without(forecast, owners, measure, plan.years)
        )
        tasks, found = funding.tasks, funding.findings
        tables["budget"] = funding.curve.with_columns(
            risk_measure=pl.lit(measure), cost_unit=pl.lit(options.costs.unit)
        )
    is_late = given("overdue_since")
    rows = (
        packages.with_shared_access(tasks)
        .with_columns(
            settled(pl.col("risk_removed")),
            task_id=_task_id(),
            package_id=pl.format("{}/{}", name, "planned_date"),
            year=year_of(dates).cast(pl.Int64),
            at_turnaround=_at_turnaround(options),
            risk_measure=pl.lit(measure),
            cost_unit=pl.lit(options.costs.unit),
        )
        .select(_COLUMNS)
        .sort(
            pl.col("basis") != "ffs",
            ~is_late,
            pl.when(~is_late).then("planned_date"),
            -pl.col("risk").fill_null(0),
            maintain_order=True,
        )
    )
    tables |= {"schedule": rows, "packages": packages.packages_of(rows)}
    return Schedule(tables, findings.gather(found).drop(KEY))
