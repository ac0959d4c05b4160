"""The DF at which the strictest target is reached (Part 4, 3.1.1)."""

import polars as pl

from rbi_calc.options.plan import DEFAULT_DF_TARGET, Plan
from rbi_calc.planning.tasks import Basis

_POF_PER_DF = pl.col("gff") * pl.col("f_ms")


def with_target(pof: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Add `df_target`, the smallest DF at which any target is reached, with the `target_basis`.

        DF = POF target / (gff * F_MS), or risk target / (gff * F_MS * consequence)

    `basis` is the same as `target_basis`, in the words of a task.
    """
    targets_and_scales = {
        Basis.POF: (plan.pof_target, _POF_PER_DF),
        Basis.AREA_RISK: (plan.area_risk_target, _POF_PER_DF * pl.col("cof_area_m2")),
        Basis.FINANCIAL_RISK: (plan.financial_risk_target, _POF_PER_DF * pl.col("cof_financial")),
        Basis.SAFETY_RISK: (plan.safety_risk_target, _POF_PER_DF * pl.col("cof_injuries")),
    }
    dfs = {Basis.DF: pl.lit(plan.df_target, pl.Float64)}
    for basis, (target, scale) in targets_and_scales.items():
        if target is not None:
            dfs[basis] = pl.when(scale > 0).then(pl.lit(target, pl.Float64) / scale)
    pof = pof.with_columns(df_target=pl.min_horizontal(dfs.values()).fill_null(DEFAULT_DF_TARGET))
    governing = pl.coalesce(
        pl.when(df == pl.col("df_target")).then(basis.literal) for basis, df in dfs.items()
    )
    return pof.with_columns(
        target_basis=governing.cast(pl.String).fill_null("default_df"),
        basis=governing.fill_null(Basis.DF.literal),
    )
