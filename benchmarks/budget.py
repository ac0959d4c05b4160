"""What the budget's choice gains over funding the worst DF first, and how long it takes."""

import argparse
import time
import tomllib
from dataclasses import replace
from unittest import mock

import numpy as np

from benchmarks.sample import AS_OF
from rbi_calc import Assessment, Consequence, Options, Plan, assess
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.budget import knapsack, years
from rbi_calc.planning.budget.choices import Choices
from rbi_calc.planning.budget.funding import Funding
from rbi_calc.probability.mechanism import Indices
from rbi_tasks.examples.synthetic import SETTINGS, synthetic_plant


def _worst_df_first(funding: Funding, budget: float) -> float:
    """Return the risk removed if each year buys the work that is due with the highest DF."""
    choices = funding.choices
    dfs = funding.tasks["df_before"].fill_null(0).to_numpy()[choices.task]

    def worth(self: Choices, entries: Indices, _year: int, _days: Floats) -> Floats:
        # A job's value is the sum of its tasks', and it is ranked by value for money.
        share = self.own_cost + self.access_price / np.bincount(self.job)[self.job]
        return np.asarray(dfs[entries] * share[entries])

    with mock.patch.object(Choices, "cost_of_waiting", worth):
        spending = years.spend(choices, funding.money_left(budget), knapsack.by_value_for_money)
    return float(choices.benefit(spending.days).sum())


def main() -> None:
    """Print a table that compares the two ways to fund, at three budgets."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--components", type=int, default=100_000)
    tables = synthetic_plant(parser.parse_args().components, 0)
    options = Options(consequence=Consequence(**tomllib.loads(SETTINGS)["consequence"]))

    def timed(budget: float | None) -> tuple[Assessment, float]:
        chosen = replace(options, plan=Plan(budget_per_year=budget))
        started = time.perf_counter()
        result = assess(**tables, as_of=AS_OF, options=chosen, outlook=True)
        return result, time.perf_counter() - started

    unlimited, seconds_unlimited = timed(None)
    mean_need = float(unlimited.schedule["cost"].sum()) / options.plan.years
    print(f"With no budget: {seconds_unlimited:.0f} s")
    print("| Points a year | rbi | Worst DF first | Gap | Time, against no budget |")
    print("| --- " * 5 + "|")
    for share in (0.3, 0.6, 0.9):
        budget = round(share * mean_need)
        # The rule is given the very choice that rbi has: the same jobs, costs and gains.
        with mock.patch.object(Funding, "curve", autospec=True, side_effect=Funding.curve) as asked:
            result, seconds = timed(budget)
        funding = asked.call_args.args[0]
        most_removed = float(funding.choices.benefit(funding.choices.day).sum())
        level = result.budget.filter("chosen").row(0, named=True)
        left_if_all_is_funded = result.budget["risk_left"][-1]
        ours = most_removed - (level["risk_left"] - left_if_all_is_funded)
        print(
            f"| {budget:,}: {share:.0%} of the mean need | {ours / most_removed:.1%} "
            f"| {_worst_df_first(funding, budget) / most_removed:.1%} | {level['gap']:.3%} "
            f"| {seconds / seconds_unlimited:.1f} x |",
            flush=True,
        )


if __name__ == "__main__":
    main()
