"""What the schedule needs to know of the item that a task is for."""

import polars as pl

from rbi_calc.expressions import given
from rbi_calc.inputs.linking import HAS_A_RESULT
from rbi_calc.planning.tasks import ID

EQUIPMENT = "_equipment"  # a number for each piece of equipment, in order of name
NAMES = pl.Schema(dict.fromkeys((ID, "equipment_id", "unit", "description"), pl.String()))
EQUIPMENT_NAME = pl.coalesce("equipment_id", ID)
_CONSEQUENCE_OF = {
    "financial_risk": pl.col("cof_financial"),
    "area_risk": pl.col("cof_area_m2"),
    "pof": pl.lit(1.0),
}


def risk_measure(pof: pl.DataFrame) -> str:
    """Return the first of financial risk, area risk and POF that every computed component has."""
    computed = pof.filter(given("pof"))
    for name in ("financial_risk", "area_risk"):
        if computed.height and not computed[name].has_nulls():
            return name
    return "pof"


def owners_of(pof: pl.LazyFrame) -> tuple[pl.DataFrame, str]:
    """Return the `NAMES` of each component with its `risk` and `risk_per_df`, and their measure."""
    figures = ("pof", "gff", "f_ms", "cof_area_m2", "cof_financial", "area_risk", "financial_risk")
    rows = pof.filter(HAS_A_RESULT).select(*NAMES, *figures).collect()
    measure = risk_measure(rows)
    owners = rows.select(
        *NAMES,
        risk=pl.col("pof") * _CONSEQUENCE_OF[measure],
        risk_per_df=pl.col("gff") * pl.col("f_ms") * _CONSEQUENCE_OF[measure],
    )
    return owners, measure
