"""Lowering each chosen inspection to the least grade that will do.

Arrays of two dimensions are as [mechanism, component], for the components of the `Occasion`.
"""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.choice import SMALL_SHARE, Occasion, Work, needs_entry
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.visits import GRADE_B, GRADE_C, Flags
from rbi_calc.probability.mechanism import Indices

_LEAST_ALLOWANCE = 0.25  # the share of the target that a wall may use, however high the others


def wall_allowance(total_of_others: Floats, target: Floats) -> Floats:
    """Return the DF that a wall may reach, beside the total of its component's other DFs."""
    return np.maximum(target - total_of_others, _LEAST_ALLOWANCE * target)


def least_grades(occasion: Occasion, work: Work, dfs: Floats, lasts_until: Floats) -> Work:
    """Return the work at the lowest grades that hold until each mechanism's `lasts_until`.

    `dfs` are those on the due day, after the work. The mechanisms are lowered one after another.
    A weak look at a tank floor would raise its DF, so that keeps its grade.
    """
    may_fall = work.chosen & ~occasion.wants_best & ~occasion.rules.is_floor[occasion.rows]
    may_fall &= work.grade < occasion.lowest_grade
    work = work.of(np.arange(len(occasion.rows)))  # a copy, which is changed in place
    dfs = dfs.copy()
    for mechanism in np.flatnonzero(may_fall.any(axis=1)).tolist():
        places = np.flatnonzero(may_fall[mechanism])
        _lower(occasion, work, dfs, mechanism, places, lasts_until[mechanism, places])
    return work


def _lower(
    occasion: Occasion, work: Work, dfs: Floats, mechanism: int, places: Indices, until: Floats
) -> None:
    """Change `work` and `dfs` to grade C or else B of one mechanism, where that will do."""
    rules = occasion.rules
    rows = occasion.rows[places]
    due = occasion.due[places]
    turnaround = rules.last_turnaround(rows, occasion.earliest[mechanism, places], due)
    trial = _Trial.of(occasion, work, dfs, mechanism, places, until)
    for grade in (GRADE_C, GRADE_B):
        options = rules.access_options[mechanism, grade, rows]
        enters = needs_entry(options)
        # A lower grade may need entry only if the work already does.
        is_tried = (options > 0) & (~enters | work.enters[mechanism, places])
        is_tried &= work.grade[mechanism, places] < grade
        is_tried &= grade <= occasion.lowest_grade[mechanism, places]
        if not is_tried.any():
            continue
        day = np.where(enters, turnaround, due)
        will_do, df_now = trial.judge(is_tried, grade, day)
        lowered = mechanism, places[will_do]
        work.grade[lowered] = grade
        work.enters[lowered] = enters[will_do]
        work.day[lowered] = day[will_do]
        dfs[lowered] = df_now[will_do]


@dataclass(frozen=True)
class _Trial:
    """Some components on which lower grades of one mechanism are tried, beside their other work."""

    mechanism: int
    takes_metal: bool
    damage: Damage  # before any of the work
    target: Floats
    due: Floats
    until: Floats
    dfs_now: Floats  # on the due day, after the work
    dfs_then: Floats  # the same on the day `until`; 0 for this mechanism if it takes metal

    @staticmethod
    def of(
        occasion: Occasion, work: Work, dfs: Floats, mechanism: int, places: Indices, until: Floats
    ) -> "_Trial":
        """Return the trial of these places of the occasion."""
        takes_metal = bool(occasion.rules.takes_metal[mechanism])
        damage = occasion.damage.take(places)
        done = work.of(places).done_to(damage.without(mechanism) if takes_metal else damage)
        return _Trial(
            mechanism=mechanism,
            takes_metal=takes_metal,
            damage=damage,
            target=occasion.target[places],
            due=occasion.due[places],
            until=until,
            dfs_now=dfs[:, places],
            dfs_then=done.by_mechanism(until),
        )

    def judge(self, is_tried: Flags, grade: int, day: Floats) -> tuple[Flags, Floats]:
        """Return where a look of this grade on each day will do, and its DF on the due day.

        It must hold the target now and `until`. Cracking need only be as low by then as the best
        grade leaves it. A wall must also hold once its readings restart the DF.
        """
        tried = np.flatnonzero(is_tried)
        own = self.damage.only(self.mechanism).take(tried)
        mechanism = np.full(len(tried), self.mechanism)
        own = own.inspected(
            np.arange(len(tried)), mechanism, np.full(len(tried), grade), day[tried]
        )
        now = self.dfs_now.copy()
        now[self.mechanism, tried] = own.by_mechanism(self.due[tried])[self.mechanism]
        then = self.dfs_then.copy()
        then[self.mechanism, tried] = own.by_mechanism(self.until[tried])[self.mechanism]

        holds_now = is_tried & self._holds(now)
        holds_then = self._holds(then) | (then[self.mechanism] <= SMALL_SHARE * self.target)
        if self.takes_metal:
            will_do = self._holds_once_read(holds_now & holds_then, grade, day)
        else:
            is_as_good = then[self.mechanism] <= self.dfs_then[self.mechanism]
            will_do = holds_now & (holds_then | is_as_good)
        return will_do, now[self.mechanism]

    def _holds(self, dfs: Floats) -> Flags:
        return search.is_under(self.damage.total_of(dfs), self.target)

    def _holds_once_read(self, asked: Flags, grade: int, day: Floats) -> Flags:
        """Return which of the `asked` walls stay within their allowance after their readings."""
        allowance = wall_allowance(self.damage.total_of(self.dfs_then), self.target)
        rows = np.flatnonzero(asked)
        mechanism = np.full(len(rows), self.mechanism)
        holds = asked.copy()
        for at, wall in self.damage.when_read(
            rows, mechanism, np.full(len(rows), grade), day[rows]
        ):
            read = rows[at]
            holds[read] = search.single(wall, self.until[read]) < allowance[read]
        return holds
