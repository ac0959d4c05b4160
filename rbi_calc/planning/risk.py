"""Risk from the consequence that the owner gives, and the DF at which a target is reached."""

import polars as pl

from rbi_calc.expressions import category
from rbi_calc.inputs.vocabulary import CONSEQUENCE_CATEGORIES, RISK_LEVELS
from rbi_calc.options import DEFAULT_DF_TARGET, Plan, Risk

CONSEQUENCES = ("cof_area_m2", "cof_financial", "cof_category")
ROLL_UPS = {"equipment": "equipment_id", "loop": "loop_id", "unit": "unit"}


def in_matrix(
    matrix: tuple[tuple[str | float, ...], ...], pof_category: pl.Expr, cof_number: pl.Expr
) -> pl.Expr:
    """The cell of a 5 x 5 matrix whose top row is POF category 5."""
    cells = pl.Series([level for row in reversed(matrix) for level in row], strict=False)
    return pl.lit(cells).gather((pof_category - 1) * 5 + cof_number - 1)


def consequence_letter(number: pl.Expr) -> pl.Expr:
    return pl.lit(pl.Series(CONSEQUENCE_CATEGORIES)).gather(number - 1)


def with_risk(pof: pl.DataFrame, risk: Risk) -> pl.DataFrame:
    """Where several consequences are given, the worst sets the category."""
    worst = pl.max_horizontal(
        pl.col("cof_category").to_physical().cast(pl.Int32) + 1,
        category(pl.col("cof_area_m2"), risk.area_limits),
        category(pl.col("cof_financial"), risk.financial_limits),
    )
    return pof.with_columns(
        area_risk=pl.col("pof") * pl.col("cof_area_m2"),
        financial_risk=pl.col("pof") * pl.col("cof_financial"),
        cof_category=consequence_letter(worst),
        risk_level=in_matrix(risk.matrix, pl.col("pof_category"), worst),
    )


def with_target(pof: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Every target is a DF in disguise; the smallest governs."""
    per_df = pl.col("gff") * pl.col("f_ms")

    def as_df(target: float | None, scale: pl.Expr) -> pl.Expr:
        return pl.when(scale > 0).then(pl.lit(target, pl.Float64) / scale)

    targets = {
        "df": pl.lit(plan.df_target, pl.Float64),
        "pof": as_df(plan.pof_target, per_df),
        "area_risk": as_df(plan.area_risk_target, per_df * pl.col("cof_area_m2")),
        "financial_risk": as_df(plan.financial_risk_target, per_df * pl.col("cof_financial")),
    }
    governing = (
        pl.when(value == pl.col("df_target")).then(pl.lit(name)) for name, value in targets.items()
    )
    return pof.with_columns(
        df_target=pl.min_horizontal(targets.values()).fill_null(DEFAULT_DF_TARGET)
    ).with_columns(target_basis=pl.coalesce(*governing, pl.lit("default_df")))


def roll_up(pof: pl.DataFrame) -> pl.DataFrame:
    """Sums by equipment, loop and unit. Frequencies add; a sum of nothing is null, not 0."""

    def total(name: str) -> pl.Expr:
        return (
            pl.when(pl.col(name).count() > 0)
            .then(pl.col(name).sum().round_sig_figs(12))
            .alias(name)
        )

    worst_first = pof.select(
        *ROLL_UPS.values(),
        "component_id",
        "status",
        "pof",
        "df_total",
        "area_risk",
        "financial_risk",
        "due_date",
        "ffs_required",
        pl.col("risk_level").cast(pl.Enum(RISK_LEVELS)),
    ).sort("pof", descending=True, nulls_last=True, maintain_order=True)
    return pl.concat(
        worst_first.drop_nulls(column)
        .group_by(name=column)
        .agg(
            total("pof"),
            total("area_risk"),
            total("financial_risk"),
            pl.col("risk_level").to_physical().max(),
            components=pl.len(),
            rejected=(pl.col("status") == "rejected").sum(),
            with_consequence=pl.col("risk_level").count(),
            df_max=pl.col("df_total").max(),
            worst_component_id=pl.col("component_id").first(),
            first_due_date=pl.col("due_date").min(),
            ffs_required=pl.col("ffs_required").any(),
        )
        .with_columns(
            level=pl.lit(level),
            risk_level=pl.lit(pl.Series(RISK_LEVELS)).gather(pl.col("risk_level")),
        )
        .sort("name")
        for level, column in ROLL_UPS.items()
    )
