"""Lowering each chosen inspection to the least grade that will do.

Arrays of two dimensions are as [mechanism, component], for the components of the `Occasion`.
"""

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.choice import SMALL_SHARE, Occasion, Work, needs_entry
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.rules import FROM_OUTSIDE
from rbi_calc.planning.inspections.visits import GRADE_B, GRADE_C, Flags
from rbi_calc.probability.mechanism import Indices

_LEAST_ALLOWANCE = 0.25  # the share of the target that a wall may use, however high the others


def wall_allowance(damage: Damage, dfs: Floats, mechanism: Indices, target: Floats) -> Floats:
    """Return the DF that one mechanism of each component may reach, beside the others' `dfs`."""
    others = dfs.copy()
    others[mechanism, np.arange(len(mechanism))] = 0
    return np.maximum(target - damage.total_of(others), _LEAST_ALLOWANCE * target)


def least_grades(occasion: Occasion, work: Work, lasts_until: Floats) -> Work:
    """Return the work at the lowest grades that hold until each mechanism's `lasts_until`.

    A weak look at a tank floor would raise its DF, so that keeps its grade.
    """
    rules = occasion.rules
    may_fall = work.chosen & ~occasion.wants_best & ~rules.is_floor[occasion.rows]
    work = work.of(np.arange(len(occasion.rows)))  # a copy, which is changed in place
    for mechanism in map(int, np.flatnonzero(may_fall.any(axis=1))):
        places = np.flatnonzero(may_fall[mechanism])
        for grade in (GRADE_C, GRADE_B):
            options = rules.access_options[mechanism, grade, occasion.rows[places]]
            is_tried = (options & FROM_OUTSIDE > 0) | (
                work.enters[mechanism, places] & (options > 0)
            )
            is_tried &= work.grade[mechanism, places] < grade
            is_tried &= grade <= occasion.lowest_grade[mechanism, places]
            if is_tried.any():
                _lower(occasion, work, mechanism, grade, places[is_tried], lasts_until[mechanism])
    return work


def _lower(
    occasion: Occasion, work: Work, mechanism: int, grade: int, places: Indices, until: Floats
) -> None:
    """Change `work` to that grade of the mechanism, at those of the places where it will do."""
    rules = occasion.rules
    rows = occasion.rows[places]
    due = occasion.due[places]
    enters = needs_entry(rules.access_options[mechanism, grade, rows])
    turnaround = rules.last_turnaround(rows, occasion.earliest[mechanism, places], due)
    lower = work.of(places)
    lower.grade[mechanism] = grade
    lower.enters[mechanism] = enters
    lower.day[mechanism] = np.where(enters, turnaround, due)
    will_do = _will_do(occasion, work, lower, mechanism, places, until[places])
    work.grade[mechanism, places[will_do]] = grade
    work.enters[mechanism, places[will_do]] = enters[will_do]
    work.day[mechanism, places[will_do]] = lower.day[mechanism, will_do]


def _will_do(
    occasion: Occasion, better: Work, work: Work, mechanism: int, places: Indices, until: Floats
) -> Flags:
    """It must hold both as the standard credits it, and once its readings restart the DF.

    Or it must be just as good as the `better` work, which does not hold either. `work` is that of
    the `places` alone.
    """
    damage = occasion.damage.take(places)
    target = occasion.target[places]
    small = SMALL_SHARE * target
    done = work.done_to(damage)
    now = done.by_mechanism(occasion.due[places])
    then = done.by_mechanism(until)
    holds_now = search.is_under(damage.total_of(now), target)
    holds_then = search.is_under(damage.total_of(then), target) | (then[mechanism] <= small)
    will_do: Flags = holds_now & holds_then
    if not occasion.rules.takes_metal[mechanism]:
        at_best = better.of(places).done_to(damage.only(mechanism)).by_mechanism(until)[mechanism]
        return np.asarray(will_do | holds_now & (then[mechanism] <= at_best))
    own = np.full(len(places), mechanism)
    allowance = wall_allowance(damage, then, own, target)
    each = np.arange(len(places))
    for asked, wall in damage.when_read(each, own, work.grade[mechanism], work.day[mechanism]):
        will_do[asked] &= search.single(wall, until[asked]) < allowance[asked]
    return will_do
