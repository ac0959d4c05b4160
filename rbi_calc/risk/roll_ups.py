"""Totals by equipment, loop and unit."""

import polars as pl

from rbi_calc.inputs.vocabulary import RISK_LEVELS

ROLL_UPS = {"equipment": "equipment_id", "loop": "loop_id", "unit": "unit"}
_OPTIONAL = {"due_date": pl.Date, "safety_risk": pl.Float64, "risk_level": pl.String}
_IS_IN_THE_PLANT = pl.col("status") != "retired"
# By table: the name of its count, and its risk per year
_OTHERS = {
    "relief_risk": ("relief_devices", "financial_risk"),
    "bundle_risk": ("bundles", "yearly_risk"),
}


def roll_up(pof: pl.DataFrame) -> pl.DataFrame:
    """Sums by equipment, loop and unit. Frequencies add; a sum of nothing is null, not 0."""

    def total(name: str) -> pl.Expr:
        return (
            pl.when(pl.col(name).count() > 0)
            .then(pl.col(name).sum().round_sig_figs(12))
            .alias(name)
        )

    lacking = {name: dtype for name, dtype in _OPTIONAL.items() if name not in pof}
    pof = pof.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in lacking.items())
    worst_first = (
        pof.filter(_IS_IN_THE_PLANT)
        .select(
            *ROLL_UPS.values(),
            "component_id",
            "status",
            "pof",
            "df_total",
            "area_risk",
            "financial_risk",
            "safety_risk",
            "due_date",
            "ffs_required",
            pl.col("risk_level").cast(pl.Enum(RISK_LEVELS)),
        )
        .sort("pof", descending=True, nulls_last=True, maintain_order=True)
    )
    return pl.concat(
        worst_first.drop_nulls(column)
        .group_by(name=column)
        .agg(
            total("pof"),
            total("area_risk"),
            total("financial_risk"),
            total("safety_risk"),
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


def with_other_equipment(totals: pl.DataFrame, others: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Relief devices and bundles add to the financial risk, and may bring the first due date on."""
    risk = pl.col("financial_risk")
    for table, (count, yearly) in _OTHERS.items():
        if table not in others:
            continue
        rows = others[table].filter(_IS_IN_THE_PLANT).with_columns(financial_risk=yearly)
        sums = pl.concat(
            rows.drop_nulls(column)
            .group_by(name=column)
            .agg(
                pl.len().alias(count),
                pl.when(risk.count() > 0).then(risk.sort().sum()).alias(table),
                due=pl.col("due_date").min(),
            )
            .with_columns(level=pl.lit(level))
            for level, column in ROLL_UPS.items()
            if column in rows
        )
        totals = (
            totals.join(sums, on=["level", "name"], how="full", coalesce=True)
            .with_columns(
                pl.col("components", "rejected", "with_consequence").fill_null(0),
                financial_risk=pl.coalesce(risk + pl.col(table), risk, table),
                first_due_date=pl.min_horizontal("first_due_date", "due"),
            )
            .drop("due")
            .sort("level", "name")
        )
    return totals
