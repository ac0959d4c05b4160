"""What the planned inspections and repairs do to their components' DFs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.dates import as_dates, day_of
from rbi_calc.expressions import KEY
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning import search
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.rules import Rules
from rbi_calc.planning.inspections.visits import GRADE_A, Flags, pairs
from rbi_calc.planning.period import Period, days_in
from rbi_calc.planning.tasks import IS_INSPECTION, RENEWS_THE_WALL
from rbi_calc.planning.wall_ends import WALL
from rbi_calc.probability.mechanism import Indices

_NO_MECHANISM = -1
NEEDS = ("mechanism", "action", "basis", "effectiveness", "planned_date")  # of finished tasks


@dataclass(frozen=True)
class _Events:
    """Tasks in order of component and day. Only inspections and repairs have a mechanism."""

    row: Indices
    mechanism: Indices
    grade: Indices
    day: Floats
    renews: Flags

    @staticmethod
    def of(tasks: pl.DataFrame, mechanisms: list[str]) -> "_Events":
        """Return the events of tasks that are `in_order_done`."""

        def numbered(words: pl.Expr, names: list[str]) -> Indices:
            numbers = words.cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)
            return tasks.select(numbers.fill_null(_NO_MECHANISM)).to_series().to_numpy()

        return _Events(
            tasks[KEY].to_numpy().astype(np.intp),
            numbered(pl.when(IS_INSPECTION | RENEWS_THE_WALL).then("mechanism"), mechanisms),
            numbered(pl.col("effectiveness"), list(GRADES)),
            days_in(tasks, "planned_date"),
            tasks.select(RENEWS_THE_WALL).to_series().to_numpy(),
        )

    def applied(self, damage: Damage, row: Indices, event: Indices) -> Damage:
        """Return `damage` with each event done to its `row`: the inspections, then the repairs."""
        return self.repaired(self.inspected(damage, row, event), row, event)

    def inspected(self, damage: Damage, row: Indices, event: Indices) -> Damage:
        """Return `damage` with the inspections among the events done, each to its `row`."""
        is_look = ~self.renews[event]
        looks = event[is_look]
        return damage.inspected(
            row[is_look], self.mechanism[looks], self.grade[looks], self.day[looks]
        )

    def repaired(self, damage: Damage, row: Indices, event: Indices) -> Damage:
        """Return `damage` with the repairs among the events done, each to its `row`."""
        is_repair = self.renews[event]
        repairs = event[is_repair]
        return damage.renewed(row[is_repair], self.mechanism[repairs], self.day[repairs])

    def touched(self, damage: Damage, row: Indices) -> Flags:
        """Return the DFs of `damage` that the events change, if each is done to its `row`."""
        flags = np.zeros((len(damage.mechanisms), len(damage)), dtype=bool)
        does_work = self.mechanism != _NO_MECHANISM
        flags[self.mechanism[does_work], row[does_work]] = True
        return flags

    def each_with(self, damage: Damage, counts: Callable[[Indices, Indices], Flags]) -> Damage:
        """Return a component for each event, with those of its events done that `counts` picks.

        `counts(event, other)` says whether another event of its component is done by then.
        """
        event, other = pairs(self.row, self.row)
        is_done = counts(event, other)
        return self.applied(damage.take(self.row), event[is_done], other[is_done])


def in_order_done(tasks: pl.DataFrame) -> pl.DataFrame:
    """Return tasks with a `KEY` by component and day; on one day, inspections come first."""
    return tasks.sort(KEY, "planned_date", "action", maintain_order=True)


def with_effects(
    tasks: pl.DataFrame, damage: Damage, risk_per_df: Floats, period: Period
) -> pl.DataFrame:
    """Add `df_before`, `df_after`, `risk_removed_per_year` and `gain_ends` to `in_order_done`.

    `risk_per_df` is each component's risk for a DF of 1.
    """
    tasks = tasks.with_columns(
        gain_ends=pl.when(IS_INSPECTION).then(
            pl.when(RENEWS_THE_WALL).then("planned_date").min().over(WALL)
        )
    )
    if not damage.model.parts:
        return tasks
    events = _Events.of(tasks, damage.mechanisms)
    due = np.maximum(days_in(tasks, "needed_on"), period.today)

    def is_done_by_then(event: Indices, other: Indices) -> Flags:
        is_own = events.mechanism[other] == events.mechanism[event]
        return np.asarray(np.where(is_own, other < event, events.day[other] <= due[event]))

    each = np.arange(tasks.height)
    before = events.each_with(damage, is_done_by_then)
    touched = events.touched(before, each)
    after = events.applied(before.take(each, only=touched), each, each)
    dfs_before = before.by_mechanism(due)
    dfs_after = np.where(touched, after.by_mechanism(due), dfs_before)
    yearly = _falls(events, damage, period) * risk_per_df[events.row, None]
    does_work = IS_INSPECTION | RENEWS_THE_WALL
    return tasks.with_columns(
        df_before=before.total_of(dfs_before),
        df_after=pl.when(does_work).then(pl.Series(before.total_of(dfs_after))),
        risk_removed_per_year=pl.when(does_work).then(
            pl.Series(np.ascontiguousarray(yearly)).cast(pl.List(pl.Float64))
        ),
    )


def _falls(events: _Events, damage: Damage, period: Period) -> Floats:
    """Return the mean fall in the total DF that each event brings, as [event, year].

    A day's work on a component counts on top of the work before it. Its tasks share the fall as
    they lower their own DFs, since of two cracking DFs only the larger is in the total.
    """
    opens_day = (np.diff(events.row, prepend=-1) != 0) | (np.diff(events.day, prepend=-1) != 0)
    visit = np.cumsum(opens_day) - 1
    first = np.flatnonzero(opens_day)
    event, other = pairs(events.row, events.row[first])
    is_earlier = events.day[other] < events.day[first][event]
    before = events.applied(damage.take(events.row[first]), event[is_earlier], other[is_earlier])
    touched = events.touched(before, visit)
    after = events.applied(
        before.take(np.arange(len(first)), only=touched), visit, np.arange(len(visit))
    )
    cell = events.mechanism, visit
    falls = []
    for day in period.year_days:
        days = np.full(len(first), day)
        without = before.by_mechanism(days)
        with_it = np.where(touched, after.by_mechanism(days), without)
        own = np.maximum(without[cell] - with_it[cell], 0)
        own[events.mechanism == _NO_MECHANISM] = 0
        together = np.bincount(visit, own, len(first))[visit]
        share = np.divide(own, together, out=np.zeros(len(own)), where=together > 0)
        fall = before.total_of(without) - before.total_of(with_it)
        falls.append(np.maximum(fall, 0)[visit] * share)
    return np.asarray((np.array(falls[:-1]) + np.array(falls[1:])).T / 2)


def totals_with(tasks: pl.DataFrame, damage: Damage, days: list[float]) -> Floats:
    """Return each component's total DF on each day, with the tasks up to it done, as [day, row]."""
    events = _Events.of(tasks, damage.mechanisms)
    totals = []
    inspected = damage
    since = -np.inf
    for day in days:
        new = np.flatnonzero((events.day > since) & (events.day <= day))
        inspected = events.inspected(inspected, events.row[new], new)
        since = day
        done = np.flatnonzero(events.day <= day)
        then = events.repaired(inspected, events.row[done], done)
        totals.append(then.model.total(np.full(len(damage), day)))
    return np.array(totals)


def best_totals(tasks: pl.DataFrame, damage: Damage, period: Period) -> Floats:
    """Return each total DF at the plan date after the most inspection, and with no repair.

    That is the planned inspections, and then a grade A of every mechanism when inspection ends.
    """
    inspections = tasks.filter(IS_INSPECTION)
    events = _Events.of(inspections, damage.mechanisms)
    done = events.applied(damage, events.row, np.arange(inspections.height))
    last_day = np.full(len(damage), period.today)
    np.maximum.at(last_day, tasks[KEY].to_numpy(), days_in(tasks, "planned_date"))
    mechanism, row = np.nonzero(damage.is_calculated())
    done = done.inspected(row, mechanism, np.full_like(row, GRADE_A), last_day[row])
    return done.model.total(np.full(len(damage), day_of(period.plan_date)))


def turnarounds_that_would_do(
    tasks: pl.DataFrame, damage: Damage, rules: Rules, target: Floats, period: Period
) -> pl.DataFrame:
    """Return the last turnaround before each mechanism's first inspection, if it would do there.

    It would if the component then stays under its target until its next task.
    """
    inspections = tasks.filter(IS_INSPECTION)
    events = _Events.of(inspections, damage.mechanisms)
    today = np.full(inspections.height, period.today)
    day = rules.last_turnaround(events.row, today, events.day)
    is_first = inspections.select(pl.struct(WALL).is_first_distinct()).to_series().to_numpy()
    asked = np.flatnonzero(is_first & rules.is_turnaround(events.row, day))

    # Each trial is a copy of a component, with that one inspection moved to its turnaround.
    trial, other = pairs(events.row, events.row[asked])
    is_later = events.day[other] > events.day[asked][trial]
    until = np.full(len(asked), day_of(period.plan_date))
    np.minimum.at(until, trial[is_later], events.day[other[is_later]] - 1)
    trial = trial[~is_later]
    other = other[~is_later]
    moved = np.where(other == asked[trial], day[other], events.day[other])
    then = damage.take(events.row[asked])
    then = then.inspected(trial, events.mechanism[other], events.grade[other], moved)
    holds = search.is_under(then.model.total(until), target[events.row[asked]])
    is_planned_there = day[asked] == events.day[asked]
    would_do: Indices = asked[holds | is_planned_there]
    return inspections[WALL][would_do].with_columns(turnaround_date=as_dates(day[would_do]))
