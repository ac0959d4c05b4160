"""Risk = POF x consequence, and its cell in the matrix."""

import polars as pl

from rbi_calc.expressions import category
from rbi_calc.inputs.vocabulary import CONSEQUENCE_CATEGORIES
from rbi_calc.options.study import Risk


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
        safety_risk=pl.col("pof") * pl.col("cof_injuries"),
        cof_category=consequence_letter(worst),
        risk_level=in_matrix(risk.matrix, pl.col("pof_category"), worst),
    )
