"""Since when each component that is over its target today has needed each inspection.

Nothing here depends on today's date, so overdue work ages.
"""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices

_GAIN_PARTS = 3  # the gain of a look is judged this part of a plan period after it


@dataclass(frozen=True)
class Overdue:
    """Day numbers by component; today for one that is under its target."""

    reached: Floats  # the total reached its target
    # As [mechanism, component]: it would have, even with the more useful inspections made
    by_mechanism: Floats
    beyond_inspection: Floats  # it would have with all of them made


def gains(damage: Damage, rules: Rules, rows: Indices, day: Floats, asked: Flags) -> Floats:
    """Return how far a look on that day lowers each DF some years on, as [mechanism, row].

    It is 0 where `asked`, which has that shape, is false.
    """
    later = day + rules.look_ahead_days // _GAIN_PARTS
    looks = asked & rules.can_be_inspected(rows)
    damage = damage.take(np.arange(len(rows)), only=looks)
    mechanism, place = np.nonzero(looks)
    inspected = damage.inspected(place, mechanism, rules.usual_grades(rows)[looks], day[place])
    return damage.by_mechanism(later) - inspected.by_mechanism(later)


def overdue(
    damage: Damage, rules: Rules, target: Floats, started: Floats, is_free: Flags
) -> Overdue:
    """Return since when each component has been over its target, and each inspection needed.

    `started` is each component's first day, and `is_free` marks what may be inspected today.
    """
    today = np.full(len(damage), rules.today)
    found = Overdue(today.copy(), np.full(is_free.shape, rules.today), today.copy())
    dfs = damage.by_mechanism(today)
    rows = np.flatnonzero(~search.is_under(damage.total_of(dfs), target))
    if not len(rows):
        return found
    as_recorded = damage.take(rows)
    damage = damage.take(rows)  # a second copy, which is changed
    can_help = damage.is_calculated() & rules.can_be_inspected(rows)

    def first_day(state: Damage, places: Indices) -> Floats:
        own = rows[places]
        day = search.first_reached(state.take(places).model, started[own], rules.today, target[own])
        return np.fmin(day, rules.today)

    def with_best(state: Damage, mechanism: Indices, place: Indices) -> Damage:
        grade = rules.usual_grades(rows)[mechanism, place]
        return state.inspected(place, mechanism, grade, today[place])

    each = np.arange(len(rows))
    mechanism, place = np.nonzero(can_help)
    found.beyond_inspection[rows] = first_day(with_best(damage, mechanism, place), each)

    # The other mechanisms are planned as if one that is hopeless by itself were absent.
    hopeless, place = np.nonzero(~can_help & (dfs[:, rows] >= target[rows]))
    damage.set_aside(place, hopeless)
    found.reached[rows] = first_day(damage, each)

    # Each inspection is needed from when the more useful ones no longer hold the target.
    can_help &= is_free[:, rows]
    gain = np.where(can_help, gains(damage, rules, rows, found.reached[rows], can_help), -np.inf)
    found.by_mechanism[:, rows] = found.reached[rows]
    # Of equal gains the last goes first, as `choice` drops the first.
    most_useful_first = np.argsort(gain, axis=0, kind="stable")[::-1]
    for rank, mechanism in enumerate(most_useful_first[: can_help.sum(axis=0).max()]):
        places = np.flatnonzero(can_help[mechanism, each])
        if rank:
            found.by_mechanism[mechanism[places], rows[places]] = first_day(damage, places)
        damage = with_best(damage, mechanism[places], places)
    found.by_mechanism[:, rows] = _once_worthwhile(
        found.by_mechanism[:, rows], as_recorded, rules, started[rows]
    )
    return found


def _once_worthwhile(days: Floats, damage: Damage, rules: Rules, started: Floats) -> Floats:
    """Return the days, as [mechanism, component], each put off until its DF came up to `min_df`."""
    days = days.copy()
    for part in damage.model.parts:
        mechanism = rules.mechanisms.index(part.mechanism.name)
        least_df = np.full(len(part.rows), rules.least_df[mechanism])
        model = damage.model.alone(part)
        df = search.single(model, days[mechanism, part.rows])
        places = np.flatnonzero(search.is_under(df, least_df))
        rows = part.rows[places]
        came_up = search.first_reached(
            model.take(places), started[rows], rules.today, least_df[places], search.single
        )
        days[mechanism, rows] = np.fmax(days[mechanism, rows], came_up)
    return days
