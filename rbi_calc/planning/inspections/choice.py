"""What to inspect on a day that something is due, at the best grade that is called for.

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
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices

SMALL_SHARE = 0.1  # of the target; a better grade is not spent on a DF that stays under it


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
    search: Indices  # the deadline for which a look would be a search, or `NO_DEADLINE`
    lowest_grade: Indices  # that would serve it

    def holds(self, dfs: Floats) -> Flags:
        """Return whether each component's total of these DFs is under its target."""
        return search.is_under(self.damage.total_of(dfs), self.target)


@dataclass(frozen=True)
class Work:
    """The inspections of an `Occasion`. The other arrays count only where `chosen` is true."""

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
        """Return the damage of the same components after these inspections."""
        mechanism, row = np.nonzero(self.chosen)
        return damage.inspected(row, mechanism, self.grade[self.chosen], self.day[self.chosen])

    def dfs_after(self, damage: Damage, day: Floats, dfs_before: Floats) -> Floats:
        """Return the DFs on each day after these inspections, from those on that day without."""
        inspected = self.done_to(damage.take(np.arange(len(damage)), only=self.chosen))
        return np.where(self.chosen, inspected.by_mechanism(day), dfs_before)


@dataclass(frozen=True)
class Choice:
    """The work of an `Occasion`, and the DFs by which it was chosen."""

    work: Work  # at the best grade that is called for; `grading.least_grades` lowers it
    by_risk: Flags  # the target is not held without it
    is_stuck: Flags  # by component: no inspection gets it under its target
    is_worthwhile: Flags  # its DF is over `min_df`, and inspection can lower it
    dfs_before: Floats  # on the due day
    dfs_at_best: Floats  # on that day, after every inspection that was considered


def choose(occasion: Occasion) -> Choice:
    """Return the inspections that are due, and the fewest others that hold the target today."""
    rules = occasion.rules
    before = occasion.damage.by_mechanism(occasion.due)
    is_over = ~occasion.holds(before)
    is_worthwhile = (before > rules.least_df[:, None]) & occasion.damage.is_calculated()
    is_worthwhile &= rules.can_be_inspected(occasion.rows)
    candidates = occasion.by_deadline | (is_over & occasion.is_free & is_worthwhile)
    work, after = _best_work(occasion, candidates, before, is_over)
    is_stuck = is_over & ~occasion.holds(after)
    needed = _needed(occasion, work, before, after, is_over & ~is_stuck)
    work = replace(work, chosen=needed | occasion.by_deadline)
    return Choice(work, needed, is_stuck, is_worthwhile, before, after)


def _at_grade(occasion: Occasion, chosen: Flags, grade: Indices) -> Work:
    """Return that work: from outside on the due day, or else by entry at the last turnaround."""
    every = np.arange(len(grade))[:, None]
    enters = needs_entry(occasion.rules.access_options[every, grade, occasion.rows])
    day = np.broadcast_to(occasion.due, chosen.shape).copy()
    mechanism, place = np.nonzero(enters & chosen)
    day[mechanism, place] = occasion.rules.last_turnaround(
        occasion.rows[place], occasion.earliest[mechanism, place], occasion.due[place]
    )
    return Work(chosen, grade, enters, day)


def needs_entry(access_options: NDArray[np.int8]) -> Flags:
    """Return where a grade can be earned, but not from outside."""
    return np.asarray((access_options > 0) & ((access_options & FROM_OUTSIDE) == 0))


def _best_work(
    occasion: Occasion, chosen: Flags, before: Floats, is_over: Flags
) -> tuple[Work, Floats]:
    """Return the chosen inspections at their best grades, and the DFs after them.

    That is the best grade from outside, unless it would not last for the gap. Work by entry leaves
    its turnaround for an outage on the due day only where the target needs that.
    """
    damage = occasion.damage
    best_grade = occasion.rules.best_grades(occasion.rows)
    work = _at_grade(occasion, chosen, occasion.rules.usual_grades(occasion.rows))
    entry_is_better = chosen & is_over & (best_grade < work.grade)
    if entry_is_better.any():
        by_entry = _would_not_last(occasion, work, entry_is_better)
        work = work.where(by_entry, _at_grade(occasion, chosen, best_grade))
    after = work.dfs_after(damage, occasion.due, before)
    too_early = chosen & (work.day < occasion.due) & ~occasion.holds(after)
    if too_early.any():
        due = np.broadcast_to(occasion.due, chosen.shape)
        on_the_day = replace(work, chosen=too_early, day=due)
        lowered = on_the_day.dfs_after(damage, occasion.due, after)
        helps = too_early & (lowered < after) & occasion.holds(lowered)
        work = work.where(helps, on_the_day)
        after = np.where(helps, lowered, after)
    return work, after


def _would_not_last(occasion: Occasion, work: Work, asked: Flags) -> Flags:
    """Return which of the `asked` inspections leave a DF that helps pass the target in the gap."""
    places = np.flatnonzero(asked.any(axis=0))
    target = occasion.target[places]
    done = work.of(places).done_to(occasion.damage.take(places))
    later = done.by_mechanism(occasion.due[places] + occasion.rules.plan.gap_days)
    matters = later > SMALL_SHARE * target
    falls_short = asked.copy()
    falls_short[:, places] &= matters & ~search.is_under(done.total_of(later), target)
    return falls_short


def _needed(occasion: Occasion, work: Work, before: Floats, after: Floats, is_over: Flags) -> Flags:
    """Return the inspections that the target needs.

    Those without which it holds are left out one by one, the least gain first. One that a deadline
    calls for is made anyway, so it is asked about last, and stays in the total.
    """
    needed = work.chosen & is_over
    # A component that is over its target cannot do without its only inspection.
    places = np.flatnonzero(needed.sum(axis=0) > 1)
    if not len(places):
        return needed
    damage = occasion.damage.take(places)
    by_deadline = occasion.by_deadline[:, places]
    before = before[:, places]
    after = after[:, places]
    made = needed[:, places]
    gain = gains(damage, occasion.rules, occasion.rows[places], occasion.reached[places], made)
    order = np.lexsort((gain, by_deadline, ~made), axis=0)
    each = np.arange(len(places))
    for mechanism in order[: made.sum(axis=0).max()]:
        without = made.copy()
        without[mechanism, each] = False
        total = damage.total_of(np.where(without, after, before))
        is_needless = search.is_under(total, occasion.target[places])
        needed[mechanism, places] &= ~is_needless
        made[mechanism, each] &= ~is_needless | by_deadline[mechanism, each]
    return needed
