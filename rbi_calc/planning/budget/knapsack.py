"""Which jobs to buy with one year's money, for the most value."""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.budget.silence import c_output_dropped
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices

SLACK = 1e-9  # of a sum of money, for rounding
_CLOSE_CALLS = 40  # on each side of the job at which the money runs out
_MOST_NODES = 2000  # a limit on time would make the result differ from run to run
NO_COST = 1e-300  # stands in for a cost of 0, so that free work ranks first
# HiGHS's tolerances are absolute, so the largest value and the money are scaled to these.
_SCALED_VALUE = 1e6
_SCALED_MONEY = 1e3


def by_value_for_money(value: Floats, cost: Floats, money: float) -> Flags:
    """Return which jobs to buy: by falling value for money, each that still fits."""
    return _filled(np.zeros(len(value), dtype=bool), _ranked(value, cost, money), cost, money)


def best_buy(value: Floats, cost: Floats, money: float) -> Flags:
    """Return the jobs of `by_value_for_money`, but with HiGHS choosing among the close calls."""
    order = _ranked(value, cost, money)
    simple = _filled(np.zeros(len(value), dtype=bool), order, cost, money)
    if simple[order].all():
        return simple
    runs_out = int(np.argmin(simple[order]))
    clear = order[: max(runs_out - _CLOSE_CALLS, 0)]
    close = order[len(clear) : runs_out + _CLOSE_CALLS]
    chosen = np.zeros(len(value), dtype=bool)
    chosen[clear] = True
    chosen[close] = _by_highs(value[close], cost[close], money - cost[clear].sum())
    if cost[chosen].sum() > money * (1 + SLACK):  # within HiGHS's tolerance, but not ours
        return simple
    chosen = _filled(chosen, order, cost, money)
    return chosen if value[chosen].sum() > value[simple].sum() * (1 + SLACK) else simple


def _ranked(value: Floats, cost: Floats, money: float) -> Indices:
    """Return the jobs that the money could pay for, the best value for money first."""
    order = np.argsort(-value / np.maximum(cost, NO_COST), kind="stable")
    return order[cost[order] <= money * (1 + SLACK)]


def _filled(chosen: Flags, order: Indices, cost: Floats, money: float) -> Flags:
    """Add to `chosen` each job that still fits when its turn in `order` comes, and return it."""
    left = money * (1 + SLACK) - cost[chosen].sum()
    jobs = order[~chosen[order]]
    jobs = jobs[cost[jobs] <= left]
    while len(jobs):
        spent = np.cumsum(cost[jobs])
        fit = np.searchsorted(spent, left, "right")
        chosen[jobs[:fit]] = True
        left -= spent[fit - 1]
        jobs = jobs[fit:]
        jobs = jobs[cost[jobs] <= left]
    return chosen


def _by_highs(value: Floats, cost: Floats, money: float) -> Flags:
    """Return the best choice among ranked jobs, as HiGHS solves that 0-1 knapsack problem.

    Among jobs of one price, HiGHS settles only how many are bought. The first in rank are taken.
    """
    from scipy import optimize  # slow to import

    if value.max() <= 0 or money <= 0:
        return np.zeros(len(value), dtype=bool)
    with c_output_dropped():
        result = optimize.milp(
            -value / value.max() * _SCALED_VALUE,
            constraints=optimize.LinearConstraint(
                cost[None, :] / money * _SCALED_MONEY, ub=_SCALED_MONEY
            ),
            integrality=1,
            bounds=(0, 1),
            # Presolve runs outside the limit on nodes.
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-9, "presolve": False},
        )
    chosen = np.zeros(len(value), dtype=bool)
    if result.x is not None:
        is_bought = result.x > 0.5
        prices, counts = np.unique(cost[is_bought], return_counts=True)
        for price, count in zip(prices, counts, strict=True):
            chosen[np.flatnonzero(cost == price)[:count]] = True
    return chosen
