"""The walk through time: each inspection as late as it can be, and no better than it must be."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.forecast import ROOM
from rbi_calc.planning.inspections import joining
from rbi_calc.planning.inspections.agenda import Agenda
from rbi_calc.planning.inspections.choice import (
    Choice,
    Occasion,
    Work,
    choose,
    least_grades,
    wall_allowance,
)
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.joining import Packages
from rbi_calc.planning.inspections.obstacles import Obstacles, obstacles
from rbi_calc.planning.inspections.overdue import overdue
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import GRADE_A, Flags, Visits, pairs
from rbi_calc.planning.tasks import Cause
from rbi_calc.probability.mechanism import Indices

REVIEWS = pl.Schema(
    {
        KEY: pl.UInt32(),
        "mechanism": pl.Int64(),
        "needed": pl.Float64(),
        "cause": pl.String(),
        "provisional": pl.Boolean(),  # it comes after a planned inspection
    }
)


@dataclass(frozen=True)
class Start:
    """Where the records leave the components. Two dimensions are as [mechanism, component]."""

    damage: Damage
    target: Floats
    df_as_new: Floats
    started: Floats  # the day on which it went into service
    last_inspected: Floats  # minus infinity for never
    repair_days: Floats  # infinite for none
    is_measured: Flags
    is_set_aside: Flags


@dataclass(frozen=True)
class Walked:
    visits: Visits
    falls_short: Flags  # by visit: it does not hold the target until the next may be made
    deadlines: pl.DataFrame  # the rows that `Visits.deadline` names
    reviews: pl.DataFrame  # `REVIEWS`: where inspection could not hold the target, and why


def _search_steps(search: Indices, grade: Indices) -> Floats:
    """What visits are worth as searches: 2 at grade A, else 1; and 0 where they are none."""
    return np.where(grade == GRADE_A, 2.0, 1.0) * (search >= 0)


class Walk:
    """Each step depends on the DFs and deadlines as they then stand, never on the plan date."""

    def __init__(self, start: Start, rules: Rules, agenda: Agenda, packages: Packages) -> None:
        self._start = start
        self._rules = rules
        self._agenda = agenda
        self._packages = packages
        self._damage = Damage.of(start.damage.model, rules.mechanisms)
        self._unplanned = Damage.of(start.damage.model, rules.mechanisms)
        self._target = start.target.copy()
        self._last = start.last_inspected.copy()
        self._repair_ahead = start.repair_days.copy()
        self._turns = np.zeros(start.last_inspected.shape, dtype=np.intp)
        self._reached = np.full(len(start.target), rules.today)
        self._made = Visits.joined([])
        self._short: list[tuple[Indices, Indices, Floats]] = []
        self._reviews = [pl.DataFrame(schema=REVIEWS)]
        mechanism, row = np.nonzero(start.is_set_aside)
        self._set_aside(row, mechanism)
        is_free = self._free_from(np.arange(len(start.target))) <= rules.today
        self._overdue = overdue(self._damage, rules, start.target, start.started, is_free)

    def run(self) -> Walked:
        """Return all the work up to the last day, each piece of equipment's in order of date."""
        waiting = self._next_visits(np.arange(len(self._target)))
        while len(waiting):
            moved = self._packages.brought_forward(
                waiting, self._last[waiting.mechanism, waiting.row]
            )
            moved = joining.costing_no_survey(moved, self._agenda)
            moved = joining.still_holding(moved, self._damage, self._target)
            moved = joining.spoiling_nothing(moved, self._made, self._unplanned, self._target)
            equipment = self._packages.equipment
            is_joining = np.isin(equipment[waiting.row], equipment[moved.row])
            opens = ~is_joining & (waiting.due == self._packages.first_due(waiting))
            made = Visits.joined([moved, waiting[opens]])
            self._make(made)
            others = waiting[~np.isin(waiting.row, made.row)]
            waiting = Visits.joined([others, self._next_visits(np.unique(made.row))])
        return Walked(self._made, self._falls_short(), self._agenda.rows, pl.concat(self._reviews))

    def _next_visits(self, rows: Indices) -> Visits:
        """The next day's work of each of these components, past any repair or obstacle."""
        found = []
        while len(rows):
            deadline_days, deadlines = self._agenda.next_days(rows, self._free_from(rows))
            due, is_repaired = self._next_day(rows, deadline_days)
            has_work = ~is_repaired & (due <= self._rules.last_day)
            again = rows[is_repaired]
            if has_work.any():
                own = deadline_days[:, has_work], deadlines[:, has_work]
                occasion = self._occasion(rows[has_work], due[has_work], *own)
                choice = self._past_obstacles(occasion, choose(occasion))
                found.append(self._as_visits(occasion, choice, *own))
                again = np.union1d(again, occasion.rows[~choice.work.chosen.any(axis=0)])
            rows = again
        return Visits.joined(found)

    def _free_from(self, rows: Indices) -> Floats:
        return self._last[:, rows] + self._rules.plan.gap_days

    def _next_day(self, rows: Indices, deadline_days: Floats) -> tuple[Floats, Flags]:
        """The day of the next deadline or of the target, and where a repair comes before both.

        From its repair on, a mechanism is the new metal's, and no longer planned for.
        """
        rules = self._rules
        by_deadline = np.maximum(deadline_days.min(axis=0), rules.today)
        by_repair = np.maximum(self._repair_ahead[:, rows].min(axis=0), rules.today)
        reached = self._reached[rows]
        until = np.maximum(np.minimum(np.minimum(by_deadline, by_repair), rules.last_day), reached)
        model = self._damage.take(rows).model
        due = np.fmin(search.first_reached(model, reached, until, self._target[rows]), by_deadline)
        is_repaired = np.isfinite(by_repair) & (by_repair <= due)
        mechanism, place = np.nonzero(is_repaired & (self._repair_ahead[:, rows] <= by_repair))
        self._repair_ahead[mechanism, rows[place]] = np.inf
        self._set_aside(rows[place], mechanism)
        return due, is_repaired

    def _occasion(
        self, rows: Indices, due: Floats, deadline_days: Floats, deadlines: Indices
    ) -> Occasion:
        agenda = self._agenda
        by_deadline = deadline_days <= due
        free_from = self._free_from(rows)
        earliest = np.maximum(free_from, self._rules.today)
        wants_best = np.zeros_like(by_deadline)
        called = deadlines[by_deadline]
        wants_best[by_deadline] = agenda.wants_best[called]
        wants_best |= agenda.is_under_the_law(rows)
        earliest[by_deadline] = np.maximum(earliest[by_deadline], agenda.days["met_from"][called])
        has_turns = self._turns[:, rows] < self._rules.plan.max_inspections
        follows_up = np.zeros_like(by_deadline)
        follows_up[by_deadline] = agenda.resume(called)
        mechanism, place = np.nonzero(follows_up)
        self._set_aside(rows[place], mechanism, undo=True)
        return Occasion(
            self._rules,
            rows,
            self._damage.take(rows),
            due,
            np.where(due == self._rules.today, self._overdue.reached[rows], due),
            self._target[rows],
            by_deadline,
            wants_best,
            (free_from <= due) & has_turns,
            earliest,
            *agenda.searches_on(rows, due),
        )

    def _past_obstacles(self, occasion: Occasion, choice: Choice) -> Choice:
        """A stuck component gets its best look. Any other obstacle is noted, and taken away."""
        rows = occasion.rows
        if occasion.holds(choice.dfs_before).all():
            return choice
        has_turns = self._turns[:, rows] < self._rules.plan.max_inspections
        why = obstacles(occasion, choice, self._start.df_as_new[rows], has_turns)
        if why.is_clear.all():
            return choice
        self._note_reviews(occasion, why)
        self._reached[rows[~why.is_clear]] = occasion.due[~why.is_clear]

        slight = rows[why.is_slight]
        least_df = self._rules.least_df[why.mechanism[why.is_slight]]
        self._target[slight] = np.maximum(ROOM * self._target[slight], least_df)
        over_when_new = rows[why.is_over_when_new]
        self._target[over_when_new] = ROOM * self._start.df_as_new[over_when_new]
        given_up = why.is_fixed | why.must_wait | why.is_spent
        self._set_aside(rows[given_up], why.mechanism[given_up])
        self._after_the_gap(rows[why.must_wait], why.mechanism[why.must_wait])

        look = np.zeros_like(choice.by_risk)
        look[why.mechanism, np.arange(len(rows))] = why.needs_a_look
        goes_on = why.is_clear | why.needs_a_look
        chosen = (choice.work.chosen | look) & goes_on
        is_overdue = self._overdue.by_mechanism[:, rows] < self._rules.today
        is_overdue &= why.needs_a_look & choice.is_worthwhile & (occasion.due == self._rules.today)
        by_risk = (choice.by_risk | look | is_overdue) & chosen
        return replace(choice, work=replace(choice.work, chosen=chosen), by_risk=by_risk)

    def _is_planned(self, row: Indices, mechanism: Indices) -> Flags:
        """Whether its last inspection is one of this walk's."""
        return self._last[mechanism, row] > self._start.last_inspected[mechanism, row]

    def _after_the_gap(self, row: Indices, mechanism: Indices) -> None:
        """What follows an inspection that did not hold.

        Cracking is looked for again as soon as it may be. So is a wall whose inspection is on
        record. What follows a planned look at a wall is for its readings to say: a measured one
        keeps its surveys, and of a predicted one nothing more can be promised.
        """
        is_planned = self._is_planned(row, mechanism)
        last = self._last[mechanism, row]
        self._short.append((row[is_planned], mechanism[is_planned], last[is_planned]))
        awaits_readings = is_planned & self._rules.takes_metal[mechanism]
        unknown = awaits_readings & ~self._start.is_measured[mechanism, row]
        self._agenda.forget_surveys(row[unknown], mechanism[unknown])
        again = ~awaits_readings
        day = last[again] + self._rules.plan.gap_days
        self._agenda.add(row[again], mechanism[again], day, Cause.FOLLOW_UP)

    def _note_reviews(self, occasion: Occasion, why: Obstacles) -> None:
        is_planned = self._is_planned(occasion.rows, why.mechanism)
        awaits_readings = is_planned & self._rules.takes_metal[why.mechanism]
        each = np.arange(len(occasion.rows))
        reached = self._due_or(occasion, each, self._overdue.reached[occasion.rows])
        hopeless = self._due_or(occasion, each, self._overdue.beyond_inspection[occasion.rows])
        causes = {
            Cause.DRIVEN_BY_CONSEQUENCE: (why.is_slight, reached),
            Cause.NOT_INSPECTABLE: (why.is_fixed, hopeless),
            Cause.OVER_TARGET_WHEN_NEW: (why.is_over_when_new, reached),
            Cause.INSPECTED_IN_VAIN: (
                why.must_wait & ~awaits_readings | why.is_spent,
                self._first_due(occasion, each, why.mechanism, wait_days=0),
            ),
        }
        for cause, (applies, needed) in causes.items():
            if applies.any():
                words = [cause.value] * len(each)
                values = (occasion.rows, why.mechanism, needed, words, is_planned)
                self._reviews.append(pl.DataFrame(values, REVIEWS, orient="col").filter(applies))

    def _first_due(
        self, occasion: Occasion, place: Indices, mechanism: Indices, wait_days: int
    ) -> Floats:
        """For work that the target calls for: its due day, or since when it has been overdue.

        That looks back no further than its own mechanism's records.
        """
        row = occasion.rows[place]
        own_records = np.fmax(
            self._last[mechanism, row] + wait_days,
            occasion.damage.value_of("start_date", place, mechanism),
        )
        since = np.maximum(self._overdue.by_mechanism[mechanism, row], own_records)
        return self._due_or(occasion, place, since)

    def _due_or(self, occasion: Occasion, place: Indices, overdue_since: Floats) -> Floats:
        due = occasion.due[place]
        return np.where(due == self._rules.today, np.minimum(overdue_since, due), due)

    def _graded(self, occasion: Occasion, choice: Choice) -> Work:
        work = choice.work
        mechanism, place = np.nonzero(work.chosen)
        until = np.broadcast_to(occasion.due + self._rules.look_ahead_days, work.day.shape).copy()
        steps = _search_steps(occasion.search, occasion.lowest_grade)[mechanism, place]
        following = self._agenda.following(
            occasion.rows[place], mechanism, occasion.due[place], steps
        )
        until[mechanism, place] = np.minimum(until[mechanism, place], following)
        # A stuck component holds nothing, so only what it is stuck on keeps the best grade.
        is_look = choice.by_risk & choice.is_stuck
        occasion = replace(occasion, wants_best=occasion.wants_best | is_look)
        return least_grades(occasion, work, until)

    def _as_visits(
        self, occasion: Occasion, choice: Choice, deadline_days: Floats, deadlines: Indices
    ) -> Visits:
        work = self._graded(occasion, choice)
        chosen = work.chosen
        mechanism, place = np.nonzero(chosen)
        row = occasion.rows[place]
        by_risk = choice.by_risk[chosen]
        by_target = np.full(len(row), np.inf)
        by_target[by_risk] = self._first_due(
            occasion, place[by_risk], mechanism[by_risk], self._rules.plan.gap_days
        )
        by_deadline = np.where(occasion.by_deadline[chosen], deadline_days[chosen], np.inf)
        # A precaution is not worth an outage.
        is_precaution = ~by_risk & (deadlines[chosen] == occasion.search[chosen])
        stays_outside = is_precaution & ~self._rules.is_turnaround(row, work.day[chosen])
        stays_outside &= self._rules.works_from_outside[mechanism, work.grade[chosen], row]
        return Visits(
            row,
            mechanism,
            work.grade[chosen],
            work.enters[chosen] & ~stays_outside,
            work.day[chosen],
            occasion.due[place],
            np.minimum(by_target, by_deadline),
            occasion.earliest[chosen],
            by_risk,
            np.where(occasion.by_deadline[chosen], deadlines[chosen], -1),
            occasion.search[chosen],
            *self._agenda.met_by(row, mechanism, work.day[chosen]),
        )

    def _make(self, visits: Visits) -> None:
        """Take these as done, and as having found what was predicted."""
        row = visits.row
        mechanism = visits.mechanism
        follows_up = self._agenda.meet(
            row, mechanism, visits.day, _search_steps(visits.search, visits.grade)
        )
        self._set_aside(row[follows_up], mechanism[follows_up], undo=True)
        rows, place = np.unique(row, return_inverse=True)
        done = self._damage.take(rows).inspected(place, mechanism, visits.grade, visits.day)
        self._damage.absorb(rows, done)
        self._last[mechanism, row] = visits.day
        self._turns[mechanism, row] += visits.by_risk | follows_up
        np.maximum.at(self._reached, row, visits.day)
        self._packages.note(self._packages.equipment[row], visits.day, visits.enters)
        self._made = Visits.joined([self._made, visits])
        self._expect_new_readings(visits[~self._start.is_set_aside[mechanism, row]])

    def _expect_new_readings(self, visits: Visits) -> None:
        """Once a wall is read, its DF forgets the inspections before (4.5.5), and may climb sooner.

        The schedule promises the survey that those readings will call for.
        """
        visits = visits[self._rules.takes_metal[visits.mechanism]]
        damage = self._damage.take(visits.row)
        target = self._target[visits.row]
        allowance = wall_allowance(
            damage, damage.by_mechanism(visits.day), visits.mechanism, target
        )
        due = np.full(len(visits), np.nan)
        each = np.arange(len(visits))
        for asked, wall in damage.when_read(each, visits.mechanism, visits.grade, visits.day):
            day = visits.day[asked]
            least = np.maximum(allowance[asked], self._rules.least_df[visits.mechanism[asked]])
            found = search.first_reached(wall, day, self._rules.last_day, least, search.single)
            due[asked] = np.where(found > day, found, np.nan)
        is_due = ~np.isnan(due)
        self._agenda.add(
            visits.row[is_due], visits.mechanism[is_due], due[is_due], Cause.NEW_READINGS
        )

    def _set_aside(self, row: Indices, mechanism: Indices, *, undo: bool = False) -> None:
        if len(row):
            rows, place = np.unique(row, return_inverse=True)
            for damage in (self._damage, self._unplanned):
                damage.absorb(rows, damage.take(rows).set_aside(place, mechanism, undo=undo))

    def _falls_short(self) -> Flags:
        made = self._made
        flags = np.zeros(len(made), dtype=bool)
        for row, mechanism, day in self._short:
            asked, own = pairs(made.row, row)
            flags[
                own[(made.mechanism[own] == mechanism[asked]) & (made.day[own] == day[asked])]
            ] = True
        return flags
