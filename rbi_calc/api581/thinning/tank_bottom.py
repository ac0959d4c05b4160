"""Tank bottom thinning: 4.5.7 and Table 4.7 of the 3rd edition, in place of the strength ratio."""

import numpy as np
import polars as pl

from rbi_calc.api581.mechanism import Arrays
from rbi_calc.expressions import DAYS_PER_YEAR, either, factor, years_between, yes
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.plant.inspections import COUNTS
from rbi_calc.plant.state import Plant

NEEDS = ("tank_riveted", "api653_maintained", "settlement")
STEPS = dict.fromkeys(
    ("reference_thickness_mm", "f_wd", "f_am", "f_sm"), "tank bottoms, 3rd edition 4.5.7"
)
_SETTLEMENT = {"exceeds": 2.0, "meets": 1.0, "not_evaluated": 1.5, "concrete_none": 1.0}


def prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the steps of tank bottoms, which stay null on other rows."""
    bottom, minimum = pl.col("is_tank_bottom"), pl.col("t_code_mm")
    # A larger allowance gives a larger A_rt, so the whole spare wall is the safe reading.
    allowance = pl.coalesce("corrosion_allowance_mm", (pl.col("thickness_mm") - minimum).clip(0))
    loss = pl.col("rate_mm_y") * years_between(pl.col("start_date"), pl.lit(plant.as_of))
    return components.with_columns(
        *defaults("settlement", when=bottom),
        assumed("corrosion_allowance_mm", "all of the plate above its minimum", bottom),
        warning(
            "predicted_holed",
            bottom & (loss > pl.col("start_thickness_mm")),
            "At its rate the bottom plate is already holed. Inspect it, or review the rate.",
            "corrosion_rate_mm_y",
            "rate_mm_y",
        ),
    ).with_columns(
        reference_thickness_mm=pl.when(bottom).then(minimum + allowance),
        f_wd=pl.when(bottom).then(either(yes("tank_riveted"), 10.0, 1.0)),
        f_am=pl.when(bottom).then(either(yes("api653_maintained"), 1.0, 5.0)),
        f_sm=pl.when(bottom).then(factor("settlement", _SETTLEMENT)),
    )


def at(values: Arrays, day: Floats) -> Arrays:
    left = (
        values["start_thickness_mm"]
        - values["rate_mm_y"] * (day - values["start_date"]) / DAYS_PER_YEAR
    )
    a_rt = np.maximum(1 - left / values["reference_thickness_mm"], 0)
    cells = table("part2/section_4_tank_bottom").to_numpy()
    base_df = np.interp(a_rt, cells[:, 0], cells[:, 1])
    # Only the best inspection counts, so each better grade overwrites the one before.
    for column, count in enumerate(reversed(COUNTS), start=2):
        base_df = np.where(
            values[count] > 0, np.interp(a_rt, cells[:, 0], cells[:, column]), base_df
        )
    return {"a_rt": a_rt, "base_df": base_df}
