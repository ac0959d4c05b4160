"""Which jobs to do in which year, for the most benefit within each year's money.

HiGHS solves a small problem whole. For a large one, each year's money gets a price (a Lagrange
multiplier). The prices settle the clear cases and give the bound, and HiGHS settles the close ones.
"""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.probability.mechanism import Indices

NEVER = -1
_CLOSE_CALLS = 250
_FEW = 5000  # jobs, for which even a quick answer can wait for the prices to settle
_MOST_NODES = 300  # a limit on time would make the result differ from run to run
_SLACK = 1e-9


@dataclass(frozen=True)
class Problem:
    benefit: Floats  # as [year, job]; minus infinity where the job cannot be done
    cost: Floats

    def take(self, jobs: Indices) -> "Problem":
        return Problem(self.benefit[:, jobs], self.cost[:, jobs])

    def value(self, year: Indices) -> float:
        done = np.flatnonzero(year != NEVER)
        return float(self.benefit[year[done], done].sum())

    def spend(self, year: Indices) -> Floats:
        done = np.flatnonzero(year != NEVER)
        return np.bincount(year[done], self.cost[year[done], done], len(self.cost)).astype(float)


@dataclass(frozen=True)
class Solution:
    year: Indices
    bound: float  # no choice gives more
    prices: Floats


def _by_highs(problem: Problem, money: Floats) -> tuple[Indices, float]:
    from scipy import optimize, sparse  # slow to import

    chosen = np.full(problem.cost.shape[1], NEVER)
    year, job = np.nonzero((problem.benefit > 0) & (problem.cost <= money[:, None] * (1 + _SLACK)))
    if not len(job):
        return chosen, 0.0
    benefit, each = problem.benefit[year, job], np.arange(len(job))
    scale, unit = benefit.max() / 1e6, np.maximum(money, 1e-300) / 1e3
    once = sparse.csr_array((np.ones(len(job)), (job, each)), shape=(len(chosen), len(job)))
    spent = sparse.csr_array(
        (problem.cost[year, job] / unit[year], (year, each)), shape=(len(money), len(job))
    )
    result = optimize.milp(
        -benefit / scale,
        constraints=[
            optimize.LinearConstraint(once, ub=1),
            optimize.LinearConstraint(spent, ub=money / unit),
        ],
        integrality=1,
        bounds=(0, 1),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-7},
    )
    if result.x is None:
        return chosen, np.inf
    taken = result.x > 0.5
    chosen[job[taken]] = year[taken]
    if (problem.spend(chosen) > money * (1 + _SLACK)).any():  # within HiGHS's tolerance, not ours
        chosen[:] = NEVER
    return chosen, -float(result.mip_dual_bound) * scale


def _ranked(
    problem: Problem, year: int, jobs: Indices, elsewhere: Floats
) -> tuple[Indices, Floats]:
    """By what each gains from this year over its next best, for each unit of money."""
    gain = (problem.benefit[year, jobs] - elsewhere) / np.maximum(problem.cost[year, jobs], 1e-300)
    order = np.argsort(-gain, kind="stable")
    return jobs[order], gain[order]


def _prices(problem: Problem, money: Floats, prices: Floats, sweeps: int) -> Floats:
    """Each year's price in turn is set to where its money just runs out."""
    prices = prices.copy()
    net = problem.benefit - prices[:, None] * problem.cost
    for _ in range(sweeps):
        before = prices.copy()
        for year in reversed(range(len(money))):
            net[year] = 0
            elsewhere = net.max(axis=0)
            jobs = np.flatnonzero(problem.benefit[year] > elsewhere)
            jobs, gain = _ranked(problem, year, jobs, elsewhere[jobs])
            fit = np.searchsorted(np.cumsum(problem.cost[year, jobs]), money[year], "right")
            prices[year] = gain[fit] if fit < len(jobs) else 0
            net[year] = problem.benefit[year] - prices[year] * problem.cost[year]
        if np.allclose(prices, before, rtol=1e-3, atol=0):
            break
    return prices


def _filled(problem: Problem, money: Floats, net: Floats) -> Indices:
    chosen = np.full(problem.cost.shape[1], NEVER)
    for year, left in enumerate(money * (1 + _SLACK / 2)):
        jobs = np.flatnonzero((chosen == NEVER) & (problem.benefit[year] > 0))
        jobs, _ = _ranked(problem, year, jobs, net[year + 1 :, jobs].max(axis=0, initial=0))
        while len(jobs := jobs[problem.cost[year, jobs] <= left]):
            spent = np.cumsum(problem.cost[year, jobs])
            fit = np.searchsorted(spent, left, "right")
            chosen[jobs[:fit]], left, jobs = year, left - spent[fit - 1], jobs[fit:]
    return chosen


def solve(problem: Problem, money: Floats, prices: Floats | None = None) -> Solution:
    """With the `prices` of a similar budget to start from, it is quick and only nearly best."""
    size, is_quick = problem.cost.shape[1], prices is not None
    prices = _prices(
        problem,
        money,
        np.zeros(len(money)) if prices is None else prices,
        2 if is_quick and size > _FEW else 40,
    )
    net = problem.benefit - prices[:, None] * problem.cost
    bound = float(net.max(axis=0, initial=0).sum() + prices @ money)
    chosen = _filled(problem, money, net)
    if is_quick and size > _CLOSE_CALLS / 10:
        return Solution(chosen, bound, prices)
    two_best = np.sort(np.vstack([net, np.zeros(size)]), axis=0)[-2:]
    doubt = (two_best[1] - two_best[0]) / np.maximum(problem.cost.max(axis=0), 1e-300)
    close = np.sort(np.argsort(doubt, kind="stable")[:_CLOSE_CALLS])
    settled = chosen.copy()
    settled[close] = NEVER
    settled[close], exact = _by_highs(
        problem.take(close), np.maximum(money - problem.spend(settled), 0)
    )
    best = max(chosen, settled, key=problem.value)
    bound = min(bound, exact) if len(close) == size else bound
    return Solution(best, max(bound, problem.value(best)), prices)
