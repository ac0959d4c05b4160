"""What can be done to each component, and when."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.dates import day_of
from rbi_calc.expressions import DAYS_PER_YEAR
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.planning.forecast import INSPECTABLE
from rbi_calc.planning.inspections.visits import PLANNED_GRADES, Flags
from rbi_calc.planning.period import Period
from rbi_calc.plant.scopes import scope_table
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.registry import MECHANISMS

# The bits of `Rules.access_options`
FROM_OUTSIDE = 1
BY_ENTRY = 2
# The keys of `min_df`, by the group of a mechanism
_TYPE_OF_GROUP = {"thinning": "thinning", "external": "external", "scc": "cracking"}


@dataclass(frozen=True)
class Rules:
    """The plan's options and the scopes of Annex 2.F, as arrays for the walk."""

    plan: Plan
    mechanisms: list[str]  # the first axis of every array by mechanism
    access_options: NDArray[np.int8]  # bits, as [mechanism, grade A to C, component]
    works_from_outside: Flags  # the same shape: whether or not the plan prefers entry
    least_df: Floats  # by mechanism: the least that is worth inspecting
    takes_metal: Flags  # by mechanism
    is_floor: Flags  # by component
    turnarounds: Floats  # as [component, any]; minus infinity fills
    today: float
    last_day: float

    @property
    def look_ahead_days(self) -> float:
        """How far one task looks, for its grade and its turnaround: a plan period from itself."""
        return float(np.floor(self.plan.years * DAYS_PER_YEAR))

    def can_be_inspected(self, rows: Indices) -> Flags:
        """Return whether any scope earns a grade, as [mechanism, row]."""
        return self._has_a_scope[:, rows]

    def usual_grades(self, rows: Indices) -> Indices:
        """Return the best grade from outside, or else by entry, as [mechanism, row]."""
        return self._usual_grades[:, rows]

    def best_grades(self, rows: Indices) -> Indices:
        """Return the best grade by any access, as [mechanism, row]."""
        return self._best_grades[:, rows]

    @cached_property
    def _has_a_scope(self) -> Flags:
        return np.asarray(self.access_options.any(axis=1))

    @cached_property
    def _best_grades(self) -> Indices:
        return np.asarray((self.access_options > 0).argmax(axis=1))

    @cached_property
    def _usual_grades(self) -> Indices:
        outside = (self.access_options & FROM_OUTSIDE) > 0
        return np.asarray(np.where(outside.any(axis=1), outside.argmax(axis=1), self._best_grades))

    def last_turnaround(self, rows: Indices, earliest: Floats, due: Floats) -> Floats:
        """Return the last turnaround between two days, or the due day itself if there is none."""
        days = self.turnarounds[rows]
        last = np.where(days <= due[:, None], days, -np.inf).max(axis=1)
        return np.where(last >= np.maximum(earliest, due - self.look_ahead_days), last, due)

    def is_turnaround(self, rows: Indices, day: Floats) -> Flags:
        """Return whether each day is a turnaround of its component's unit."""
        return np.asarray((self.turnarounds[rows] == day[:, None]).any(axis=1))


def rules_of(items: pl.DataFrame, names: set[str], plan: Plan, period: Period) -> Rules:
    """Return the rules for these components, and for the mechanisms among `names`.

    Takes `unit`, `is_pipe`, `is_tank_bottom` and what `scope_table` needs, by component.
    """
    mechanisms = [MECHANISMS[name] for name in MECHANISMS if name in names]
    options = np.zeros((len(mechanisms), len(PLANNED_GRADES), items.height), dtype=np.int8)
    for place, mechanism in enumerate(mechanisms):
        if mechanism.group in INSPECTABLE:
            options[place] = _access_options(items, mechanism.name, plan)
    works_from_outside = (options & FROM_OUTSIDE) > 0
    if plan.prefer_entry:  # but nobody enters a pipe
        has_both = options == (FROM_OUTSIDE | BY_ENTRY)
        options[has_both & ~items["is_pipe"].to_numpy()] = BY_ENTRY
    kinds = [_TYPE_OF_GROUP.get(mechanism.group, "cracking") for mechanism in mechanisms]
    return Rules(
        plan=plan,
        mechanisms=[mechanism.name for mechanism in mechanisms],
        access_options=options,
        works_from_outside=works_from_outside,
        least_df=np.array([plan.least_df(kind) for kind in kinds]),
        takes_metal=np.array([one.curve.from_wall is not None for one in mechanisms], dtype=bool),
        is_floor=items["is_tank_bottom"].to_numpy(),
        turnarounds=_turnarounds(items["unit"].fill_null(""), plan),
        today=period.today,
        last_day=day_of(period.last_day),
    )


def _access_options(items: pl.DataFrame, mechanism: str, plan: Plan) -> NDArray[np.int8]:
    """Return the bits of the accesses that can earn each grade, as [grade, component]."""
    tables = items.with_columns(table=scope_table(pl.lit(mechanism)))["table"]
    names = tables.unique().to_list()
    by_table = np.zeros((len(PLANNED_GRADES), len(names)), dtype=np.int8)
    for scope in plan.all_scopes():
        if scope.mechanism in names and scope.grade != "D":
            bit = BY_ENTRY if scope.access == "intrusive" else FROM_OUTSIDE
            by_table[GRADES.index(scope.grade), names.index(scope.mechanism)] |= bit
    return by_table[:, tables.cast(pl.Enum(names)).to_physical().to_numpy()]


def _turnarounds(units: pl.Series, plan: Plan) -> Floats:
    """Return `Rules.turnarounds`, from each component's unit."""
    dates = {unit: list(map(day_of, plan.turnarounds_of(unit))) for unit in units.unique()}
    by_unit = np.full((len(dates), max(1, *map(len, dates.values()))), -np.inf)
    for place, days in enumerate(dates.values()):
        by_unit[place, : len(days)] = days
    return np.asarray(by_unit[units.cast(pl.Enum(list(dates))).to_physical().to_numpy()])
