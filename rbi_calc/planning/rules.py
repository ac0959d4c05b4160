"""What can be done to each component, and when."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rbi_calc.dates import day_of
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.plan import Plan
from rbi_calc.plant.scopes import SCOPE_NEEDS, scope_table
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import ASSIGNED, DamageModel

OUTSIDE, ENTRY = 1, 2  # bits
INSPECTABLE = ("thinning", "external", "scc")  # groups
THINNING = 0  # its place among the names


@dataclass(frozen=True)
class Rules:
    names: list[str]  # the mechanisms that inspection can lower
    tables: list[pl.Series]  # for each, every component's part of the table of scopes
    ways: NDArray[np.int8]  # as [mechanism, grade A to C, component]
    worthwhile: NDArray[np.bool_]  # as [mechanism, component]
    turnarounds: Floats  # as [component, any]; minus infinity fills
    target: Floats
    start: float
    stop: Floats  # the plan date, or the day of retirement
    gap_days: int
    most: int

    def last_turnaround(self, rows: Indices, earliest: Floats, due: Floats) -> Floats:
        """The due day itself, if none lies between the two."""
        days = self.turnarounds[rows]
        last = np.where(days <= due[:, None], days, -np.inf).max(axis=1)
        return np.where(last >= np.maximum(earliest, self.start), last, due)


def _ways(tables: pl.Series, is_pipe: NDArray[np.bool_], plan: Plan) -> NDArray[np.int8]:
    names = tables.unique().to_list()
    by_table = np.zeros((3, len(names)), dtype=np.int8)
    for scope in plan.all_scopes():
        if scope.mechanism in names and scope.grade != "D":
            bit = ENTRY if scope.access == "intrusive" else OUTSIDE
            by_table[GRADES.index(scope.grade), names.index(scope.mechanism)] |= bit
    ways = by_table[:, tables.cast(pl.Enum(names)).to_physical().to_numpy()]
    if plan.prefer_entry:  # but nobody enters a pipe
        ways[(ways == OUTSIDE | ENTRY) & ~is_pipe] = ENTRY
    return ways


def rules_of(
    model: DamageModel,
    components: pl.DataFrame,
    target: Floats,
    start: float,
    stop: Floats,
    plan: Plan,
) -> Rules:
    parts = [part for part in model.parts if part.mechanism.group in INSPECTABLE]
    ways = np.zeros((len(parts), 3, len(model)), dtype=np.int8)
    worthwhile = np.zeros((len(parts), len(model)), dtype=bool)
    kinds, is_pipe, tables = components[list(SCOPE_NEEDS)], components["is_pipe"].to_numpy(), []
    for index, part in enumerate(parts):
        name = part.mechanism.name
        if name in ("thinning", "external_corrosion", "cui"):
            tables.append(kinds.select(scope_table(pl.lit(name))).to_series())
        else:
            tables.append(pl.repeat(name, len(model), eager=True))
        ways[index][:, part.rows] = _ways(tables[-1].gather(part.rows), is_pipe[part.rows], plan)
        is_calculated = np.isnan(part.values.get(ASSIGNED, np.nan))
        at_stop = part.steps(np.maximum(stop, start), model.factors)["df"]
        worthwhile[index, part.rows] = is_calculated & (at_stop > plan.min_df)
    units = components["unit"].fill_null("")
    dates = {unit: list(map(day_of, plan.turnarounds_of(unit))) for unit in units.unique()}
    by_unit = np.full((len(dates), max(1, *map(len, dates.values()))), -np.inf)
    for index, days in enumerate(dates.values()):
        by_unit[index, : len(days)] = days
    return Rules(
        [part.mechanism.name for part in parts],
        tables,
        ways,
        worthwhile & ways.any(axis=1),
        by_unit[units.cast(pl.Enum(list(dates))).to_physical().to_numpy()],
        target,
        start,
        stop,
        plan.gap_days,
        plan.max_inspections,
    )
