"""What each guess costs: the results if the blank held its most favourable value."""

from dataclasses import replace
from datetime import date

import polars as pl

from rbi_calc import findings
from rbi_calc.consequence.evaluation import NEEDS, consequences
from rbi_calc.consequence.normal_state import at_release
from rbi_calc.consequence.remarks import MECHANISM
from rbi_calc.expressions import KEY, blank, given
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
_ROWS_AT_ONCE = 100_000  # of trials, to limit the memory that they take


def cost_of_guesses(plant: Plant, found: pl.DataFrame, pof: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each component and blank input, as in `assumptions.parquet`.

    Each blank is tried alone, with each of its column's `favourable` values. A favourable result is
    null if no value is best. The rule is rbi's own (docs/method/planning.md).
    """
    blanks = found.filter(
        pl.col("severity") == "assumed", pl.col("table") == "components", blank("value")
    )
    of_consequence = pl.col("mechanism").eq_missing(MECHANISM)
    of_pof = _guesses(blanks, ~of_consequence)
    of_cof = _guesses(blanks, of_consequence)
    both = _best_df(plant, of_pof).join(
        _best_consequence(plant, of_cof), on=[KEY, "column"], how="full", coalesce=True
    )
    now = pof[[KEY, "df_total", "gff", "f_ms", "pof", "cof_area_m2", "cof_financial"]]
    saved = pl.col("df_total") - pl.col("df_favourable")
    return (
        both.join(now, on=KEY)
        .sort(KEY, "column")
        .with_columns(
            df_favourable=pl.when(given("moves_df"))
            .then(pl.col("df_favourable").clip(upper_bound="df_total"))
            .otherwise("df_total"),
            cof_area_favourable_m2=pl.col("area").clip(upper_bound="cof_area_m2"),
            cof_financial_favourable=pl.col("money").clip(upper_bound="cof_financial"),
        )
        .select(
            KEY,
            "column",
            pl.coalesce("favourable_value", "favourable_value_right"),
            "df_total",
            "df_favourable",
            "cof_area_favourable_m2",
            "cof_financial_favourable",
            df_saved=saved,
            pof_saved=saved * pl.col("gff") * pl.col("f_ms"),
            area_risk_saved=pl.col("pof")
            * (pl.col("cof_area_m2") - pl.col("cof_area_favourable_m2")),
            financial_risk_saved=pl.col("pof")
            * (pl.col("cof_financial") - pl.col("cof_financial_favourable")),
        )
    )


def _guesses(blanks: pl.DataFrame, which: pl.Expr) -> pl.DataFrame:
    """Return each component and `column` among those findings, once."""
    return blanks.filter(which).select(KEY, "column").unique().sort(KEY, "column")


def _best_consequence(plant: Plant, guesses: pl.DataFrame) -> pl.DataFrame:
    """Add the lowest consequence of each guess, as `area` and `money`, with its value."""
    trials = guesses.join(_TRIALS, on="column", maintain_order="left_right")
    releasing = at_release(plant)[0] if trials.height else plant.components
    needed = releasing[[name for name in NEEDS if name in releasing]]
    results = [pl.DataFrame(schema={"area": pl.Float64, "money": pl.Float64})]
    for some in trials.iter_slices(_ROWS_AT_ONCE):
        copies = needed[some[KEY]].with_columns(_filled(some, plant.as_of))
        table = consequences(copies, plant.options, detail=False).table
        results.append(table.select(area="cof_area_m2", money="cof_financial"))
    best = (
        trials.hstack(pl.concat(results))
        .sort("money", "area", nulls_last=True, maintain_order=True)
        .unique([KEY, "column"], keep="first")
    )
    return guesses.join(best.drop("trial"), on=[KEY, "column"], how="left")


def _best_df(plant: Plant, guesses: pl.DataFrame) -> pl.DataFrame:
    """Add the lowest total DF of each guess, as `df_favourable`, with its `favourable_value`."""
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
    return guesses.join(best.drop("trial"), on=[KEY, "column"], how="left").with_columns(
        moves_df=True
    )


def _filled(trials: pl.DataFrame, as_of: date) -> list[pl.Expr]:
    """Return the columns that fill each trial's blank, on a copy of its component."""
    changes = []
    for name in trials["column"].unique():
        chosen = pl.lit(trials["column"] == name)
        column = COMPONENTS.columns[name]
        if name in _NEW_TODAY:
            value = pl.lit(as_of)
            name = _NEW_TODAY[name]
        else:
            values = pl.Series(column.favourable, dtype=column.dtype)
            value = pl.lit(values.gather(trials["trial"].clip(upper_bound=len(values) - 1)))
        changes.append(pl.when(chosen).then(value).otherwise(name).alias(name))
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
    return totals.scatter(failed.unique().sort(), None)
