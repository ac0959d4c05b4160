"""The stages of planning that need the whole plant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import KEY, blank, given, settled
from rbi_calc.options.study import Options
from rbi_calc.planning import effects, handover, packages, summary
from rbi_calc.planning.budget import steadying
from rbi_calc.planning.budget.choices import with_priorities
from rbi_calc.planning.budget.funding import Funding, left_over_target
from rbi_calc.planning.budget.recorded import RECORDED
from rbi_calc.planning.decisions import DECISIONS, Decided, decided, waiting_findings
from rbi_calc.planning.dnv_tasks import until_repaired
from rbi_calc.planning.group_stages import GroupPlanner, Outlook, outlook_of
from rbi_calc.planning.handover import Group, Scan
from rbi_calc.planning.owners import EQUIPMENT, EQUIPMENT_NAME, NAMES, owners_of
from rbi_calc.planning.period import Period
from rbi_calc.planning.schedule import schedule_of, with_risk_removed
from rbi_calc.planning.tasks import ID, NO_TASKS, TASKS, Timing
from rbi_calc.planning.unseen.stage import unseen_deadlines
from rbi_calc.planning.workers import Workers
from rbi_calc.plant.answers import JUDGED

_LARGEST_GROUP = 25_000  # components; this limits the memory of a worker
_SMALLEST_GROUP = 1_000  # a smaller one is not worth sending to a worker
_OF_A_COMPONENT = "_of_a_component"  # a task of the walk's, or a remedial one
_IDLENESS = ("is_idle", "has_soil_side")
_NO_ITEMS = pl.Schema({ID: pl.String(), **dict.fromkeys(("needs_work", *_IDLENESS), pl.Boolean())})
JUDGED_DECISIONS = pl.Schema({**DECISIONS, **JUDGED})
OTHER_TASKS = pl.Schema({**NAMES, **TASKS, "risk": pl.Float64(), "is_idle": pl.Boolean()})
OTHER_RECORDED = pl.Schema({ID: pl.String(), "equipment_id": pl.String(), **RECORDED})


@dataclass(frozen=True)
class OtherWork:
    """The work on relief devices and bundles. Its risks are money."""

    tasks: pl.DataFrame  # `OTHER_TASKS`
    recorded: pl.DataFrame  # `OTHER_RECORDED`, in this budget year
    decisions: pl.DataFrame  # `JUDGED_DECISIONS`


NO_OTHER_WORK = OtherWork(
    OTHER_TASKS.to_frame(), OTHER_RECORDED.to_frame(), JUDGED_DECISIONS.to_frame()
)


@dataclass(frozen=True)
class Planned:
    """What planning gives for the whole plant."""

    tables: dict[str, pl.DataFrame]  # schedule and packages; with DFs, plan; under a budget, budget
    # A row for each of `forecast`, with its DF after the work; null where there is no such work
    forecast: pl.DataFrame
    findings: list[pl.DataFrame]
    matched: pl.Series  # as in `Decided`


def plan_plant(
    scan: Scan, other: OtherWork, period: Period, options: Options, workers: Workers
) -> Planned:
    """Return the schedule and its other tables, by stages 4 to 8 of docs/method/planning.md.

    `scan` gives `pof`, `forecast`, `damage_factors` and the tables that `handover` names.
    """
    return _PlantPlanner(scan, other, period, options, workers).planned()


def _equipment_names(tables: list[pl.DataFrame]) -> pl.Series:
    """Return the name of each piece of equipment in any of the tables, in order."""
    names = pl.concat(rows.select(name=EQUIPMENT_NAME) for rows in tables)
    return names["name"].unique().sort()


def _with_equipment_numbers(rows: pl.DataFrame, names: pl.Series) -> pl.DataFrame:
    """Add `EQUIPMENT`, the place of each row's equipment among the `names`."""
    numbers = names.search_sorted(rows.select(EQUIPMENT_NAME).to_series())
    return rows.with_columns(numbers.alias(EQUIPMENT))


class _PlantPlanner:
    """The stages, with the tables that they share."""

    def __init__(
        self, scan: Scan, other: OtherWork, period: Period, options: Options, workers: Workers
    ) -> None:
        self._scan = scan
        self._period = period
        self._options = options
        self._workers = workers
        self._has_dfs = bool(scan("forecast").collect_schema())
        self._unseen, self._about_unseen = unseen_deadlines(scan)

        owners, self._measure = owners_of(scan("pof"))
        names = _equipment_names([owners, other.tasks, other.recorded])
        self._owners = _with_equipment_numbers(owners, names)
        self._other_recorded = _with_equipment_numbers(other.recorded, names)
        other_tasks = _with_equipment_numbers(other.tasks, names)
        if self._measure != "financial_risk":  # they cannot be weighed against the components
            other_tasks = other_tasks.with_columns(
                risk=pl.lit(None, pl.Float64),
                risk_removed_per_year=pl.lit(None, TASKS["risk_removed_per_year"]),
            )

        due = self._unseen.filter(pl.col("day") <= day_of(period.last_day))[ID]
        self._items = self._collected(handover.ITEMS, _NO_ITEMS).with_columns(
            pl.col("needs_work") | pl.col(ID).is_in(due.implode())
        )
        by_dnv = self._with_owners_and_idleness(self._collected(handover.OTHER_TASKS, TASKS))
        self._other_tasks = pl.concat([by_dnv, other_tasks], how="diagonal")
        judged = [self._collected(handover.DECISIONS, JUDGED_DECISIONS), other.decisions]
        self._decisions = pl.concat(judged).filter(
            blank("overtaken"), "is_matched", pl.col("until") > period.as_of
        )

    def planned(self) -> Planned:
        """Run the stages in order, and return their outcome."""
        period = self._period
        options = self._options
        tables: dict[str, pl.DataFrame] = {}

        # Stage 4: inspections
        of_groups = self._workers.map(GroupPlanner.tasks, self._groups())
        own = self._with_owners_and_idleness(pl.concat([NO_TASKS, *of_groups]))
        own = own.with_columns(pl.lit(True).alias(_OF_A_COMPONENT))
        tasks = pl.concat([own, until_repaired(self._other_tasks, own)], how="diagonal")
        tasks = tasks.with_columns(is_in_the_period=pl.col("needed_on") <= period.plan_date)
        is_due = pl.col("is_in_the_period")

        # Stage 5: decisions
        outcome = decided(tasks, self._decisions, options.plan)
        tasks = outcome.tasks
        found = [waiting_findings(outcome.waiting.filter(is_due)), *self._about_unseen]

        # Stages 6 and 7: packages and the budget
        if options.plan.budget_per_year is None:
            funded = packages.with_prices(tasks, options.costs).with_columns(funded=True)
        else:
            funding = self._funding(tasks)
            tasks = funding.tasks
            funded = funding.funded_tasks()
            found += funding.overspent()
            tables["budget"] = funding.curve(self._risk_without()).with_columns(
                risk_measure=pl.lit(self._measure), cost_unit=pl.lit(options.costs.unit)
            )
        schedule = schedule_of(funded.filter(is_due), self._measure, period, options)
        tables["schedule"] = schedule
        tables["packages"] = packages.packages_of(schedule)
        found += left_over_target(schedule)

        # Stage 8: the summary
        forecast = pl.DataFrame()
        if self._has_dfs:
            tables["plan"], forecast = self._summed_up(
                tasks.filter(is_due, _OF_A_COMPONENT),
                funded.filter(is_due, _OF_A_COMPONENT),
                outcome,
            )
        return Planned(tables, forecast, found, outcome.matched)

    def _collected(self, table: str, if_absent: pl.Schema) -> pl.DataFrame:
        rows = self._scan(table)
        return rows.collect() if rows.collect_schema() else if_absent.to_frame()

    def _with_owners(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Add what `owners_of` says of each row's component, and its `EQUIPMENT`."""
        return rows.join(self._owners, on=ID, maintain_order="left")

    def _with_owners_and_idleness(self, tasks: pl.DataFrame) -> pl.DataFrame:
        """Add the same to the tasks of components, and what `decided` needs of an idle one."""
        idle = self._items.filter("is_idle")[[ID, *_IDLENESS]]
        return self._with_owners(tasks).join(idle, on=ID, how="left", maintain_order="left")

    @cached_property
    def _working(self) -> pl.DataFrame:
        """The items that have work, by equipment, with their `place` among all."""
        items = self._items.with_row_index("place").filter("needs_work")
        return self._with_owners(items).sort(EQUIPMENT, maintain_order=True)

    def _groups(self, which: pl.Expr | None = None) -> Iterator[GroupPlanner]:
        """Yield the working items, or those that `which` picks, in groups of whole equipment."""
        items = self._working if which is None else self._working.filter(which)
        share = math.ceil(items.height / self._workers.count)
        size = min(max(share, _SMALLEST_GROUP), _LARGEST_GROUP)
        group = (pl.col(EQUIPMENT).rank("min") - 1) // size
        other_work = self._other_tasks[[EQUIPMENT, "planned_date", "access", "action"]]
        tables = handover.tables_of_groups(self._scan)
        for _, rows in items.group_by(group.alias("group"), maintain_order=True):
            unseen = self._unseen.filter(pl.col(ID).is_in(rows[ID].implode()))
            deadlines = {handover.DEADLINES: pl.concat([tables[handover.DEADLINES], unseen.lazy()])}
            keyed = Group(rows.with_row_index(KEY), tables | deadlines)
            yield GroupPlanner(keyed, other_work, self._period, self._options)

    def _outlooks(self, tasks: pl.DataFrame, which: pl.Expr | None = None) -> Iterator[Outlook]:
        """Yield what these tasks do to the DFs of each group."""
        needed = tasks[[ID, EQUIPMENT, *effects.NEEDS]]
        groups = (
            (one, needed.filter(pl.col(EQUIPMENT).is_between(*one.equipment_range)))
            for one in self._groups(which)
        )
        return self._workers.map(outlook_of, groups)

    def _funding(self, tasks: pl.DataFrame) -> Funding:
        """Return the tasks under the budget, after `steadying` if it puts off today's work."""
        options = self._options
        as_of = self._period.as_of
        recorded = self._with_owners(
            self._collected(handover.RECORDED, pl.Schema({ID: pl.String(), **RECORDED}))
        )
        recorded = pl.concat([recorded, self._other_recorded], how="diagonal")
        recorded = packages.with_prices(recorded, options.costs)

        def funding_of(rows: pl.DataFrame) -> Funding:
            priced = packages.with_prices(with_priorities(rows), options.costs)
            return Funding(priced, recorded, self._period, options.plan)

        funding = funding_of(tasks)
        funded = funding.funded_tasks()
        waiting = steadying.equipment_that_waits(tasks, funded, as_of)
        if waiting.is_empty():
            return funding
        groups = self._groups(pl.col(EQUIPMENT).is_in(waiting.implode()))
        of_groups = self._workers.map(GroupPlanner.tasks_as_of_the_years_start, groups)
        early = pl.concat([NO_TASKS, *of_groups])
        early = decided(self._with_owners_and_idleness(early), self._decisions, options.plan).tasks
        gap_days = options.plan.gap_days
        return funding_of(steadying.steadied(tasks, funded, early, self._period, gap_days))

    def _risk_without(self) -> float:
        """Return the plant's risk with no work, summed over the period by the trapezium rule.

        Of other equipment, only what its tasks can remove is counted.
        """
        others = with_risk_removed(self._other_tasks, self._period)["risk_removed"]
        if not self._has_dfs:
            return float(others.sum())
        years = self._options.plan.years
        share = pl.when(pl.col("year").is_in([0, years])).then(0.5).otherwise(1.0)
        df_years = (
            self._scan("forecast")
            .group_by(ID)
            .agg(df_years=(pl.col("df_total") * share).sum())
            .collect()
        )
        risks = self._with_owners(df_years).select(pl.col("df_years") * pl.col("risk_per_df"))
        every = pl.concat([risks.to_series(), others]).to_frame("risk")
        # Rounded and sorted, so that the sum does not depend on the batches.
        return float(every.select(settled(pl.col("risk"))).to_series().sort().sum())

    def _summed_up(
        self, tasks: pl.DataFrame, funded: pl.DataFrame, outcome: Decided
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Return `plan.parquet`, and `Planned.forecast`."""
        with_plan = np.full((self._items.height, len(self._period.anniversaries)), np.nan)
        at_best = np.full(self._items.height, np.nan)
        turnarounds = [pl.DataFrame(schema=summary.TURNAROUNDS)]
        for outlook in self._outlooks(tasks):
            with_plan[outlook.places] = outlook.totals
            at_best[outlook.places] = outlook.best_totals
            turnarounds.append(outlook.turnarounds)
        with_funded = with_plan
        is_moved = ~pl.col("funded") | (pl.col("timing") == Timing.BUDGET)
        moved = funded.filter(is_moved)[ID]
        if len(moved):
            with_funded = with_plan.copy()
            is_affected = pl.col(ID).is_in(moved.implode())
            for outlook in self._outlooks(funded.filter("funded"), is_affected):
                with_funded[outlook.places] = outlook.totals
        items = self._items.with_columns(
            df_plan_with=pl.coalesce(
                pl.Series(with_plan[:, -1], nan_to_null=True), "df_plan_without"
            ),
            df_plan_best=pl.Series(at_best, nan_to_null=True),
            held_by=pl.when(pl.col(ID).is_in(outcome.waiting[ID].implode()))
            .then(pl.lit("idle"))
            .when(pl.col("is_answered") | pl.col(ID).is_in(outcome.closed[ID].implode()))
            .then(pl.lit("decision_in_force")),
        )
        dates = self._scan("damage_factors").select(ID, "mechanism", mechanism_due_date="due_date")
        reached = dates.filter(given("mechanism_due_date")).collect()
        plan = summary.plan_of(items, tasks, pl.concat(turnarounds), reached, self._period)
        forecast = pl.DataFrame(
            {"df_with_plan": with_plan.ravel(), "df_with_funded": with_funded.ravel()},
            nan_to_null=True,
        )
        return plan, forecast
