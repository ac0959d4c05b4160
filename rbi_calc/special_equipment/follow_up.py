"""What follows from a device's or a bundle's leaks, temporary repairs and decisions."""

import datetime
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from rbi_calc.expressions import given
from rbi_calc.findings import Record
from rbi_calc.findings.catalogue import special_equipment as catalogue
from rbi_calc.inputs.linking import ENTRY
from rbi_calc.planning import wording
from rbi_calc.planning.tasks import ID, Action, Basis, Cause
from rbi_calc.special_equipment.rows import typed_rows
from rbi_calc.special_equipment.work import Item, Task


@dataclass(frozen=True, kw_only=True)
class _Repair:
    """A row of `repairs`, as `admitted` gives it."""

    component_id: str
    date: datetime.date
    kind: str
    expires: datetime.date  # only a temporary repair has one
    closed_on: datetime.date | None
    source: str | None
    row_number: int | None

    def is_open(self, item: Item) -> bool:
        """Return whether no repair, overhaul or life extension has followed it."""
        return self.closed_on is None and not any(day >= self.date for day in item.worked_on)


@dataclass(frozen=True, kw_only=True)
class _Decision:
    """A row of `decisions`."""

    component_id: str
    entry: int
    date: datetime.date
    kind: str
    mechanism: str | None
    until: datetime.date


@dataclass(frozen=True, kw_only=True)
class JudgedDecision:
    """A row of `plant_stages.JUDGED_DECISIONS`."""

    component_id: str
    entry: int
    kind: str
    mechanism: str | None
    until: datetime.date
    overtaken: str | None  # the first bad news since it was taken
    is_matched: bool


@dataclass(frozen=True)
class FollowUp:
    """What the `repairs` and `decisions` tables add for devices and bundles."""

    tasks: list[Task]
    findings: list[Record]
    decisions: list[JudgedDecision]


def follow_up(
    items: list[Item], repairs: pl.DataFrame, decisions: pl.DataFrame, as_of: datetime.date
) -> FollowUp:
    """Return the tasks and warnings that `admitted` repairs give, and the state of decisions."""
    is_theirs = pl.col(ID).is_in([item.owner.component_id for item in items])
    repairs_of = defaultdict(list)
    for repair in typed_rows(repairs.filter(is_theirs), _Repair):
        repairs_of[repair.component_id].append(repair)
    taken = decisions.filter(is_theirs, pl.col("date") <= as_of).sort(ENTRY)
    decisions_of = defaultdict(list)
    for decision in typed_rows(taken, _Decision):
        decisions_of[decision.component_id].append(decision)

    tasks = []
    found = []
    judged = []
    for item in items:
        its_repairs = repairs_of[item.owner.component_id]
        leaks = _open_leaks(item, its_repairs, as_of)
        if leaks:
            tasks.append(_leak_task(item, leaks[0]))
        tasks += _expiry_tasks(item, its_repairs)
        found += [_leak_warning(leak) for leak in leaks]
        for decision in decisions_of[item.owner.component_id]:
            judged.append(_judged(item, its_repairs, decision))
    return FollowUp(tasks, found, judged)


def _open_leaks(item: Item, repairs: list[_Repair], as_of: datetime.date) -> list[_Repair]:
    """Return the leaks that neither a repair nor a clamp that is still in date has answered."""
    still_open = [repair for repair in repairs if repair.is_open(item)]
    clamped_on = [
        repair.date
        for repair in still_open
        if repair.kind == "temporary_repair" and repair.expires > as_of
    ]
    return [
        repair
        for repair in still_open
        if repair.kind == "leak" and not any(day >= repair.date for day in clamped_on)
    ]


def _leak_warning(leak: _Repair) -> Record:
    return catalogue.OPEN_LEAK.record(
        table="repairs",
        source=leak.source,
        row=leak.row_number,
        column="kind",
        value=leak.kind,
        component_id=leak.component_id,
    )


def _leak_task(item: Item, leak: _Repair) -> Task:
    return Task(
        owner=item.owner,
        action=Action.ENGINEERING_REVIEW,
        scope=wording.SCOPES[Cause.LEAKED],
        needed_on=leak.date,
        basis=Basis.FFS,
        cause=Cause.LEAKED,
    )


def _expiry_tasks(item: Item, repairs: list[_Repair]) -> list[Task]:
    """Return a task for the end of each temporary repair that is still in place."""
    clamps = [repair for repair in repairs if repair.kind == "temporary_repair"]
    return [
        Task(
            owner=item.owner,
            action=Action.REPAIR_OR_REPLACE,
            number=number,
            scope=wording.SCOPES[Cause.REPAIR_EXPIRY],
            needed_on=clamp.expires,
            basis=Basis.REPAIR_EXPIRY,
            cause=Cause.REPAIR_EXPIRY,
        )
        for number, clamp in enumerate(clamps, start=1)
        if clamp.is_open(item)
    ]


def _judged(item: Item, repairs: list[_Repair], decision: _Decision) -> JudgedDecision:
    """Return the decision, with any leak or failure that has overtaken it."""
    bad_news = [
        (repair.date, f"It leaked on {repair.date}.")
        for repair in repairs
        if repair.kind == "leak" and repair.date >= decision.date
    ]
    bad_news += [(day, sentence) for day, sentence in item.bad_news if day > decision.date]
    overtaken = None
    if bad_news and decision.kind != "accepted_finding":
        _, overtaken = min(bad_news)
    return JudgedDecision(
        component_id=decision.component_id,
        entry=decision.entry,
        kind=decision.kind,
        mechanism=decision.mechanism,
        until=decision.until,
        overtaken=overtaken,
        is_matched=decision.kind != "fit_for_service",  # no such assessment covers these items
    )


def closings(items: list[Item], repairs: pl.DataFrame) -> pl.DataFrame:
    """Return the `admitted` repairs, with `closed_on` set by the items' own records of work too."""
    worked = pl.DataFrame(
        [(item.owner.component_id, day) for item in items for day in item.worked_on],
        schema={ID: pl.String, "worked_on": pl.Date},
        orient="row",
    )
    first_work_since = (
        repairs.join(worked, on=ID)
        .filter(pl.col("worked_on") >= pl.col("date"), given("expires"))
        .group_by(ENTRY)
        .agg(pl.col("worked_on").min())
    )
    rows = repairs.join(first_work_since, on=ENTRY, how="left", maintain_order="left")
    return rows.with_columns(closed_on=pl.min_horizontal("closed_on", "worked_on"))[repairs.columns]
