"""What the budget's choice gains over funding the worst DF first, and how long it takes."""

import argparse
import time
import tomllib
from dataclasses import replace

import numpy as np
import polars as pl

from benchmarks.sample import AS_OF
from rbi_calc import Assessment, Consequence, Options, Plan, assess
from rbi_tasks.examples.synthetic import SETTINGS, synthetic_plant

_FIRST = pl.col("basis").is_in(["ffs", "thickness", "interval"]) | (pl.col("action") != "inspect")


def _worst_df_first(tasks: pl.DataFrame, money: np.ndarray) -> float:
    """Each year, of the work that is due and still undone, that with the highest DF."""
    jobs = (
        tasks.group_by("component_id", "planned_date")
        .agg(
            pl.col("cost", "risk_removed").sum(), pl.col("year").first(), pl.col("df_before").max()
        )
        .sort("df_before", "component_id", "planned_date", descending=True)
    )
    cost, removed, due = (jobs[name].to_numpy() for name in ("cost", "risk_removed", "year"))
    undone, total = np.ones(jobs.height, dtype=bool), 0.0
    for year, left in enumerate(money):
        waiting = np.flatnonzero(undone & (due <= year))
        funded = waiting[np.cumsum(cost[waiting]) <= left]
        undone[funded] = False
        total += removed[funded].sum()  # in full even if late, which flatters this rule
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=100_000)
    tables = synthetic_plant(parser.parse_args().components, 0)
    options = Options(consequence=Consequence(**tomllib.loads(SETTINGS)["consequence"]))

    def timed(budget: float | None) -> tuple[Assessment, float]:
        chosen, started = replace(options, plan=Plan(budget_per_year=budget)), time.perf_counter()
        result = assess(**tables, as_of=AS_OF, options=chosen, outlook=True)
        return result, time.perf_counter() - started

    _, plain = timed(None)
    tasks = timed(1e12)[0].schedule
    first, optional = (
        np.bincount(rows["year"], rows["cost"], options.plan.years)
        for rows in (tasks.filter(_FIRST), tasks.filter(~_FIRST))
    )
    print("| Points a year | Risk removed, over worst DF first | Gap | Seconds added |")
    print("| --- " * 4 + "|")
    for share in (0.3, 0.6, 0.9):
        budget = round(share * (first + optional).mean())
        result, seconds = timed(budget)
        ours = float(result.schedule.filter("funded", ~_FIRST)["risk_removed"].sum())
        theirs = _worst_df_first(tasks.filter(~_FIRST), np.maximum(budget - first, 0))
        gap = result.budget.filter("chosen")["gap"][0]
        print(
            f"| {budget:,}: {share:.0%} of the mean need | {ours / theirs - 1:+.1%} "
            f"| {gap:.3%} | {seconds - plain:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
