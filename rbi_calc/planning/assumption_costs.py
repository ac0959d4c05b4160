"""What each guess costs: the results if the blank held its most favourable value."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl

from rbi_calc import findings
from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.consequence.remarks import MECHANISM
from rbi_calc.expressions import KEY, blank, without
from rbi_calc.inputs.tables import COMPONENTS
from rbi_calc.plant import environment
from rbi_calc.plant.state import Plant
from rbi_calc.probability.evaluation import evaluate

_TRIALS = pl.DataFrame(
    [
        (name, index, str(value).lower() if isinstance(value, bool) else str(value))
        for name, column in COMPONENTS.columns.items()
        for index, value in enumerate(column.favourable)
    ],
    schema={"column": pl.String, "trial": pl.UInt32, "favourable_value": pl.String},
    orient="row",
)
# These dates have no fixed favourable value: a coating or liner is best when it is new.
_NEW_TODAY = {"coating_date": "coating_applied", "liner_date": "liner_fitted"}
_GUESS = [KEY, "column"]
_ROWS_AT_ONCE = 100_000  # of trials, to limit the memory that they take


def cost_of_guesses(plant: Plant, found: pl.DataFrame, pof: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component and blank input, as in `assumptions.parquet`.

    Each blank is tried alone, with each of its column's `favourable` values. A favourable result is
    null if no value is best. The rule is rbi's own (docs/method/planning.md).
    """
    is_a_blank = (pl.col("severity") == "assumed") & (pl.col("table") == "components")
    of_consequence = pl.col("mechanism").eq_missing(MECHANISM)
    guesses = (
        found.filter(is_a_blank, blank("value"))
        .group_by(_GUESS)
        .agg(moves_df=(~of_consequence).any(), moves_consequence=of_consequence.any())
        .sort(_GUESS)
    )
    by_df = _best_df(plant, guesses.filter("moves_df")[_GUESS])
    by_consequence = _best_consequence(plant, guesses.filter("moves_consequence")[_GUESS])
    now = pof[["df_total", "gff", "f_ms", "pof", "cof_area_m2", "cof_financial"]]
    rows = (
        guesses.hstack(now[guesses[KEY]])
        .join(by_df, on=_GUESS, how="left", maintain_order="left")
        .join(by_consequence, on=_GUESS, how="left", maintain_order="left")
    )
    return rows.select(_savings())


@cache
def _savings() -> list[pl.Expr]:
    """Return the table's columns. No favourable result is worse than the result as it stands."""
    df = (
        pl.when("moves_df")
        .then(pl.col("df_favourable").clip(upper_bound="df_total"))
        .otherwise("df_total")
    )
    area_m2 = pl.col("area").clip(upper_bound="cof_area_m2")
    money = pl.col("money").clip(upper_bound="cof_financial")
    df_saved = pl.col("df_total") - df
    return [
        pl.col(_GUESS),
        pl.coalesce("favourable_value", "favourable_value_right"),
        pl.col("df_total"),
        df.alias("df_favourable"),
        area_m2.alias("cof_area_favourable_m2"),
        money.alias("cof_financial_favourable"),
        df_saved.alias("df_saved"),
        (df_saved * pl.col("gff") * pl.col("f_ms")).alias("pof_saved"),
        (pl.col("pof") * (pl.col("cof_area_m2") - area_m2)).alias("area_risk_saved"),
        (pl.col("pof") * (pl.col("cof_financial") - money)).alias("financial_risk_saved"),
    ]


def _best_consequence(plant: Plant, guesses: pl.DataFrame) -> pl.DataFrame:
    """Return the trial of each guess with the lowest consequence, as `area` and `money`."""
    trials = guesses.join(_TRIALS, on="column", maintain_order="left_right")
    releasing = at_release(plant)[0] if trials.height else plant.components
    needed = releasing[[name for name in NEEDS if name in releasing]]
    results = [pl.DataFrame(schema={"area": pl.Float64, "money": pl.Float64})]
    for some in trials.iter_slices(_ROWS_AT_ONCE):
        copies = needed[some[KEY]].with_columns(_filled(some, plant.as_of))
        table = consequences(copies, plant.options, detail=False).table
        results.append(table.select(area="cof_area_m2", money="cof_financial"))
    return (
        without(trials, "trial")
        .hstack(pl.concat(results))
        .sort("money", "area", nulls_last=True, maintain_order=True)
        .unique(_GUESS, keep="first")
    )


def _best_df(plant: Plant, guesses: pl.DataFrame) -> pl.DataFrame:
    """Return the trial of each guess with the lowest total DF, as `df_favourable`."""
    renewed = pl.DataFrame(
        [(name, 0, str(plant.as_of)) for name in _NEW_TODAY], _TRIALS.schema, orient="row"
    )
    trials = guesses.join(pl.concat([_TRIALS, renewed]), on="column", maintain_order="left_right")
    totals = [_total_df(plant, some) for some in trials.iter_slices(_ROWS_AT_ONCE)]
    df_favourable = pl.concat([pl.Series("df_favourable", dtype=pl.Float64), *totals])
    return (
        without(trials, "trial")
        .hstack([df_favourable])
        .drop_nulls("df_favourable")
        .sort("df_favourable", maintain_order=True)
        .unique(_GUESS, keep="first")
    )


@cache
def _favourable_values(name: str) -> pl.Series:
    column = COMPONENTS.columns[name]
    return pl.Series(column.favourable, dtype=column.dtype)


def _filled(trials: pl.DataFrame, as_of: date) -> list[pl.Expr]:
    """Return the columns that fill each trial's blank, on a copy of its component."""
    columns = pl.lit(trials["column"])
    numbers = trials["trial"].to_numpy()
    changes = []
    for name in trials["column"].unique():
        if name in _NEW_TODAY:
            filled = _NEW_TODAY[name]
            value = pl.lit(as_of)
        else:
            filled = name
            values = _favourable_values(name)
            # The trial of another column may have a higher number. Its value here is not used.
            value = pl.lit(values[np.minimum(numbers, len(values) - 1)])
        changes.append(pl.when(columns == name).then(value).otherwise(filled).alias(filled))
    return changes


def _total_df(plant: Plant, trials: pl.DataFrame) -> pl.Series:
    """Return the total DF of each trial, or null where it fails. They all run as one plant."""
    copies = plant.take(trials[KEY])
    filled = copies.components.with_columns(_filled(trials, plant.as_of))
    components = environment.describe(filled, plant.options)
    evaluation = evaluate(replace(copies, components=components), remarks=False)
    model = evaluation.model
    totals = pl.Series(model.combine(model.governing(evaluation.damage_factors)), nan_to_null=True)
    failed = findings.gather(evaluation.findings).filter(severity="error")[KEY]
    return totals.scatter(np.unique(failed.to_numpy()), None)
