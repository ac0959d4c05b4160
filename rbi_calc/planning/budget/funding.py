"""The schedule under the study's budget, and the risk that other budgets would leave."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from rbi_calc.findings.catalogue import schedule as schedule_findings
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.budget import knapsack, years
from rbi_calc.planning.budget.bound import Bound
from rbi_calc.planning.budget.choices import Choices, choices_of, spend_by_year
from rbi_calc.planning.period import Period, finite_dates
from rbi_calc.planning.schedule import with_risk_removed
from rbi_calc.planning.tasks import ID, Timing

_LEVELS = 20  # of budget, in budget.parquet
_QUICK_SWEEPS = 3  # of the bound's search, for a budget that is not the study's
_ITEMS_NAMED = 5  # in a warning
_GAP_DECIMALS = 9


@dataclass(frozen=True)
class Funding:
    """The choice of work under a budget (docs/method/planning.md, "Under a budget").

    `tasks` have priorities and prices. `recorded` is this budget year's work, with prices.
    """

    tasks: pl.DataFrame
    recorded: pl.DataFrame
    period: Period
    plan: Plan

    @cached_property
    def choices(self) -> Choices:
        """The tasks that the budget may put off."""
        return choices_of(self.tasks, self.period, self.plan)

    @cached_property
    def _spent(self) -> Floats:
        """The cost of the work on record, by year."""
        return spend_by_year(self.recorded, self.period)

    @cached_property
    def _cost_of_first(self) -> Floats:
        """The cost of the tasks that come first, by year."""
        return spend_by_year(self.tasks.filter("first"), self.period)

    @property
    def _budget(self) -> float:
        return self.plan.budget_per_year or 0.0

    def money_left(self, budget: float) -> Floats:
        """Return what each year has for the tasks that do not come first."""
        return np.maximum(budget - self._spent - self._cost_of_first, 0)

    @cached_property
    def _chosen(self) -> years.Spending:
        return years.spend(self.choices, self.money_left(self._budget), knapsack.best_buy)

    def funded_tasks(self) -> pl.DataFrame:
        """Return the tasks with `funded`, each on the day that the budget allows."""
        days = np.full(self.tasks.height, np.nan)
        is_put_off = self._chosen.days > self.choices.day
        days[self.choices.task[is_put_off]] = self._chosen.days[is_put_off]
        later = pl.lit(finite_dates(days))
        return self.tasks.with_columns(
            funded=~np.isinf(days),
            planned_date=pl.coalesce(later, "planned_date"),
            timing=pl.when(later.is_not_null()).then(Timing.BUDGET.literal).otherwise("timing"),
        )

    def curve(self, risk_without: float) -> pl.DataFrame:
        """Return the rows of `budget.parquet`. `risk_without` is summed over the period."""
        choices = self.choices
        first = with_risk_removed(self.tasks.filter("first"), self.period)["risk_removed"]
        left = risk_without - float(first.sum())
        everything = years.spend(choices, np.full(len(self._cost_of_first), np.inf), _all_of_them)
        need = float((self._spent + self._cost_of_first + everything.by_year).max())
        # Closer together at the low end, where the curve bends.
        levels = sorted({self._budget, *(need * np.linspace(0, 1, _LEVELS) ** 2)})
        bound = Bound(choices)
        rows = []
        best = years.Spending(np.full(len(choices), np.inf), np.zeros(len(self._cost_of_first)))
        best_value = 0.0
        for level in levels:
            money = self.money_left(level)
            is_chosen = level == self._budget
            if is_chosen:
                spending = self._chosen
                most = bound.at(money)
            else:
                spending = years.spend(choices, money, knapsack.by_value_for_money)
                most = bound.at(money, _QUICK_SWEEPS)
            value = float(choices.benefit(spending.days).sum())
            # What a smaller budget can buy, a larger one can too.
            if is_chosen or value >= best_value:
                best = spending
                best_value = value
            most = max(most, best_value)
            rows.append(
                {
                    "budget_per_year": float(level),
                    "spend": float((self._cost_of_first + best.by_year).sum()),
                    "risk_left": max(left - best_value, 0.0),
                    "risk_left_bound": max(left - most, 0.0),
                    "gap": round(1 - best_value / most, _GAP_DECIMALS) if most > 0 else 0.0,
                    "chosen": is_chosen,
                }
            )
        curve = _without_lucky_budgets(pl.DataFrame(rows))
        return curve.with_columns(spent_this_year=float(self._spent[0]))

    def overspent(self) -> list[pl.DataFrame]:
        """Return a warning for each year in which the work that comes first passes the budget."""
        is_over = self._spent + self._cost_of_first > self._budget * (1 + knapsack.SLACK)
        warnings = []
        for year in np.flatnonzero(is_over):
            if self._spent[year]:
                finding = schedule_findings.BUDGET_EXCEEDED_WITH_RECORDED_WORK
            else:
                finding = schedule_findings.BUDGET_EXCEEDED
            warnings.append(
                finding.once(
                    year_start=self.period.years[year],
                    cost=self._cost_of_first[year],
                    spent=self._spent[year],
                    budget=self._budget,
                )
            )
        return warnings


def _all_of_them(value: Floats, _cost: Floats, _money: float) -> np.ndarray:
    return np.ones(len(value), dtype=bool)


def _without_lucky_budgets(curve: pl.DataFrame) -> pl.DataFrame:
    """Drop a smaller budget that happens to pack better than the study's own."""
    chosen = curve.filter("chosen").row(0, named=True)
    is_lucky = (pl.col("budget_per_year") < chosen["budget_per_year"]) & (
        pl.col("risk_left") < chosen["risk_left"]
    )
    return curve.filter(~is_lucky)


def left_over_target(schedule: pl.DataFrame) -> list[pl.DataFrame]:
    """Return a warning that names the items whose work is put off or left out, if any is."""
    late = schedule.filter(~pl.col("funded") | (pl.col("timing") == Timing.BUDGET))
    tags = late.sort("due_date", ID)[ID].unique(maintain_order=True)
    if tags.is_empty():
        return []
    first_items = ", ".join(tags.head(_ITEMS_NAMED))
    return [schedule_findings.WORK_NOT_FUNDED.once(count=len(tags), first_items=first_items)]
