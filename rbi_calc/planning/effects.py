"""What each planned inspection does to its component's DF over the period."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.visits import Visits, inspected, pairs
from rbi_calc.probability.model import DamageModel


@dataclass(frozen=True)
class Effects:
    df_before: Floats  # on the due day
    df_after: Floats
    df_years: Floats  # the DF that it removes in each year, as [visit, year]
    with_plan: Floats  # as [anniversary, component]


def removed(fall: Floats, days: list[float], begins: Floats, ends: Floats) -> Floats:
    """The mean of `fall` [anniversary, task] in each year, for the share of it that counts."""
    first, last = np.array(days[:-1])[:, None], np.array(days[1:])[:, None]
    share = np.clip((np.minimum(last, ends) - np.maximum(first, begins)) / (last - first), 0, 1)
    return np.asarray(np.maximum((fall[:-1] + fall[1:]) / 2 * share, 0).T)


def effects_of(
    model: DamageModel,
    names: list[str],
    visits: Visits,
    days: list[float],
    without: Floats,
    renewal: Floats,
) -> Effects:
    """Each is counted on top of those before it, until its component is renewed."""
    size = len(visits)
    place, done = pairs(visits.row, visits.row)
    place, done = place[done <= place], done[done <= place]
    state = inspected(
        model.take(visits.row),
        names,
        place,
        visits.mechanism[done],
        visits.grade[done],
        visits.day[done],
    )
    after = np.array([state.total(np.full(size, day)) for day in days])
    is_first = np.diff(visits.row, prepend=-1) != 0
    before = np.where(is_first, without[:, visits.row], np.roll(after, 1, axis=1))
    df_before = np.roll(state.total(np.roll(visits.due, -1)), 1)
    df_before[is_first] = model.take(visits.row[is_first]).total(visits.due[is_first])
    with_plan = without.copy()
    for year, day in enumerate(days):
        past = visits.day <= day
        with_plan[year, visits.row[past]] = after[year, past]
    df_years = removed(before - after, days, visits.day, renewal[visits.row])
    return Effects(df_before, state.total(visits.due), df_years, with_plan)
