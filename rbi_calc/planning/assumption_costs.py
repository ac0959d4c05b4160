"""What each guess costs: the total DF if the blank held its most favourable value."""

from dataclasses import replace

import polars as pl

from rbi_calc import findings
from rbi_calc.expressions import KEY, blank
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
_ROWS_AT_ONCE = 100_000


def cost_of_guesses(plant: Plant, found: pl.DataFrame, pof: pl.DataFrame) -> pl.DataFrame:
    """One row per component and blank input; `df_favourable` is null if no value is best."""
    guesses = (
        found.filter(
            pl.col("severity") == "assumed", pl.col("table") == "components", blank("value")
        )
        .select(KEY, "column")
        .unique()
        .sort(KEY, "column")
    )
    renewed = pl.DataFrame({"column": list(_NEW_TODAY)}).with_columns(
        trial=pl.lit(0, pl.UInt32), favourable_value=pl.lit(str(plant.as_of))
    )
    trials = guesses.join(pl.concat([_TRIALS, renewed]), on="column", maintain_order="left_right")
    totals = [_total_df(plant, some) for some in trials.iter_slices(_ROWS_AT_ONCE)]
    best = (
        trials.with_columns(df_favourable=pl.concat([pl.Series(dtype=pl.Float64), *totals]))
        .drop_nulls("df_favourable")
        .sort("df_favourable", maintain_order=True)
        .unique([KEY, "column"], keep="first")
    )
    now = pof[[KEY, "df_total", "gff", "f_ms"]]
    saved = pl.col("df_total") - pl.col("df_favourable")
    return (
        guesses.join(best, on=[KEY, "column"], how="left", maintain_order="left")
        .join(now, on=KEY, maintain_order="left")
        .with_columns(pl.col("df_favourable").clip(upper_bound=pl.col("df_total")))
        .select(
            KEY,
            "column",
            "favourable_value",
            "df_total",
            "df_favourable",
            df_saved=saved,
            pof_saved=saved * pl.col("gff") * pl.col("f_ms"),
        )
    )


def _total_df(plant: Plant, trials: pl.DataFrame) -> pl.Series:
    """Each trial is a copy of its component with one blank filled, and all run as one plant."""
    copies = plant.take(trials[KEY])
    changes = []
    for name in trials["column"].unique():
        chosen = pl.lit(trials["column"] == name)
        column = COMPONENTS.columns[name]
        if name in _NEW_TODAY:
            value, name = pl.lit(plant.as_of), _NEW_TODAY[name]
        else:
            values = pl.Series(column.favourable, dtype=column.dtype)
            value = pl.lit(values.gather(trials["trial"].clip(upper_bound=len(values) - 1)))
        changes.append(pl.when(chosen).then(value).otherwise(name).alias(name))
    components = environment.describe(copies.components.with_columns(changes), plant.options)
    evaluation = evaluate(replace(copies, components=components))
    model = evaluation.model
    totals = pl.Series(model.combine(model.governing(evaluation.damage_factors)), nan_to_null=True)
    return totals.scatter(
        findings.gather(evaluation.findings).filter(severity="error")[KEY].unique().sort(), None
    )
