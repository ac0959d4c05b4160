"""The most risk that any choice of tasks and years could remove (a Lagrangian bound)."""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.budget.choices import Choices
from rbi_calc.planning.budget.knapsack import NO_COST

_MOST_SWEEPS = 30
_PRICE_TOLERANCE = 1e-3  # the search ends when no price moves by more than this share


class Bound:
    """Each year's money gets a price, at which every task takes its best year on its own.

    Any prices give a true bound, so those of one budget start the search for the next.
    """

    def __init__(self, choices: Choices) -> None:
        years = len(choices.period.years) - 1
        entries = np.arange(len(choices))
        days = [choices.days_in_year(entries, year) for year in range(years)]
        self._benefit = np.array([choices.benefit(day) for day in days])
        # A job that is split pays for its access twice, so an even share is never too much.
        sharers = np.bincount(choices.job)[choices.job]
        self._cost = choices.own_cost + choices.unpaid_access / sharers
        self._prices = np.zeros(years)

    def at(self, money: Floats, sweeps: int = _MOST_SWEEPS) -> float:
        """Return the bound for this much money in each year.

        bound = sum over tasks of max(0, benefit - price * cost, in its best year) + prices . money
        """
        net = self._benefit - self._prices[:, None] * self._cost
        for _ in range(sweeps):
            before = self._prices.copy()
            for year in reversed(range(len(money))):
                net[year] = 0
                self._prices[year] = self._price(year, net.max(axis=0), money[year])
                net[year] = self._benefit[year] - self._prices[year] * self._cost
            if np.allclose(self._prices, before, rtol=_PRICE_TOLERANCE, atol=0):
                break
        return float(net.max(axis=0, initial=0).sum() + self._prices @ money)

    def _price(self, year: int, elsewhere: Floats, money: float) -> float:
        """Return the price at which that year's money just runs out.

        `elsewhere` is each task's best net benefit in any other year.
        """
        wanted = np.flatnonzero(self._benefit[year] > elsewhere)
        cost = self._cost[wanted]
        gain = (self._benefit[year, wanted] - elsewhere[wanted]) / np.maximum(cost, NO_COST)
        order = np.argsort(-gain, kind="stable")
        fit = np.searchsorted(np.cumsum(cost[order]), money, "right")
        return float(gain[order[fit]]) if fit < len(wanted) else 0.0
