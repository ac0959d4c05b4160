"""The walk through time: each inspection as late as it can be, and no better than it must be."""

from dataclasses import replace

import numpy as np
import polars as pl

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.forecast import TARGET_HEADROOM
from rbi_calc.planning.inspections import joining
from rbi_calc.planning.inspections.agenda import Agenda, search_steps
from rbi_calc.planning.inspections.choice import (
    Choice,
    Occasion,
    Work,
    choose,
)
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.grading import least_grades, wall_allowance
from rbi_calc.planning.inspections.joining import Packages
from rbi_calc.planning.inspections.obstacles import Obstacles, obstacles
from rbi_calc.planning.inspections.overdue import overdue
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.start_and_end import REVIEWS, Start, Walked
from rbi_calc.planning.inspections.visits import NO_DEADLINE, Flags, Visits, pairs
from rbi_calc.planning.tasks import Cause
from rbi_calc.probability.mechanism import Indices


class Walk:
    """The state of a group as its work is planned, one day's visits after another.

    Each step depends on the DFs and deadlines as they then stand, never on the plan date.
    """

    def __init__(self, start: Start, rules: Rules, agenda: Agenda, packages: Packages) -> None:
        self._start = start
        self._rules = rules
        self._agenda = agenda
        self._packages = packages
        self._damage = Damage.of(start.damage.model, rules.mechanisms)  # with the visits so far
        self._unplanned = Damage.of(start.damage.model, rules.mechanisms)  # without them
        self._target = start.target.copy()
        self._last_inspected = start.last_inspected.copy()
        self._repair_ahead = start.repair_days.copy()
        self._turns = np.zeros(start.last_inspected.shape, dtype=np.intp)  # of `max_inspections`
        self._walked_to = np.full(len(start.target), rules.today)
        self._made: list[Visits] = []  # in each round of `run`
        # The row, mechanism and day of the visits that did not hold the target
        self._fell_short: list[tuple[Indices, Indices, Floats]] = []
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
                waiting, self._last_inspected[waiting.mechanism, waiting.row]
            )
            moved = joining.costing_no_survey(moved, self._agenda)
            moved = joining.still_holding(moved, self._damage, self._target)
            moved = joining.spoiling_nothing(moved, self._made, self._unplanned, self._target)
            # Where nothing joins the last package, the first visits that are due open a new one.
            equipment = self._packages.equipment
            is_joining = np.isin(equipment[waiting.row], equipment[moved.row])
            opens = ~is_joining & (waiting.due == self._packages.first_due(waiting))
            made = Visits.joined([moved, waiting[opens]])
            self._make(made)
            others = waiting[~np.isin(waiting.row, made.row)]
            waiting = Visits.joined([others, self._next_visits(np.unique(made.row))])
        every = Visits.joined(self._made)
        return Walked(every, self._falls_short(every), self._agenda.rows, pl.concat(self._reviews))

    def _next_visits(self, rows: Indices) -> Visits:
        """Return the next day's work of each of these components, past any repair or obstacle."""
        found = []
        while len(rows):
            deadline_days, deadlines = self._agenda.next_days(rows, self._free_from(rows))
            due, is_repaired = self._next_day(rows, deadline_days)
            has_work = ~is_repaired & (due <= self._rules.last_day)
            again = rows[is_repaired]
            if has_work.any():
                deadline_days = deadline_days[:, has_work]
                deadlines = deadlines[:, has_work]
                occasion = self._occasion(rows[has_work], due[has_work], deadline_days, deadlines)
                choice = self._past_obstacles(occasion, choose(occasion))
                found.append(self._as_visits(occasion, choice, deadline_days, deadlines))
                again = np.union1d(again, occasion.rows[~choice.work.chosen.any(axis=0)])
            rows = again
        return Visits.joined(found)

    def _free_from(self, rows: Indices) -> Floats:
        """Return the day on which the gap after each last inspection ends, as [mechanism, row]."""
        return self._last_inspected[:, rows] + self._rules.plan.gap_days

    def _next_day(self, rows: Indices, deadline_days: Floats) -> tuple[Floats, Flags]:
        """Return the day of the next deadline or of the target, and where a repair comes first.

        From its repair on, a mechanism is the new metal's, and no longer planned for.
        """
        rules = self._rules
        by_deadline = np.maximum(deadline_days.min(axis=0), rules.today)
        by_repair = np.maximum(self._repair_ahead[:, rows].min(axis=0), rules.today)
        since = self._walked_to[rows]
        until = np.minimum(by_deadline, by_repair).clip(max=rules.last_day).clip(min=since)
        model = self._damage.take(rows).model
        by_target = search.first_reached(model, since, until, self._target[rows])
        due = np.fmin(by_target, by_deadline)
        is_repaired = np.isfinite(by_repair) & (by_repair <= due)
        mechanism, place = np.nonzero(is_repaired & (self._repair_ahead[:, rows] <= by_repair))
        self._repair_ahead[mechanism, rows[place]] = np.inf
        self._set_aside(rows[place], mechanism)
        return due, is_repaired

    def _occasion(
        self, rows: Indices, due: Floats, deadline_days: Floats, deadlines: Indices
    ) -> Occasion:
        """Return these components on their due days. A follow-up takes up its mechanism again."""
        agenda = self._agenda
        by_deadline = deadline_days <= due
        free_from = self._free_from(rows)
        earliest = np.maximum(free_from, self._rules.today)
        wants_best = np.zeros_like(by_deadline)
        called = deadlines[by_deadline]
        wants_best[by_deadline] = agenda.kinds.wants_best[called]
        wants_best |= agenda.is_under_the_law(rows)
        earliest[by_deadline] = np.maximum(earliest[by_deadline], agenda.days["met_from"][called])
        has_turns = self._turns[:, rows] < self._rules.plan.max_inspections
        follows_up = np.zeros_like(by_deadline)
        follows_up[by_deadline] = agenda.resume(called)
        mechanism, place = np.nonzero(follows_up)
        self._set_aside(rows[place], mechanism, undo=True)
        searches, lowest_grade = agenda.searches_on(rows, due)
        return Occasion(
            rules=self._rules,
            rows=rows,
            damage=self._damage.take(rows),
            due=due,
            reached=np.where(due == self._rules.today, self._overdue.reached[rows], due),
            target=self._target[rows],
            by_deadline=by_deadline,
            wants_best=wants_best,
            is_free=(free_from <= due) & has_turns,
            earliest=earliest,
            search=searches,
            lowest_grade=lowest_grade,
        )

    def _past_obstacles(self, occasion: Occasion, choice: Choice) -> Choice:
        """Return the choice, with the best look at each stuck component that needs one.

        Any other obstacle gets a review. Its target is then raised, or its mechanism set aside, so
        that the walk can go on.
        """
        rows = occasion.rows
        if occasion.holds(choice.dfs_before).all():
            return choice
        has_turns = self._turns[:, rows] < self._rules.plan.max_inspections
        why = obstacles(occasion, choice, self._start.df_as_new[rows], has_turns)
        if why.is_clear.all():
            return choice
        self._note_reviews(occasion, why)
        self._walked_to[rows[~why.is_clear]] = occasion.due[~why.is_clear]

        slight = rows[why.is_slight]
        least_df = self._rules.least_df[why.mechanism[why.is_slight]]
        self._target[slight] = np.maximum(TARGET_HEADROOM * self._target[slight], least_df)
        over_when_new = rows[why.is_over_when_new]
        self._target[over_when_new] = TARGET_HEADROOM * self._start.df_as_new[over_when_new]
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
        """Return whether the last inspection of each is one of this walk's."""
        return self._last_inspected[mechanism, row] > self._start.last_inspected[mechanism, row]

    def _after_the_gap(self, row: Indices, mechanism: Indices) -> None:
        """Arrange what follows an inspection that did not hold the target.

        Cracking is looked for again as soon as it may be. So is a wall whose inspection is on
        record. What follows a planned look at a wall is for its readings to say: a measured one
        keeps its surveys, and of a predicted one nothing more can be promised.
        """
        is_planned = self._is_planned(row, mechanism)
        last = self._last_inspected[mechanism, row]
        self._fell_short.append((row[is_planned], mechanism[is_planned], last[is_planned]))
        awaits_readings = is_planned & self._rules.takes_metal[mechanism]
        unknown = awaits_readings & ~self._start.is_measured[mechanism, row]
        self._agenda.forget_surveys(row[unknown], mechanism[unknown])
        again = ~awaits_readings
        day = last[again] + self._rules.plan.gap_days
        self._agenda.add(row[again], mechanism[again], day, Cause.FOLLOW_UP)

    def _note_reviews(self, occasion: Occasion, why: Obstacles) -> None:
        """Note the review that each obstacle calls for, with the day on which it fell due."""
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
        """Return the due day of work for the target, or the day since when it is overdue.

        That looks back no further than its own mechanism's records.
        """
        row = occasion.rows[place]
        own_records = np.fmax(
            self._last_inspected[mechanism, row] + wait_days,
            occasion.damage.value_of("start_date", place, mechanism),
        )
        since = np.maximum(self._overdue.by_mechanism[mechanism, row], own_records)
        return self._due_or(occasion, place, since)

    def _due_or(self, occasion: Occasion, place: Indices, overdue_since: Floats) -> Floats:
        """Return the due day, or `overdue_since` where the work is due today."""
        due = occasion.due[place]
        return np.where(due == self._rules.today, np.minimum(overdue_since, due), due)

    def _graded(self, occasion: Occasion, choice: Choice) -> Work:
        """Return the work at the lowest grades that last to the next deadline, or a plan period."""
        work = choice.work
        mechanism, place = np.nonzero(work.chosen)
        until = np.broadcast_to(occasion.due + self._rules.look_ahead_days, work.day.shape).copy()
        steps = search_steps(occasion.search, occasion.lowest_grade)[mechanism, place]
        following = self._agenda.following(
            occasion.rows[place], mechanism, occasion.due[place], steps
        )
        until[mechanism, place] = np.minimum(until[mechanism, place], following)
        # A stuck component holds nothing, so only what it is stuck on keeps the best grade.
        is_look = choice.by_risk & choice.is_stuck
        occasion = replace(occasion, wants_best=occasion.wants_best | is_look)
        dfs = np.where(work.chosen, choice.dfs_at_best, choice.dfs_before)
        return least_grades(occasion, work, dfs, until)

    def _as_visits(
        self, occasion: Occasion, choice: Choice, deadline_days: Floats, deadlines: Indices
    ) -> Visits:
        """Return the chosen work as visits, with their grades and the deadlines that they meet."""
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
        fixed_day, fixed_by, legal_day = self._agenda.met_by(row, mechanism, work.day[chosen])
        return Visits(
            row=row,
            mechanism=mechanism,
            grade=work.grade[chosen],
            enters=work.enters[chosen] & ~stays_outside,
            day=work.day[chosen],
            due=occasion.due[place],
            needed=np.minimum(by_target, by_deadline),
            earliest=occasion.earliest[chosen],
            by_risk=by_risk,
            deadline=np.where(occasion.by_deadline[chosen], deadlines[chosen], NO_DEADLINE),
            search=occasion.search[chosen],
            fixed_day=fixed_day,
            fixed_by=fixed_by,
            legal_day=legal_day,
        )

    def _make(self, visits: Visits) -> None:
        """Take these as done, and as having found what was predicted."""
        row = visits.row
        mechanism = visits.mechanism
        follows_up = self._agenda.meet(
            row, mechanism, visits.day, search_steps(visits.search, visits.grade)
        )
        self._set_aside(row[follows_up], mechanism[follows_up], undo=True)
        self._damage.record(row, mechanism, visits.grade, visits.day)
        self._last_inspected[mechanism, row] = visits.day
        self._turns[mechanism, row] += visits.by_risk | follows_up
        np.maximum.at(self._walked_to, row, visits.day)
        self._packages.note(self._packages.equipment[row], visits.day, visits.enters)
        self._made.append(visits)
        self._expect_new_readings(visits[~self._start.is_set_aside[mechanism, row]])

    def _expect_new_readings(self, visits: Visits) -> None:
        """Add the survey that the readings of each of these visits will call for.

        Once a wall is read, its DF forgets earlier inspections (Part 2, 4.5.5), and may climb
        sooner.
        """
        visits = visits[self._rules.takes_metal[visits.mechanism]]
        others = self._damage.take(visits.row, only=~self._damage.marking(visits.mechanism))
        allowance = wall_allowance(others.model.total(visits.day), self._target[visits.row])
        walls = self._damage.when_read(visits.row, visits.mechanism, visits.grade, visits.day)
        due = np.full(len(visits), np.nan)
        for asked, wall in walls:
            day = visits.day[asked]
            least = np.maximum(allowance[asked], self._rules.least_df[visits.mechanism[asked]])
            found = search.first_reached(wall, day, self._rules.last_day, least, search.single)
            due[asked] = np.where(found > day, found, np.nan)
        is_due = ~np.isnan(due)
        self._agenda.add(
            visits.row[is_due], visits.mechanism[is_due], due[is_due], Cause.NEW_READINGS
        )

    def _set_aside(self, row: Indices, mechanism: Indices, *, undo: bool = False) -> None:
        """Plan on as if these mechanisms were absent; or, with `undo`, present again."""
        if len(row):
            self._damage.set_aside(row, mechanism, undo=undo)
            self._unplanned.set_aside(row, mechanism, undo=undo)

    def _falls_short(self, made: Visits) -> Flags:
        """Return `Walked.falls_short`."""
        flags = np.zeros(len(made), dtype=bool)
        for row, mechanism, day in self._fell_short:
            asked, own = pairs(made.row, row)
            is_that_visit = (made.mechanism[own] == mechanism[asked]) & (
                made.day[own] == day[asked]
            )
            flags[own[is_that_visit]] = True
        return flags
