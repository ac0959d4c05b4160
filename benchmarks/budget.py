"""What the budget's choice gains over funding the worst DF first, and how long it takes."""

import argparse
import time
import tomllib
from dataclasses import replace
from unittest import mock

import numpy as np
import polars as pl

from benchmarks.sample import AS_OF
from rbi_calc import Assessment, Consequence, Options, Plan, assess
from rbi_calc.planning import budget as funding
from rbi_calc.planning.knapsack import NEVER, Problem
from rbi_tasks.examples.synthetic import SETTINGS, synthetic_plant


def _worst_df_first(tasks: pl.DataFrame, problem: Problem, money: np.ndarray) -> np.ndarray:
    """Each year, of the work that is due and still undone, that with the highest DF."""
    dfs = tasks.drop_nulls("job").group_by("job").agg(pl.col("df_before").max()).sort("job")
    order = np.argsort(-dfs["df_before"].fill_null(0).to_numpy(), kind="stable")
    chosen = np.full(len(order), NEVER)
    for year, left in enumerate(money):
        for job in order[(chosen[order] == NEVER) & np.isfinite(problem.benefit[year, order])]:
            if problem.cost[year, job] <= left:
                chosen[job], left = year, left - problem.cost[year, job]
    return chosen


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
    # The rule is given the very choice that rbi has: the same jobs, costs and gains.
    with mock.patch.object(funding, "problem_of", wraps=funding.problem_of) as asked:
        timed(1e12)
    tasks, problem, _, first = funding.problem_of(*asked.call_args.args)
    on_time = np.isfinite(problem.benefit).argmax(axis=0)
    need, most = problem.spend(on_time) + first, problem.value(on_time)
    print("| Points a year | rbi | Worst DF first | Gap | Seconds added |")
    print("| --- " * 5 + "|")
    for share in (0.3, 0.6, 0.9):
        budget = round(share * need.mean())
        result, seconds = timed(budget)
        level = result.budget.filter("chosen").row(0, named=True)
        ours = most - (level["risk_left"] - result.budget["risk_left"][-1])
        theirs = problem.value(_worst_df_first(tasks, problem, np.maximum(budget - first, 0)))
        print(
            f"| {budget:,}: {share:.0%} of the mean need | {ours / most:.1%} | {theirs / most:.1%} "
            f"| {level['gap']:.3%} | {seconds - plain:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
