"""Totals by equipment, loop and unit."""

import polars as pl

from rbi_calc.expressions import settled
from rbi_calc.inputs.vocabulary import RISK_LEVELS

ROLL_UPS = {"equipment": "equipment_id", "loop": "loop_id", "unit": "unit"}
_OPTIONAL = {"due_date": pl.Date, "safety_risk": pl.Float64, "risk_level": pl.String}
_IS_IN_THE_PLANT = pl.col("status") != "retired"
# By table: the name of its count, and its column of risk per year
_OTHER_EQUIPMENT = {
    "relief_risk": ("relief_devices", "financial_risk"),
    "bundle_risk": ("bundles", "yearly_risk"),
}


def roll_up(pof: pl.DataFrame) -> pl.DataFrame:
    """Return a row of totals for each piece of equipment, loop and unit, by `level` and `name`.

    Frequencies and risks are summed. The DF and the risk level are the worst component's.
    """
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
    return pl.concat(_totals_at(level, worst_first) for level in ROLL_UPS)


def _totals_at(level: str, worst_first: pl.DataFrame) -> pl.DataFrame:
    column = ROLL_UPS[level]
    totals = (
        worst_first.drop_nulls(column)
        .group_by(name=column)
        .agg(
            _sum("pof"),
            _sum("area_risk"),
            _sum("financial_risk"),
            _sum("safety_risk"),
            pl.col("risk_level").to_physical().max(),
            components=pl.len(),
            rejected=(pl.col("status") == "rejected").sum(),
            with_consequence=pl.col("risk_level").count(),
            df_max=pl.col("df_total").max(),
            worst_component_id=pl.col("component_id").first(),
            first_due_date=pl.col("due_date").min(),
            ffs_required=pl.col("ffs_required").any(),
        )
    )
    risk_level = pl.lit(pl.Series(RISK_LEVELS)).gather(pl.col("risk_level"))
    return totals.with_columns(level=pl.lit(level), risk_level=risk_level).sort("name")


def _sum(name: str) -> pl.Expr:
    """Return the sum of a group's values: null, and not 0, where it has none."""
    values = pl.col(name)
    return pl.when(values.count() > 0).then(settled(values.sum())).alias(name)


def with_other_equipment(totals: pl.DataFrame, others: dict[str, pl.DataFrame]) -> pl.DataFrame:
    """Return the totals of `roll_up`, with the relief devices and bundles in `others` counted in.

    They add to the financial risk, and may make the first due date earlier.
    """
    risk = pl.col("financial_risk")
    for table in _OTHER_EQUIPMENT:
        if table not in others:
            continue
        sums = _sums_of_other(table, others[table])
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


def _sums_of_other(table: str, items: pl.DataFrame) -> pl.DataFrame:
    """Return the items' count, first `due` date and risk per year, which is named `table`."""
    count_name, risk_column = _OTHER_EQUIPMENT[table]
    items = items.filter(_IS_IN_THE_PLANT)
    risk = pl.col(risk_column)
    return pl.concat(
        items.drop_nulls(column)
        .group_by(name=column)
        .agg(
            pl.len().alias(count_name),
            # Sorted, so that the last bits of the sum do not depend on the order of the rows
            pl.when(risk.count() > 0).then(risk.sort().sum()).alias(table),
            due=pl.col("due_date").min(),
        )
        .with_columns(level=pl.lit(level))
        for level, column in ROLL_UPS.items()
        if column in items
    )
