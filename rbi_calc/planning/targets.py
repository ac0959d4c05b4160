"""The DF at which the strictest target is reached (Part 4, 3.1.1)."""

import polars as pl

from rbi_calc.options.plan import DEFAULT_DF_TARGET, Plan
from rbi_calc.planning.tasks import Basis


def with_target(pof: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Add `df_target`, the smallest DF at which any target is reached, with the `target_basis`.

        DF = POF target / (gff * F_MS), or risk target / (gff * F_MS * consequence)

    `basis` is the same as `target_basis`, in the words of a task.
    """
    per_df = pl.col("gff") * pl.col("f_ms")

    def as_df(target: float | None, scale: pl.Expr) -> pl.Expr:
        return pl.when(scale > 0).then(pl.lit(target, pl.Float64) / scale)

    targets = {
        "df": pl.lit(plan.df_target, pl.Float64),
        "pof": as_df(plan.pof_target, per_df),
        "area_risk": as_df(plan.area_risk_target, per_df * pl.col("cof_area_m2")),
        "financial_risk": as_df(plan.financial_risk_target, per_df * pl.col("cof_financial")),
        "safety_risk": as_df(plan.safety_risk_target, per_df * pl.col("cof_injuries")),
    }
    governing = (
        pl.when(value == pl.col("df_target")).then(pl.lit(name)) for name, value in targets.items()
    )
    return (
        pof.with_columns(df_target=pl.min_horizontal(targets.values()).fill_null(DEFAULT_DF_TARGET))
        .with_columns(target_basis=pl.coalesce(*governing, pl.lit("default_df")))
        .with_columns(basis=pl.col("target_basis").replace("default_df", "df").cast(pl.Enum(Basis)))
    )
