"""The tasks of devices and bundles, in the form that the planner takes."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from rbi_calc.planning.period import Period
from rbi_calc.planning.plant_stages import OTHER_TASKS
from rbi_calc.planning.tasks import Action, Basis, Cause, Timing, as_tasks


@dataclass(frozen=True, kw_only=True)
class Owner:
    """The device or bundle that a task is for."""

    component_id: str  # its device_id or bundle_id
    equipment_id: str | None
    unit: str | None
    description: str | None
    mechanism: str  # relief or bundle
    risk: float | None  # money per year
    is_idle: bool


@dataclass(kw_only=True)
class Task:
    """One piece of work. `planning.tasks.TASKS` gives the meanings; `as_tasks` fills a None."""

    owner: Owner
    action: Action
    scope: str
    needed_on: date
    basis: Basis
    cause: Cause
    number: int | None = None
    effectiveness: str | None = None
    access: str | None = None
    planned_date: date | None = None
    timing: Timing | None = None
    deadline: date | None = None
    deadline_basis: Basis | None = None
    legal_date: date | None = None
    needs_outage: bool | None = None
    holds_target: bool | None = None
    provisional: bool | None = None
    risk_removed_per_year: list[float] | None = None
    gain_ends: date | None = None
    own_cost: float | None = None


def tasks_frame(tasks: list[Task], period: Period) -> pl.DataFrame:
    """Return the tasks that are needed within the plan period, as a frame of `OTHER_TASKS`."""
    cells = []
    for task in tasks:
        if task.needed_on <= period.last_day:
            own = {name: value for name, value in vars(task).items() if name != "owner"}
            cells.append(vars(task.owner) | own)
    rows = pl.DataFrame(cells, schema=OTHER_TASKS)
    return rows.update(as_tasks(rows, period))


@dataclass(frozen=True)
class Item:
    """What a repair or a decision needs to know of an assessed device or bundle."""

    owner: Owner
    worked_on: list[date]  # the days of its overhauls or life extensions
    bad_news: list[tuple[date, str]]  # the days on which it was found unfit, each with a sentence
