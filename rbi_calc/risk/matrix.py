"""Risk = POF x consequence, and its cell in the matrix."""

import polars as pl

from rbi_calc.expressions import category
from rbi_calc.inputs.vocabulary import CONSEQUENCE_CATEGORIES
from rbi_calc.options.study import Risk

_CATEGORIES = 5  # on each side of the matrix


def in_matrix(
    matrix: tuple[tuple[str | float, ...], ...], pof_category: pl.Expr, cof_number: pl.Expr
) -> pl.Expr:
    """Return the cell of a 5 x 5 matrix whose top row is POF category 5. Both count from 1."""
    cells = pl.Series([level for row in reversed(matrix) for level in row], strict=False)
    return pl.lit(cells).gather((pof_category - 1) * _CATEGORIES + cof_number - 1)


def consequence_letter(number: pl.Expr) -> pl.Expr:
    """Return the letter of each consequence category, from A for 1 to E for 5."""
    return pl.lit(pl.Series(CONSEQUENCE_CATEGORIES)).gather(number - 1)


def with_risk(pof: pl.DataFrame, risk: Risk) -> pl.DataFrame:
    """Add the risks per year (POF x consequence), `cof_category` and `risk_level`.

    Needs `pof`, `pof_category` and the `cof_` columns. Of several consequences, the worst sets the
    category.
    """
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
