"""Screening by corrosion group or system, Appendix E. Doubt counts as high."""

import polars as pl

from rbi_calc.dnv_g101.model import NEGLIGIBLE
from rbi_calc.expressions import either, possibly


def screen(dnv: pl.DataFrame, register: pl.DataFrame) -> pl.DataFrame:
    """Return the risk and the action of each group: a loop, or else the rest of a unit."""
    worst = dnv.group_by("component_id").agg(pl.col("pof_at_plan_date", "cof_category").max())
    likely = pl.col("pof_high")
    severe = pl.col("cof_high")
    return (
        register[["component_id", "loop_id", "unit"]]
        .join(worst, on="component_id", how="left")
        .group_by(
            level=either(pl.col("loop_id").is_null(), "unit", "loop"),
            name=pl.coalesce("loop_id", "unit", pl.lit("no unit")),
        )
        .agg(
            components=pl.len(),
            pof_high=possibly(pl.col("pof_at_plan_date") > NEGLIGIBLE).any(),
            cof_high=possibly(pl.col("cof_category") > "B").any(),
        )
        .with_columns(
            risk=pl.when(likely & severe)
            .then(pl.lit("high"))
            .otherwise(either(likely | severe, "medium", "low")),
            action=either(likely | severe, "detailed_assessment", "maintenance"),
        )
        .sort("level", "name")
    )
