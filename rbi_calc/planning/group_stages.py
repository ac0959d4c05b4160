"""The tasks of some whole pieces of equipment, and what they do to the DFs."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from rbi_calc.dates import day_of
from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Options
from rbi_calc.planning import effects, handover, remedial
from rbi_calc.planning.handover import Group
from rbi_calc.planning.inspections import stage
from rbi_calc.planning.inspections.damage import Damage
from rbi_calc.planning.inspections.rules import Rules, rules_of
from rbi_calc.planning.owners import EQUIPMENT
from rbi_calc.planning.period import Period
from rbi_calc.planning.tasks import ID, IS_ORDINARY_REVIEW, IS_REPAIR, Basis, as_tasks
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import DamageModel

_IS_AN_EXPIRY = pl.col("basis") == Basis.REPAIR_EXPIRY


@dataclass(frozen=True)
class GroupPlanner:
    """The planning of one group. It can be sent to a worker process."""

    group: Group
    other_work: pl.DataFrame  # as `inspections.stage.walk` takes it
    period: Period
    options: Options

    @cached_property
    def _model(self) -> DamageModel:
        return self.group.model(self.options.factors)

    @cached_property
    def _deadlines(self) -> pl.DataFrame:
        return self.group.table(handover.DEADLINES)

    @cached_property
    def _remedial(self) -> pl.DataFrame:
        return self.group.table(handover.REMEDIAL)

    @cached_property
    def _rules(self) -> Rules:
        names = {part.mechanism.name for part in self._model.parts}
        names |= {*self._deadlines["mechanism"].unique(), *self._remedial["mechanism"].unique()}
        return rules_of(self.group.items, names, self.options.plan, self.period)

    @cached_property
    def _damage(self) -> Damage:
        return Damage.of(self._model, self._rules.mechanisms)

    def tasks(self) -> pl.DataFrame:
        """Return the `tasks.TASKS` up to the period's last day, by component and day."""
        rows = effects.in_order_done(self._tasks_under(self._rules))
        risk_per_df = self.group.items["risk_per_df"].fill_null(0).to_numpy()
        return as_tasks(
            effects.with_effects(rows, self._damage, risk_per_df, self.period), self.period
        )

    def tasks_as_of_the_years_start(self) -> pl.DataFrame:
        """Return the same without their effects, had overdue work been done as the year began."""
        rules = replace(self._rules, today=day_of(self.period.years[0]))
        return self._tasks_under(rules).drop(KEY)

    def _tasks_under(self, rules: Rules) -> pl.DataFrame:
        """Return the inspections, repairs and reviews by these rules: `TASKS` with a `KEY`."""
        items = self.group.items
        records = self.group.table(handover.MECHANISM_RECORDS).drop(ID)
        # A clamp's expiry says nothing of the rest of the wall, whose inspections go on.
        expiries = self._remedial.filter(_IS_AN_EXPIRY)
        by_evidence = self._remedial.filter(~_IS_AN_EXPIRY)
        repairs = by_evidence.filter(IS_REPAIR)
        walked = stage.walk(
            items, self._damage, rules, records, self._deadlines, repairs, self.other_work
        )
        inspections = stage.inspection_tasks(walked, items, records, rules, self.period.as_of)
        actions, inspections = remedial.with_repairs_brought_forward(by_evidence, inspections)
        parts = [
            inspections,
            actions,
            expiries,
            remedial.settling_reviews(repairs, inspections),
            stage.review_tasks(walked, items, rules),
        ]
        rows = pl.concat(self._as_keyed_tasks(part) for part in parts)
        return _one_review_each(rows.filter(pl.col("needed_on") <= self.period.last_day))

    def _as_keyed_tasks(self, rows: pl.DataFrame) -> pl.DataFrame:
        named = rows.with_columns(self.group.items[ID].gather(rows[KEY]))
        return as_tasks(named, self.period).with_columns(rows[KEY])

    @property
    def equipment_range(self) -> tuple[int, int]:
        """The first and the last `EQUIPMENT` of the group."""
        numbers = self.group.items[EQUIPMENT]
        return numbers[0], numbers[-1]

    def outlook(self, tasks: pl.DataFrame) -> "Outlook":
        """Return what these tasks do to the group's DFs. They need `ID` and `effects.NEEDS`."""
        items = self.group.items
        keyed = effects.in_order_done(tasks.join(items[[ID, KEY]], on=ID, maintain_order="left"))
        days = [day_of(when) for when in self.period.anniversaries]
        turnarounds = effects.turnarounds_that_would_do(
            keyed, self._damage, self._rules, items["df_target"].to_numpy(), self.period
        )
        return Outlook(
            items["place"].to_numpy(),
            effects.totals_with(keyed, self._damage, days).T,
            effects.best_totals(keyed, self._damage, self.period),
            turnarounds.select(items[ID].gather(turnarounds[KEY]), pl.exclude(KEY)),
        )


@dataclass(frozen=True)
class Outlook:
    """A group's DFs once some tasks are done."""

    places: Indices  # of its components, among all
    totals: Floats  # as [component, anniversary]
    best_totals: Floats  # see `effects.best_totals`
    turnarounds: pl.DataFrame  # `ID`, `mechanism` and `turnaround_date`, as in `plan.parquet`


def outlook_of(group_and_tasks: tuple[GroupPlanner, pl.DataFrame]) -> Outlook:
    """Return `GroupPlanner.outlook`, from one argument as a worker takes it."""
    group, tasks = group_and_tasks
    return group.outlook(tasks)


def _one_review_each(tasks: pl.DataFrame) -> pl.DataFrame:
    """Return the tasks with each mechanism's reviews as one: the first, with all their scopes.

    An assessment of fitness for service stays apart, since another record closes it.
    """
    alike = (KEY, "mechanism", "action")
    reviews = (
        tasks.filter(IS_ORDINARY_REVIEW)
        .sort("needed_on", maintain_order=True)
        .group_by(alike, maintain_order=True)
        .agg(pl.exclude("scope").first(), pl.col("scope").unique(maintain_order=True))
        .with_columns(pl.col("scope").list.join(" "))
    )
    return pl.concat([tasks.filter(~IS_ORDINARY_REVIEW), reviews[tasks.columns]])
