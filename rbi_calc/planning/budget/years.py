"""Spending each year's money in turn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.budget.choices import ANY_YEAR, Choices
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices

_DAYS_APART = 1e6  # more than any day number, so that one number names a job and its day
Buy = Callable[[Floats, Floats, float], Flags]  # of the jobs' values and costs, and the money


@dataclass(frozen=True)
class Spending:
    """When each of the `Choices` is done, and what that costs in each year."""

    days: Floats  # on which each choice is done; infinite for never
    by_year: Floats


def spend(choices: Choices, money: Floats, buy: Buy) -> Spending:
    """Return what is done with each year's money. A task waits for the one before it."""
    done_on = np.full(len(choices), np.inf)
    spent = np.zeros(len(money))
    for year in range(len(money)):
        waiting = np.flatnonzero(np.isinf(done_on) & (choices.year <= year))
        # Work that is bought may free the task after it within the same year.
        while len(waiting):
            days = _first_days(choices, waiting, year, done_on)
            ready = waiting[np.isfinite(days)]
            days = days[np.isfinite(days)]
            job, value, cost = _jobs(choices, ready, year, days)
            bought = buy(value, cost, max(money[year] - spent[year], 0))
            is_done = bought[job]
            done_on[ready[is_done]] = days[is_done]
            spent[year] += cost[bought].sum()
            waiting = waiting[np.isin(choices.follows[waiting], ready[is_done])]
    return Spending(done_on, spent)


def _first_days(choices: Choices, entries: Indices, year: int, done_on: Floats) -> Floats:
    """Return the first day of that year on which each entry can be done; infinite for none.

    One that follows a task which was put off waits for the gap after that task.
    """
    days = choices.days_in_year(entries, year)
    before = choices.follows[entries]
    was_put_off = (before >= 0) & (done_on[before] > choices.day[before])
    free_from = np.where(was_put_off, done_on[before] + choices.gap_days, -np.inf)
    last_day = np.minimum(choices.period.year_days[year + 1] - 1, choices.latest[entries])
    can_wait = (choices.calendar[entries] == ANY_YEAR) & (free_from <= last_day)
    after_the_gap = np.where(can_wait, free_from, np.inf)
    return np.where(free_from <= days, days, after_the_gap)


def _jobs(
    choices: Choices, entries: Indices, year: int, days: Floats
) -> tuple[Indices, Floats, Floats]:
    """Return each entry's job, and each job's value and cost."""
    is_moved = days != choices.day[entries]
    moved_to = np.where(is_moved, days, 0)
    names, job = np.unique(choices.job[entries] * _DAYS_APART + moved_to, return_inverse=True)
    access = np.zeros(len(names))
    price = np.where(is_moved, choices.access_price[entries], choices.unpaid_access[entries])
    np.maximum.at(access, job, price)
    value = np.bincount(job, choices.cost_of_waiting(entries, year, days), len(names))
    cost = np.bincount(job, choices.own_cost[entries], len(names)) + access
    return job, value.astype(float), cost
