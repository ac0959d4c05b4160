"""The tasks that are no inspection: repair, review, and less consequence."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from rbi_calc.dates import as_dates
from rbi_calc.expressions import KEY
from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.rules import INSPECTABLE, Rules
from rbi_calc.planning.visits import A, Flags, Visits, inspected, pairs
from rbi_calc.planning.wording import ENDINGS
from rbi_calc.probability.mechanism import Indices
from rbi_calc.probability.model import ASSIGNED, DamageModel

_ACTIONS = {
    **dict.fromkeys(("retirement", "worn"), "repair_or_replace"),
    **dict.fromkeys(("ffs", "fixed", "strict"), "engineering_review"),
    **dict.fromkeys(("driven", "over"), "reduce_consequence"),
}


@dataclass(frozen=True)
class Obstacles:
    """Why inspection cannot hold the target of these components any longer."""

    rows: Indices
    mechanism: pl.Series
    is_fixed: Flags  # inspection does not lower it, or its DF is assigned
    is_slight: Flags  # no DF is left that is worth inspecting
    df: Floats
    best_at_plan_date: Floats


def is_slight(groups: dict[str, Floats], min_df: float) -> Flags:
    return np.asarray(np.max(list(groups.values()), axis=0) <= min_df)


def obstacles(
    model: DamageModel, rules: Rules, visits: Visits, ends: Floats, plan_date: float, min_df: float
) -> Obstacles:
    rows = np.flatnonzero(np.isfinite(ends))
    day, (place, done) = ends[rows], pairs(visits.row, rows)
    state = inspected(
        model.take(rows),
        rules.names,
        place,
        visits.mechanism[done],
        visits.grade[done],
        visits.day[done],
    )
    mechanism, place = np.nonzero(rules.worthwhile[:, rows])
    utmost = inspected(state, rules.names, place, mechanism, np.full(len(place), A), day[place])
    least = utmost.damage_factors(day)
    fixed = np.zeros((len(utmost.parts), len(rows)), dtype=bool)
    for index, part in enumerate(utmost.parts):
        is_assigned = ~np.isnan(part.values.get(ASSIGNED, np.nan))
        fixed[index, part.rows] = is_assigned | (part.mechanism.group not in INSPECTABLE)
    largest = utmost.contributions(least).argmax(axis=0) if len(rows) else rows
    return Obstacles(
        rows,
        pl.Series([part.mechanism.name for part in utmost.parts], dtype=pl.String).gather(largest),
        fixed[largest, np.arange(len(rows))],
        is_slight(utmost.governing(least), min_df),
        state.total(day),
        utmost.total(np.full(len(rows), plan_date)),
    )


def ending(
    kind: str, rows: Indices, day: Floats, start: float, **columns: pl.Series | pl.Expr | Floats
) -> pl.DataFrame:
    """`day` may be past."""
    return pl.DataFrame({KEY: pl.Series(rows, dtype=pl.UInt32)}).with_columns(
        method=pl.lit("api581"),
        action=pl.lit(_ACTIONS[kind]),
        scope=pl.lit(ENDINGS[kind]),
        due_date=as_dates(np.maximum(day, start)),
        overdue_since=as_dates(np.where(day <= start, day, np.nan)),
        **columns,
    )
