"""What to inspect on a day that something is due, by which access, and to which grade.

Arrays of two dimensions are as [mechanism, component], for the components that are asked of.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.overdue import gains
from rbi_calc.planning.inspections.rules import FROM_OUTSIDE, Rules
from rbi_calc.planning.inspections.visits import GRADE_B, GRADE_C, Flags
from rbi_calc.probability.mechanism import Indices

_SMALL_SHARE = 0.1  # of the target; a better grade is not spent on a DF that stays under it
_LEAST_ALLOWANCE = 0.25  # the share of the target that a wall may use, however high the others


@dataclass(frozen=True)
class Occasion:
    """Some components, each on the day that something is due."""

    rules: Rules
    rows: Indices
    damage: Damage  # of these components alone
    due: Floats
    reached: Floats  # the same; or the day on which it went over its target, if that is past
    target: Floats
    by_deadline: Flags  # the mechanism must be looked at
    wants_best: Flags
    is_free: Flags  # it may be looked at for the target's sake
    earliest: Floats  # the first day on which a look would count
    search: Indices  # the deadline for which a look would be a search; -1 for none
    lowest_grade: Indices  # that would serve it

    def holds(self, dfs: Floats) -> Flags:
        return search.is_under(self.damage.total_of(dfs), self.target)


@dataclass(frozen=True)
class Work:
    chosen: Flags
    grade: Indices
    enters: Flags
    day: Floats

    def where(self, which: Flags, other: "Work") -> "Work":
        """Return the other's grade, access and day where `which` holds."""
        return Work(
            self.chosen,
            np.where(which, other.grade, self.grade),
            np.where(which, other.enters, self.enters),
            np.where(which, other.day, self.day),
        )

    def of(self, places: Indices) -> "Work":
        """Return that of some of the components."""
        return Work(
            self.chosen[:, places],
            self.grade[:, places],
            self.enters[:, places],
            self.day[:, places],
        )

    def done_to(self, damage: Damage) -> Damage:
        mechanism, row = np.nonzero(self.chosen)
        return damage.inspected(row, mechanism, self.grade[self.chosen], self.day[self.chosen])


@dataclass(frozen=True)
class Choice:
    work: Work  # at the best grade that is called for; `least_grades` lowers it
    by_risk: Flags
    is_stuck: Flags  # by component: no inspection gets it under its target
    is_worthwhile: Flags
    dfs_before: Floats
    dfs_at_best: Floats


def choose(occasion: Occasion) -> Choice:
    """Return the inspections that are due, and the fewest others that hold the target today."""
    rules = occasion.rules
    before = occasion.damage.by_mechanism(occasion.due)
    is_over = ~occasion.holds(before)
    is_worthwhile = (before > rules.least_df[:, None]) & occasion.damage.is_calculated()
    is_worthwhile &= rules.can_be_inspected(occasion.rows)
    candidates = occasion.by_deadline | (is_over & occasion.is_free & is_worthwhile)
    work, after = _best_work(occasion, candidates, is_over)
    is_stuck = is_over & ~occasion.holds(after)
    needed = _needed(occasion, work, before, after, is_over & ~is_stuck)
    work = replace(work, chosen=needed | occasion.by_deadline)
    return Choice(work, needed, is_stuck, is_worthwhile, before, after)


def at_grade(occasion: Occasion, chosen: Flags, grade: Indices) -> Work:
    """Return that work: from outside on the due day, or else by entry at the last turnaround."""
    every = np.arange(len(grade))[:, None]
    enters = _needs_entry(occasion.rules.access_options[every, grade, occasion.rows])
    day = np.broadcast_to(occasion.due, chosen.shape).copy()
    mechanism, place = np.nonzero(enters & chosen)
    day[mechanism, place] = occasion.rules.last_turnaround(
        occasion.rows[place], occasion.earliest[mechanism, place], occasion.due[place]
    )
    return Work(chosen, grade, enters, day)


def _needs_entry(access_options: NDArray[np.int8]) -> Flags:
    return np.asarray((access_options > 0) & (access_options & FROM_OUTSIDE == 0))


def _best_work(occasion: Occasion, chosen: Flags, is_over: Flags) -> tuple[Work, Floats]:
    """The best that needs no entry, unless that would not last; in an outage only if need be."""
    damage = occasion.damage
    best_grade = occasion.rules.best_grades(occasion.rows)
    work = at_grade(occasion, chosen, occasion.rules.usual_grades(occasion.rows))
    if (entry_is_better := chosen & is_over & (best_grade < work.grade)).any():
        later = work.done_to(damage).by_mechanism(occasion.due + occasion.rules.plan.gap_days)
        matters = later > _SMALL_SHARE * occasion.target
        by_entry = entry_is_better & matters & ~occasion.holds(later)
        work = work.where(by_entry, at_grade(occasion, chosen, best_grade))
    after = work.done_to(damage).by_mechanism(occasion.due)
    if (too_early := chosen & (work.day < occasion.due) & ~occasion.holds(after)).any():
        on_the_day = replace(work, day=np.where(too_early, occasion.due, work.day))
        lowered = on_the_day.done_to(damage).by_mechanism(occasion.due)
        helps = too_early & (lowered < after) & occasion.holds(lowered)
        work = work.where(helps, on_the_day)
        after = np.where(helps, lowered, after)
    return work, after


def _needed(occasion: Occasion, work: Work, before: Floats, after: Floats, is_over: Flags) -> Flags:
    """Leave out, one by one, each inspection without which the target holds; the least gain first.

    One that a deadline calls for is made anyway, so it is asked about last, and stays in the total.
    """
    needed = work.chosen & is_over
    if not needed.any():
        return needed
    gain = gains(occasion.damage, occasion.rules, occasion.rows, occasion.reached)
    order = np.lexsort((gain, occasion.by_deadline, ~needed), axis=0)
    made = work.chosen.copy()
    each = np.arange(len(occasion.rows))
    for mechanism in order[: needed.sum(axis=0).max()]:
        without = made.copy()
        without[mechanism, each] = False
        is_needless = occasion.holds(np.where(without, after, before))
        needed[mechanism, each] &= ~is_needless
        made[mechanism, each] &= ~is_needless | occasion.by_deadline[mechanism, each]
    return needed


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
    enters = _needs_entry(rules.access_options[mechanism, grade, rows])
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
    small = _SMALL_SHARE * target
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
