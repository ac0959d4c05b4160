"""What a batch hands to the stages that need the whole plant. None of it is published."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY
from rbi_calc.options.study import Factors
from rbi_calc.planning.tasks import ID
from rbi_calc.probability.model import ASSIGNED, DamageModel, Part
from rbi_calc.probability.registry import MECHANISMS

Scan = Callable[[str], pl.LazyFrame]  # a table of all the batches; with no columns if none has it

ITEMS = "planning_items"  # each computed component, with its target and what decides its scopes
MECHANISM_RECORDS = "planning_mechanisms"  # each mechanism's inspections and CMLs
DEADLINES = "planning_deadlines"
REMEDIAL = "planning_remedial"
OTHER_TASKS = "planning_tasks"  # finished rows of `tasks.TASKS`
RECORDED = "planning_recorded"  # the inspections of this budget year
DECISIONS = "planning_decisions"  # as `plant.answers` judged them
# The evidence of `unseen`, and the thinning and CUI inspections on record
LOCAL_ATTACK = "planning_local_attack"
RISEN_RATE = "planning_risen_rate"
CUI = "planning_cui"
SEARCHES = "planning_searches"
SIGNS = "planning_signs"
_CURVE = "planning_curve_{}"


def is_handed_over(table: str) -> bool:
    """Return whether a table is one of these, and so is not published."""
    return table.startswith("planning_")


def curves_of(model: DamageModel, keys: pl.Series) -> dict[str, pl.DataFrame]:
    """Return a table of parameters for each mechanism of these components."""
    wanted = np.zeros(len(model), dtype=bool)
    wanted[keys.to_numpy()] = True
    tables = {}
    for part in model.parts:
        places = np.flatnonzero(wanted[part.rows])
        values = {ASSIGNED: np.full(len(places), np.nan)} | part.take(places).values
        columns = {name: values[name] for name in sorted(values)}
        key = {KEY: part.rows[places].astype(np.uint32)}
        tables[_CURVE.format(part.mechanism.name)] = pl.DataFrame(columns | key)
    return tables


def tables_of_groups(scan: Scan) -> dict[str, pl.LazyFrame]:
    """Return the tables that a `Group` reads, of those that the batches handed over."""
    names = [MECHANISM_RECORDS, DEADLINES, REMEDIAL, *map(_CURVE.format, MECHANISMS)]
    return {name: scan(name) for name in names if scan(name).collect_schema()}


@dataclass(frozen=True)
class Group:
    """Whole pieces of equipment that are planned together. `KEY` is a row of `items`."""

    items: pl.DataFrame
    tables: dict[str, pl.LazyFrame]  # by `tables_of_groups`; they may hold other rows too

    def table(self, name: str) -> pl.DataFrame:
        """Return its rows of a table that the batches handed over, in order of `KEY`."""
        keys = self.items[[ID, KEY]].lazy()
        rows = self.tables[name].join(keys, on=ID, maintain_order="left")
        return rows.sort(KEY, maintain_order=True).collect()

    def model(self, factors: Factors) -> DamageModel:
        """Return its DFs as functions of the date, as `curves_of` handed them over."""
        parts = []
        for name, mechanism in MECHANISMS.items():
            table = _CURVE.format(name)
            if table not in self.tables:
                continue
            rows = self.table(table)
            if rows.height:
                values = {column.name: column.to_numpy() for column in rows.drop(ID, KEY)}
                parts.append(Part(mechanism, rows[KEY].to_numpy().astype(np.intp), values))
        return DamageModel(tuple(parts), self.items["both_local"].to_numpy(), factors)
