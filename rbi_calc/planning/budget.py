"""Funding the schedule: what comes first, what is put off, and the risk that each budget leaves."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.dates import day_of
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.knapsack import NEVER, Problem, Solution, solve
from rbi_calc.planning.packages import PACKAGE

_LEVELS = 20
_ITEMS_NAMED = 5
_COMES_FIRST = (
    pl.col("basis").is_in(["ffs", "thickness", "interval"])
    | ~pl.col("action").is_in(["inspect", "overhaul", "replace"])
    | pl.col("df_years").is_null()
)


@dataclass(frozen=True)
class Funding:
    tasks: pl.DataFrame
    curve: pl.DataFrame
    findings: list[pl.DataFrame]


def year_of(dates: list[date]) -> pl.Expr:
    """From 0. The plan date itself belongs to the last year."""
    return pl.sum_horizontal(pl.lit(0), *(pl.col("planned_date") >= when for when in dates[1:-1]))


def _with_jobs(tasks: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """A job is funded whole: a component's tasks of one day, or all that share a cost of access."""
    shares = (*PACKAGE, "access")
    paid = pl.col("first").any().over(shares)
    unpaid = (pl.col("access_price") > 0) & ~paid
    day = pl.col("planned_date").cast(pl.Int32)
    following = day.shift(-1).over(
        "component_id", "method", "mechanism", "action", order_by="planned_date"
    )
    repair = pl.when(action="repair_or_replace").then(day).min().over("component_id")
    return tasks.with_columns(first=_COMES_FIRST).with_columns(
        unpaid=unpaid,
        latest=pl.min_horizontal(following - plan.gap_days, repair - 1, 10**6),
        part=pl.when(unpaid).then("access").otherwise("component_id"),
    )


def _later_days(jobs: pl.DataFrame, dates: list[date], plan: Plan) -> Floats:
    """The day in each year to which a job could be put off, as [year, job]; NaN for none."""
    starts = np.array([day_of(when) for when in dates])
    days = np.repeat(starts[:-1, None], jobs.height, axis=1)
    tied = jobs.with_row_index().filter("at_turnaround", "enters")
    for (unit,), some in tied.group_by("unit"):
        own = np.array([*map(day_of, plan.turnarounds_of(unit)), np.inf])
        first = own[np.searchsorted(own, starts[:-1])]
        days[:, some["index"].to_numpy()] = np.where(first < starts[1:], first, np.nan)[:, None]
    return np.where(days <= jobs["latest"].to_numpy(), days, np.nan)


def _problem(optional: pl.DataFrame, jobs: pl.DataFrame, later: Floats) -> Problem:
    years = len(later)
    by_task = (
        optional["df_years"].list.to_array(years).to_numpy()
        * optional["weight"].to_numpy()[:, None]
    )
    job = optional["job"].to_numpy()
    by_year = np.array([np.bincount(job, column, jobs.height) for column in by_task.T])
    from_then_on = np.cumsum(by_year[::-1], axis=0)[::-1]
    year, planned = np.arange(years)[:, None], jobs["year"].to_numpy()
    # Even a job that seems to remove nothing is needed for its target, and best done on time.
    crumb = 1e-9 * max(float(from_then_on.mean()), 1e-30) * (years - year)
    possible = (year == planned) | ((year > planned) & ~np.isnan(later))
    access = jobs["access_price"].to_numpy() * (jobs["unpaid"].to_numpy() | (year != planned))
    return Problem(
        np.where(possible, from_then_on + crumb, -np.inf), jobs["own_cost"].to_numpy() + access
    )


def _first_spend(first: pl.DataFrame, years: int) -> Floats:
    once = pl.struct(*PACKAGE, "access").is_first_distinct()
    cost = first.select(pl.col("own_cost") + once * pl.col("access_price")).to_series()
    return np.bincount(first["year"].to_numpy(), cost.to_numpy(), years).astype(float)


def problem_of(
    tasks: pl.DataFrame, dates: list[date], plan: Plan
) -> tuple[pl.DataFrame, Problem, Floats, Floats]:
    """The tasks with their `job`, the choice, its later days, and the spend that comes first."""
    tasks = _with_jobs(tasks.with_columns(year=year_of(dates)), plan)
    tasks = tasks.with_columns(
        job=pl.when(~pl.col("first")).then(pl.struct(*PACKAGE, "part")).rank("dense").cast(pl.Int64)
        - 1
    )
    optional = tasks.filter(~pl.col("first"))
    jobs = (
        optional.group_by("job")
        .agg(
            pl.col("year", "unit", "unpaid", "at_turnaround").first(),
            pl.col("own_cost").sum(),
            pl.col("latest").min(),
            pl.col("access_price").filter(pl.col("access").is_first_distinct()).sum(),
            enters=(pl.col("access") == "intrusive").any(),
        )
        .sort("job")
    )
    later, years = _later_days(jobs, dates, plan), len(dates) - 1
    problem = _problem(optional, jobs, later) if jobs.height else Problem(later, later)
    return tasks, problem, later, _first_spend(tasks.filter("first"), years)


def fund(tasks: pl.DataFrame, dates: list[date], plan: Plan, risk_without: float) -> Funding:
    """`risk_without` is summed over the period, with no task done."""
    budget = plan.budget_per_year or 0.0
    # An inspection that also meets a thickness or interval date cannot be left out.
    tasks = tasks.with_columns(basis=pl.coalesce("survey_basis", "basis"))
    tasks, problem, later, first = problem_of(tasks, dates, plan)
    on_time = np.isfinite(problem.benefit).argmax(axis=0)
    need = float((first + problem.spend(on_time)).max())

    def best(level: float, prices: Floats | None = None) -> Solution:
        if level >= need or not len(on_time):
            return Solution(on_time, problem.value(on_time), np.zeros(len(first)))
        return solve(problem, np.maximum(level - first, 0), prices)

    chosen = best(budget)
    solutions, prices = {budget: chosen}, np.zeros(len(first))
    # Closer together at the low end, where the curve bends.
    for level in need * np.linspace(1, 0, _LEVELS) ** 2:
        prices = solutions.setdefault(float(level), best(level, prices)).prices
    left = risk_without - float(tasks.filter("first")["risk_removed"].sum())
    curve = _curve(solutions, problem, first, left, budget)
    tasks = _applied(tasks, chosen, later, on_time)
    return Funding(tasks, curve, _overspent(first, budget, dates) + _left_over_target(tasks))


def _curve(
    solutions: dict[float, Solution], problem: Problem, first: Floats, left: float, budget: float
) -> pl.DataFrame:
    rows, best = [], None
    for level, solution in sorted(solutions.items()):
        # What a smaller budget can buy, a larger one can too.
        if best is None or level == budget or problem.value(solution.year) > problem.value(best):
            best = solution.year
        value = problem.value(best)
        bound = max(solution.bound, value)
        rows.append(
            {
                "budget_per_year": level,
                "spend": float((first + problem.spend(best)).sum()),
                "risk_left": max(left - value, 0.0),
                "risk_left_bound": max(left - bound, 0.0),
                "gap": 1 - value / bound if bound > 0 else 0.0,
                "chosen": level == budget,
            }
        )
    return pl.DataFrame(rows).with_columns(pl.col("risk_left").cum_min())


def _applied(
    tasks: pl.DataFrame, chosen: Solution, later: Floats, on_time: np.ndarray
) -> pl.DataFrame:
    each, year = np.arange(len(on_time)), chosen.year
    put_off = (year != NEVER) & (year != on_time)
    by_job = pl.DataFrame(
        {
            "funded": year != NEVER,
            "put_off_to": pl.Series(np.where(put_off, later[year, each], np.nan), nan_to_null=True)
            .cast(pl.Int32)
            .cast(pl.Date),
            "from_year": np.where(put_off, year, 0),
        }
    ).select(pl.all().gather(tasks["job"]))
    is_put_off = pl.col("put_off_to").is_not_null()
    still = pl.col("df_years").list.slice(pl.col("from_year").fill_null(0)).list.sum() * pl.col(
        "weight"
    )
    return tasks.hstack(by_job).with_columns(
        pl.col("funded").fill_null(True),
        planned_date=pl.coalesce("put_off_to", "planned_date"),
        risk_removed=pl.when(is_put_off).then(still).otherwise("risk_removed"),
    )


def _overspent(first: Floats, budget: float, dates: list[date]) -> list[pl.DataFrame]:
    return [
        findings.single(
            "warning",
            "budget_exceeded",
            f"In the year from {dates[year]}, the tasks that come first (fitness for service, "
            f"thickness, interval and repairs) alone cost {first[year]:,.10g}, and the budget is "
            f"{budget:,.10g}. They stay funded, and nothing else is. Raise budget_per_year.",
        )
        for year in np.flatnonzero(first > budget * (1 + 1e-9))
    ]


def _left_over_target(tasks: pl.DataFrame) -> list[pl.DataFrame]:
    late = tasks.filter(~pl.col("funded") | (pl.col("planned_date") > pl.col("due_date")))
    if (
        tags := late.sort("due_date", "component_id")["component_id"].unique(maintain_order=True)
    ).is_empty():
        return []
    message = (
        f"The budget puts off or leaves out work on {len(tags):,} of the items, first on "
        f"{', '.join(tags.head(_ITEMS_NAMED))}. They will pass their targets, though plan.parquet "
        "and the forecast take all work as done. See `funded` in the schedule, or raise "
        "budget_per_year."
    )
    return [findings.single("warning", "work_not_funded", message)]
