"""With the dates fixed: drop what is needless, weaken what can be, and see what may move."""

from dataclasses import replace

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.rules import ENTRY, OUTSIDE, THINNING, Rules
from rbi_calc.planning.visits import DROPPED, B, C, Flags, Visits, inspected, pairs
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import DamageModel


class Replay:
    """The total DF peaks on the eve of an inspection, and on the last day that must hold."""

    def __init__(self, model: DamageModel, rules: Rules, last_day: Floats) -> None:
        self._model, self._rules, self._last_day = model, rules, last_day

    def holds(self, visits: Visits, changed: Indices, grade: Indices | int) -> Flags:
        """For each of `changed` in turn: whether the target holds from it on, at this grade."""
        if not len(changed):
            return np.zeros(0, dtype=bool)
        rules, owner = self._rules, visits.row[changed]
        trial, other = pairs(visits.row, owner)
        is_new_day = np.r_[True, (np.diff(visits.day) != 0) | (np.diff(visits.row) != 0)]
        trial, eve = trial[is_new_day[other]], visits.day[other[is_new_day[other]]] - 1
        trial, day = np.r_[trial, np.arange(len(changed))], np.r_[eve, self._last_day[owner]]
        matters = (day >= visits.day[changed][trial]) & (day <= self._last_day[owner][trial])
        trial, day = trial[matters], day[matters]
        rows = owner[trial]
        check, done = pairs(visits.row, rows)
        grades = np.where(
            done == changed[trial[check]],
            np.full(len(changed), grade)[trial[check]],
            visits.grade[done],
        )
        counts = (visits.day[done] <= day[check]) & (grades != DROPPED)
        check, done = check[counts], done[counts]
        state = inspected(
            self._model.take(rows),
            rules.names,
            check,
            visits.mechanism[done],
            grades[counts],
            visits.day[done],
        )
        over = ~search.is_under(state.total(day), rules.target[rows])
        return np.asarray(np.bincount(trial[over], minlength=len(changed)) == 0)

    def lower(self, visits: Visits, candidates: Flags, grade: int) -> Visits:
        """One change to a component at a time, since two may each hold alone and not together."""
        visits, left = replace(visits, grade=visits.grade.copy()), np.flatnonzero(candidates)
        while len(left := left[self.holds(visits, left, grade)]):
            is_last = np.r_[np.diff(visits.row[left]) != 0, True]
            visits.grade[left[is_last]] = grade
            left = left[~is_last]
        return visits


def _has_company(visits: Visits) -> Flags:
    return np.asarray(np.bincount(visits.row)[visits.row] > 1)


def trimmed(visits: Visits, replay: Replay, rules: Rules) -> Visits:
    optional = visits.by_risk & _has_company(visits)
    is_survey = np.isfinite(visits.routine_day)
    visits = replay.lower(visits, optional & ~is_survey, DROPPED)
    visits = visits[visits.grade != DROPPED]
    for grade in (C, B):
        allowed = rules.ways[visits.mechanism, grade, visits.row] & (OUTSIDE | ENTRY * visits.entry)
        visits = replay.lower(visits, (allowed > 0) & (visits.grade < grade), grade)
    # One that only the thickness target still needs is no longer there for the risk.
    both = np.flatnonzero(visits.by_risk & np.isfinite(visits.routine_day) & _has_company(visits))
    visits.by_risk[both[replay.holds(visits, both, DROPPED)]] = False
    ways = rules.ways[visits.mechanism, visits.grade, visits.row]
    keeps_turnaround = (visits.day < visits.due) & (ways & ENTRY > 0)
    return replace(visits, entry=visits.entry & (keeps_turnaround | (ways & OUTSIDE == 0)))


def holds_on(visits: Visits, days: Floats, replay: Replay) -> Flags:
    """Whether each visit's component still holds with all of its visits on these days."""
    held = np.ones(len(visits), dtype=bool)
    some = np.flatnonzero(np.isin(visits.row, visits.row[days != visits.day]))
    moved = replace(visits[some], day=days[some])
    moved = moved[np.lexsort((moved.day, moved.row))]
    first = np.flatnonzero(np.diff(moved.row, prepend=-1))
    failed = moved.row[first[~replay.holds(moved, first, moved.grade[first])]]
    held[np.isin(visits.row, failed)] = False
    return held


def not_before(visits: Visits, rules: Rules) -> Floats:
    """The first day that leaves the gap after the mechanism's inspection before it."""
    order = np.lexsort((visits.day, visits.mechanism, visits.row))
    follows = (np.diff(visits.row[order]) == 0) & (np.diff(visits.mechanism[order]) == 0)
    earliest = np.full(len(visits), rules.start)
    earliest[order[1:][follows]] = visits.day[order[:-1][follows]] + rules.gap_days
    # An earlier survey would stretch the interval to the next one.
    before_survey = follows & np.isfinite(visits.routine_day[order[1:]])
    pinned = order[:-1][before_survey & (visits.mechanism[order[1:]] == THINNING)]
    earliest[pinned] = visits.day[pinned]
    return np.asarray(np.minimum(earliest, visits.day))


def earliest_days(
    visits: Visits, replay: Replay, rules: Rules, window: float, restarts: Flags
) -> Floats:
    """How far each may be brought forward to join a package. `restarts` is by mechanism."""
    earliest = np.maximum(not_before(visits, rules), visits.day - window)
    at_turnaround = (rules.turnarounds[visits.row] == visits.day[:, None]).any(axis=1)
    earliest = np.where(visits.entry & at_turnaround, visits.day, earliest)
    # Only an inspection that restarts an age does less good for being early.
    ages = restarts[visits.mechanism]
    held = holds_on(visits, np.where(ages, earliest, visits.day), replay)
    earliest = np.where(ages & ~held, visits.day, earliest)
    # Nor may one, by coming early, make another needless.
    some = np.flatnonzero(
        np.isin(visits.row, visits.row[earliest < visits.day]) & _has_company(visits)
    )
    moved = replace(visits[some], day=earliest[some])
    moved = moved[np.lexsort((moved.day, moved.row))]
    risky = np.flatnonzero(moved.by_risk)
    spoilt = moved.row[risky[replay.holds(moved, risky, DROPPED)]]
    return np.where(np.isin(visits.row, spoilt), visits.day, earliest)
