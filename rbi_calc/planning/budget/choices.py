"""Which tasks a budget may put off, to which days, and what each gains there."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import blank, day_number, given
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.packages import ENTERS, PACKAGE, at_turnaround
from rbi_calc.planning.period import Period, days_in, year_of
from rbi_calc.planning.tasks import (
    ID,
    IN_THE_FIELD,
    PRECAUTIONS,
    RENEWS_THE_WALL,
    Basis,
    yearly_gains,
)
from rbi_calc.probability.mechanism import Indices

CHAIN = (ID, "method", "mechanism")  # tasks that are done one after another
_BY_A_TARGET = (Basis.DF, Basis.POF, Basis.AREA_RISK, Basis.FINANCIAL_RISK, Basis.SAFETY_RISK)
_BY_THE_CALENDAR = (Basis.LEGAL, Basis.INTERVAL, Basis.DECISION)
_SHARING = (*PACKAGE, "access")  # tasks that pay for their access once
ANY_YEAR = 0  # the calendar of work that is tied to no turnaround


@dataclass(frozen=True)
class Choices:
    """One entry for each task that does not come first. Days are day numbers."""

    period: Period
    gap_days: int
    task: Indices  # its row among all the tasks
    job: Indices  # a component's tasks of one day, or all that share an unpaid cost of access
    follows: Indices  # the entry that must be done before it; -1 for none
    year: Indices
    day: Floats
    counts_from: Floats  # a day that does not move as overdue work waits
    latest: Floats  # after this day, a repair makes it pointless
    gain_ends: Floats
    gains: Floats  # risk removed per year, as [entry, year]
    own_cost: Floats
    access_price: Floats
    unpaid_access: Floats  # on its own day, where work that comes first may have paid for it
    calendar: Indices  # its row of `openings`
    openings: Floats  # the day in each year to which work can be put off; infinite for none

    def __len__(self) -> int:
        return len(self.task)

    def days_in_year(self, entries: Indices, year: int) -> Floats:
        """Return the day on which each could be done in that year; infinite for none."""
        later = self.openings[self.calendar[entries], year]
        days = np.where(self.year[entries] == year, self.day[entries], later)
        is_possible = (self.year[entries] == year) | (days <= self.latest[entries])
        return np.where(is_possible & (self.year[entries] <= year), days, np.inf)

    def removed(self, entries: Indices, begins: Floats, ends: Floats | float) -> Floats:
        """Return the risk that each removes between two days."""
        years = self.period.years_within(begins, np.minimum(ends, self.gain_ends[entries]))
        return np.asarray((self.gains[entries] * years).sum(axis=1))

    def benefit(self, days: Floats) -> Floats:
        """Return the risk that each removes by the plan date, if it is done on its day."""
        return self.removed(np.arange(len(self)), days, day_of(self.period.plan_date))

    def cost_of_waiting(self, entries: Indices, year: int, days: Floats) -> Floats:
        """Return the risk that each adds if it is not done in that year, but at its next chance."""
        chances = self.openings[:, year + 1 :].min(axis=1, initial=np.inf)
        is_on_time = self.year[entries] == year
        begins = np.where(is_on_time, self.counts_from[entries], days)
        begins = np.maximum(begins, self.period.year_days[year])
        chance = chances[self.calendar[entries]]
        return self.removed(
            entries, begins, np.where(chance <= self.latest[entries], chance, np.inf)
        )


def with_priorities(tasks: pl.DataFrame) -> pl.DataFrame:
    """Add `first`, for a task that no budget moves.

    A task for a target that meets a deadline comes first, and takes that deadline's basis. A survey
    that only an earlier inspection's measurements call for stands or falls with that inspection.
    """
    basis = pl.col("basis")
    may_wait = basis.is_in(_BY_A_TARGET) | pl.col("cause").is_in(PRECAUTIONS)
    has_own_claim = ~may_wait | given("deadline") | blank("risk_removed_per_year")
    has_own_claim |= given("deferred_from")  # someone has signed for that day, and no later one
    is_by_the_calendar = pl.coalesce("deadline_basis", basis).is_in(_BY_THE_CALENDAR)
    is_by_the_calendar &= has_own_claim & IN_THE_FIELD

    def along_chain(value: pl.Expr) -> pl.Expr:
        return value.over(CHAIN, order_by="planned_date")

    follows_optional = along_chain((IN_THE_FIELD & ~has_own_claim).cum_max())
    leads_to_a_date = along_chain(is_by_the_calendar.cum_max(reverse=True))
    first = ~IN_THE_FIELD | ~follows_optional | leads_to_a_date
    of_the_target = along_chain(pl.when(may_wait).then(basis).forward_fill())
    takes_deadlines = pl.col("first") & may_wait & given("deadline")
    return tasks.with_columns(first=first).with_columns(
        basis=pl.when(takes_deadlines)
        .then("deadline_basis")
        .when("first")
        .then(basis)
        .otherwise(of_the_target),
        deadline=pl.when("first").then("deadline"),
    )


def choices_of(tasks: pl.DataFrame, period: Period, plan: Plan) -> Choices:
    """Return the `Choices` among the tasks that do not come `first`, in order of date.

    Takes `tasks.TASKS` with `unit`, `EQUIPMENT`, `first` and the prices.
    """
    is_unpaid = (pl.col("access_price") > 0) & ~pl.col("first").any().over(_SHARING)
    repair = pl.when(RENEWS_THE_WALL).then("planned_date").min().over(CHAIN)
    optional = (
        tasks.with_row_index("task")
        .with_columns(is_unpaid=is_unpaid, latest=day_number(repair) - 1)
        .filter(~pl.col("first"))
        .sort("planned_date", "action", maintain_order=True)
        .with_row_index("entry")
        .with_columns(part=pl.when("is_unpaid").then("access").otherwise(ID))
    )
    calendar, openings = _calendars(optional, period, plan)

    def numbers(value: pl.Expr) -> Indices:
        return optional.select(value.cast(pl.Int64).fill_null(-1)).to_series().to_numpy()

    return Choices(
        period=period,
        gap_days=plan.gap_days,
        task=numbers(pl.col("task")),
        job=numbers(pl.struct(*PACKAGE, "part").rank("dense")),
        follows=numbers(pl.col("entry").shift().over(CHAIN)),
        year=numbers(year_of(pl.col("planned_date"), period.years)),
        day=days_in(optional, "planned_date"),
        counts_from=np.minimum(days_in(optional, "planned_date"), days_in(optional, "needed_on")),
        latest=optional["latest"].fill_null(np.inf).to_numpy(),
        gain_ends=days_in(optional, "gain_ends"),
        gains=yearly_gains(optional, period),
        own_cost=optional["own_cost"].to_numpy(),
        access_price=optional["access_price"].to_numpy(),
        unpaid_access=(optional["access_price"] * optional["is_unpaid"]).to_numpy(),
        calendar=calendar,
        openings=openings,
    )


def _calendars(optional: pl.DataFrame, period: Period, plan: Plan) -> tuple[Indices, Floats]:
    """Return the `calendar` and the `openings` of `Choices`.

    Work is put off to a year's first day: that is `ANY_YEAR`. Work by entry at a turnaround moves
    only to another, so each unit with such work has a calendar of its own.
    """
    starts = period.year_days
    tied_to = pl.when(ENTERS & at_turnaround(plan)).then(pl.col("unit").fill_null(""))
    units = optional.select(tied_to).to_series()
    names = units.drop_nulls().unique().sort().to_list()
    openings = [starts[:-1]]
    for unit in names:
        days = np.array([*map(day_of, plan.turnarounds_of(unit)), np.inf])
        first = days[np.searchsorted(days, starts[:-1])]
        openings.append(np.where(first < starts[1:], first, np.inf))
    calendar = (units.cast(pl.Enum(names)).to_physical().cast(pl.Int64) + 1).fill_null(ANY_YEAR)
    return calendar.to_numpy(), np.array(openings)


def spend_by_year(work: pl.DataFrame, period: Period) -> Floats:
    """Return the cost of priced work in each year, with each package's access paid once."""
    pays_access = pl.struct(_SHARING).is_first_distinct()
    rows = work.select(
        year=year_of(pl.col("planned_date"), period.years),
        cost=pl.col("own_cost") + pays_access * pl.col("access_price"),
    )
    years = len(period.years) - 1
    return np.bincount(rows["year"].to_numpy(), rows["cost"].to_numpy(), years).astype(float)
