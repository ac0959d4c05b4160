"""Lowering each chosen inspection to the least grade that will do.

Arrays of two dimensions are as [mechanism, component], for the components of the `Occasion`.
"""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.choice import SMALL_SHARE, Occasion, Work, needs_entry
from rbi_calc.planning.inspections.visits import GRADE_B, GRADE_C, Flags
from rbi_calc.probability.mechanism import Indices

_LEAST_ALLOWANCE = 0.25  # the share of the target that a wall may use, however high the others


def wall_allowance(total_of_others: Floats, target: Floats) -> Floats:
    """Return the DF that a wall may reach, beside the total of its component's other DFs."""
    return np.maximum(target - total_of_others, _LEAST_ALLOWANCE * target)


def least_grades(occasion: Occasion, work: Work, dfs: Floats, lasts_until: Floats) -> Work:
    """Return the work at the lowest grades that hold until each mechanism's `lasts_until`.

    `dfs` are those on the due day, after the work. Each component's mechanisms are lowered one
    after another. A weak look at a tank floor would raise its DF, so that keeps its grade.
    """
    may_fall = work.chosen & ~occasion.wants_best & ~occasion.rules.is_floor[occasion.rows]
    may_fall &= work.grade < occasion.lowest_grade
    grading = _Grading(occasion, work.of(np.arange(len(occasion.rows))), dfs.copy(), lasts_until)
    while may_fall.any():
        places = np.flatnonzero(may_fall.any(axis=0))
        mechanism = may_fall[:, places].argmax(axis=0)  # the first of each that is left
        grading.try_grade(GRADE_C, mechanism, places)
        grading.try_grade(GRADE_B, mechanism, places)
        may_fall[mechanism, places] = False
    return grading.work


@dataclass(frozen=True)
class _Grading:
    """The `work`, and the `dfs` after it on the due day. Both change in place as grades fall.

    The methods take some `places` of the occasion, and one `mechanism` for each.
    """

    occasion: Occasion
    work: Work
    dfs: Floats
    lasts_until: Floats

    def try_grade(self, grade: int, mechanism: Indices, places: Indices) -> None:
        """Lower each of these inspections to the grade, where that will do."""
        occasion = self.occasion
        work = self.work
        options = occasion.rules.access_options[mechanism, grade, occasion.rows[places]]
        enters = needs_entry(options)
        # A lower grade may need entry only if the work already does.
        is_tried = (options > 0) & (~enters | work.enters[mechanism, places])
        is_tried &= work.grade[mechanism, places] < grade
        is_tried &= grade <= occasion.lowest_grade[mechanism, places]
        if not is_tried.any():
            return
        mechanism = mechanism[is_tried]
        places = places[is_tried]
        enters = enters[is_tried]
        due = occasion.due[places]
        turnaround = occasion.rules.last_turnaround(
            occasion.rows[places], occasion.earliest[mechanism, places], due
        )
        day = np.where(enters, turnaround, due)

        will_do, df = self._will_do(grade, mechanism, places, day)
        lowered = mechanism[will_do], places[will_do]
        work.grade[lowered] = grade
        work.enters[lowered] = enters[will_do]
        work.day[lowered] = day[will_do]
        self.dfs[lowered] = df[will_do]

    def _will_do(
        self, grade: int, mechanism: Indices, places: Indices, day: Floats
    ) -> tuple[Flags, Floats]:
        """Return where a look of this grade on each day will do, and its DF on the due day.

        1. The target must hold on the due day.
        2. It must hold on the day `lasts_until`. Or the DF must then be small; or, if it takes no
           metal, no higher than the better grade leaves it.
        3. A wall must also stay within its allowance, once its readings restart its DF.
        """
        occasion = self.occasion
        damage = occasion.damage.take(places)
        target = occasion.target[places]
        until = self.lasts_until[mechanism, places]
        takes_metal = occasion.rules.takes_metal[mechanism]
        each = np.arange(len(places))
        own = mechanism, each
        grades = np.full(len(places), grade)
        alone = occasion.damage.take(places, only=damage.marking(mechanism))
        lowered = alone.inspected(each, mechanism, grades, day)

        now = self.dfs[:, places]
        now[own] = lowered.by_mechanism(occasion.due[places])[own]
        holds_now = search.is_under(damage.total_of(now), target)

        then = self.work.of(places).done_to(damage).by_mechanism(until)
        at_the_better_grade = then[own]
        then[own] = lowered.by_mechanism(until)[own]
        holds_then = search.is_under(damage.total_of(then), target)
        holds_then |= then[own] <= SMALL_SHARE * target
        holds_then |= ~takes_metal & (then[own] <= at_the_better_grade)

        will_do = holds_now & holds_then
        then[own] = 0
        allowance = wall_allowance(damage.total_of(then), target)
        for read, wall in alone.when_read(each, mechanism, grades, day):
            will_do[read] &= search.single(wall, until[read]) < allowance[read]
        return will_do, now[own]
