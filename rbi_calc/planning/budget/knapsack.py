"""Which jobs to buy with one year's money, for the most value."""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.budget.silence import c_output_dropped
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices

SLACK = 1e-9  # of a sum of money, for rounding
_CLOSE_CALLS = 40  # on each side of the job at which the money runs out
_MOST_NODES = 2000  # a limit on time would make the result differ from run to run
_NO_COST = 1e-300


def by_value_for_money(value: Floats, cost: Floats, money: float) -> Flags:
    """Return each job that still fits when its turn comes; of equals, the first."""
    return _filled(np.zeros(len(value), dtype=bool), _ranked(value, cost, money), cost, money)


def best_buy(value: Floats, cost: Floats, money: float) -> Flags:
    """Return the same, but with HiGHS choosing among the close calls."""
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
    order = np.argsort(-value / np.maximum(cost, _NO_COST), kind="stable")
    return order[cost[order] <= money * (1 + SLACK)]


def _filled(chosen: Flags, order: Indices, cost: Floats, money: float) -> Flags:
    left = money * (1 + SLACK) - cost[chosen].sum()
    jobs = order[~chosen[order]]
    while len(jobs := jobs[cost[jobs] <= left]):
        spent = np.cumsum(cost[jobs])
        fit = np.searchsorted(spent, left, "right")
        chosen[jobs[:fit]] = True
        left -= spent[fit - 1]
        jobs = jobs[fit:]
    return chosen


def _by_highs(value: Floats, cost: Floats, money: float) -> Flags:
    """The jobs come ranked. Among those of one price, HiGHS settles only how many are bought."""
    from scipy import optimize  # slow to import

    if value.max() <= 0 or money <= 0:
        return np.zeros(len(value), dtype=bool)
    with c_output_dropped():
        result = optimize.milp(
            -value / value.max() * 1e6,
            constraints=optimize.LinearConstraint(cost[None, :] / money * 1e3, ub=1e3),
            integrality=1,
            bounds=(0, 1),
            # Presolve runs outside the limit on nodes.
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-9, "presolve": False},
        )
    chosen = np.zeros(len(value), dtype=bool)
    if result.x is not None:
        for price, count in zip(*np.unique(cost[result.x > 0.5], return_counts=True), strict=True):
            chosen[np.flatnonzero(cost == price)[:count]] = True
    return chosen
