"""The dates: each inspection as late as it can be, and at first of the best grade."""

from dataclasses import replace

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.routine import Routine
from rbi_calc.planning.rules import OUTSIDE, THINNING, Rules
from rbi_calc.planning.visits import C, Flags, Visits, inspected
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import DamageModel

_LEAST_BOUGHT_DAYS = 90  # an inspection that delays a repair by less is not worth planning


def _best_grade(ways: np.ndarray) -> Indices:
    return np.asarray((ways > 0).argmax(axis=-2))


def _gentlest_grade(ways: np.ndarray) -> Indices:
    """The best that needs no entry, if there is one."""
    outside = ways & OUTSIDE
    return np.where(outside.any(axis=-2), _best_grade(outside), _best_grade(ways))


class Sequence:
    """Walks all components forward together, from one due date to the next."""

    def __init__(self, model: DamageModel, rules: Rules, routine: Routine) -> None:
        self._model, self._rules, self._routine = model, rules, routine
        self._next_routine = routine.first.copy()
        self._last = np.full((len(rules.names), len(model)), -np.inf)
        self._count = np.zeros(self._last.shape, dtype=np.int8)
        self.ends = np.full(len(model), np.inf)  # the day from which inspection cannot hold

    def for_risk(self, rows: Indices, reach: Floats) -> Visits:
        """`reach` is the day on which each of `rows` reaches its target with no inspection."""
        rules = self._rules
        made: list[Visits] = []
        state, cursor = self._model.take(rows), np.full(len(rows), rules.start)
        while len(rows):
            routine = np.maximum(self._next_routine[rows], rules.start)
            limit = np.maximum(np.minimum(routine, rules.stop[rows]), cursor)
            if made:
                reach = search.first_reached(state, cursor, limit, rules.target[rows])
            hit = reach <= limit
            measured = np.flatnonzero(~hit & (routine <= rules.stop[rows]))
            hit = np.flatnonzero(hit)
            chosen, helps = self._choose(state.take(hit), rows[hit], reach[hit])
            self.ends[rows[hit[~helps]]] = reach[hit[~helps]]
            new = Visits.joined([chosen, self._measure(rows[measured], strongly=True)])
            self._record(new)
            made.append(new)
            still = np.searchsorted(rows, new.row)
            rows, cursor = new.row, np.maximum(new.due, cursor[still])
            state = inspected(
                state.take(still),
                rules.names,
                np.arange(len(new)),
                new.mechanism,
                new.grade,
                new.day,
            )
        return self._without_last_gasps(Visits.joined(made))

    def for_thickness(self, until: Floats, is_bottom: Flags) -> Visits:
        """The surveys that are still owed. A weak one would raise the DF of a tank bottom."""
        made = []
        while len(
            rows := np.flatnonzero(np.maximum(self._next_routine, self._rules.start) <= until)
        ):
            for strongly in (True, False):
                made.append(self._measure(rows[is_bottom[rows] == strongly], strongly=strongly))
                self._record(made[-1])
        return Visits.joined(made)

    def _record(self, new: Visits) -> None:
        self._last[new.mechanism, new.row] = new.day
        self._count[new.mechanism, new.row] += new.by_risk
        read = new[new.mechanism == THINNING]
        following = self._routine.after(read.row, read.day)
        # A survey on the eve of the repair would tell nobody anything.
        is_moot = following >= self._routine.retirement[read.row]
        self._next_routine[read.row] = np.where(is_moot, np.inf, following)

    def _visits(
        self, rows: Indices, mechanism: Indices, grade: Indices, due: Floats, *, by_risk: bool
    ) -> Visits:
        rules = self._rules
        entry = rules.ways[mechanism, grade, rows] & OUTSIDE == 0
        entry &= rules.ways[mechanism, grade, rows] > 0
        earliest = self._last[mechanism, rows] + rules.gap_days
        day = np.where(entry, rules.last_turnaround(rows, earliest, due), due)
        routine = self._next_routine[rows]
        meets = (mechanism == THINNING) & (routine <= np.maximum(rules.stop[rows], due))
        by_risks = np.full(len(rows), by_risk)
        return Visits(
            rows, mechanism, grade, day, due, entry, by_risks, np.where(meets, routine, np.inf)
        )

    def _measure(self, rows: Indices, *, strongly: bool) -> Visits:
        ways = self._rules.ways[THINNING][:, rows]
        grade = _gentlest_grade(ways) if strongly else C - _gentlest_grade(ways[::-1])
        due = np.maximum(self._next_routine[rows], self._rules.start)
        return self._visits(rows, np.full(len(rows), THINNING), grade, due, by_risk=False)

    def _choose(self, state: DamageModel, rows: Indices, due: Floats) -> tuple[Visits, Flags]:
        """The inspection that lowers the total most, and whether any can bring it under.

        It is from outside if that will do; else by entry at a turnaround; else in an outage.
        """
        rules, size = self._rules, len(rows)
        free = rules.worthwhile[:, rows] & (self._count[:, rows] < rules.most)
        free &= self._last[:, rows] + rules.gap_days <= due
        mechanism, place = np.nonzero(free)
        ways = rules.ways[mechanism, :, rows[place]].T
        gentle, best = (
            self._visits(rows[place], mechanism, grade, due[place], by_risk=True)
            for grade in (_gentlest_grade(ways), _best_grade(ways))
        )
        has_choice = np.bincount(place, best.entry, size) > 0
        lasting = np.where(has_choice, np.minimum(due + rules.gap_days, rules.stop[rows]), due)
        at_once = replace(best, day=best.due)
        before = state.damage_factors(due)
        picked, helps = [], np.zeros(size, dtype=bool)
        for offer, until in ((gentle, lasting), (best, lasting), (at_once, due)):
            after = inspected(state, rules.names, place, mechanism, offer.grade, offer.day)
            lowered = after.damage_factors(due)
            total = (
                after.total(until) if has_choice.any() else after.combine(after.governing(lowered))
            )
            gains = self._gains(state, before, lowered) * free
            works = (
                ~helps
                & search.is_under(total, rules.target[rows])
                & (gains.max(axis=0, initial=0) > 0)
            )
            picked.append(offer[works[place] & (gains.argmax(axis=0)[place] == mechanism)])
            helps |= works
            if not (has_choice & ~helps).any():
                break
        return Visits.joined(picked), helps

    def _gains(self, state: DamageModel, before: list[Floats], after: list[Floats]) -> Floats:
        """As [mechanism, component]. One that does not govern its group gains nothing yet."""
        names, groups = self._rules.names, state.governing(before)
        gains = np.zeros((len(names), len(state)))
        for part, old, new in zip(state.parts, before, after, strict=True):
            if part.mechanism.name in names:
                governing = groups[part.mechanism.group][part.rows]
                gain = np.where(old >= governing, governing - new, 0)
                gains[names.index(part.mechanism.name), part.rows] = np.maximum(gain, 0)
        return gains

    def _without_last_gasps(self, visits: Visits) -> Visits:
        futile = visits.by_risk & (visits.due > self.ends[visits.row] - _LEAST_BOUGHT_DAYS)
        np.minimum.at(self.ends, visits.row[futile], visits.due[futile])
        futile |= visits.due > self.ends[visits.row]
        np.minimum.at(self._next_routine, visits.row[futile], visits.routine_day[futile])
        kept = visits[~futile]
        self._last[:, visits.row[futile]] = -np.inf
        self._last[kept.mechanism, kept.row] = kept.day
        return kept
