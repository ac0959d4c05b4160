"""Tank thinning: Part 5, 4.3 of the 4th edition.

A bottom's DF comes from a table of A_rt = 1 - (wall left) / (t_min + CA), in the column of its
last inspection. Bottoms and courses alike take F_WD x F_AM x F_SM (Eq. 5.3).
"""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, either, factor, years_between, yes
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import wall_loss
from rbi_calc.probability.mechanism import Arrays

NEEDS = ("tank_riveted", "api653_maintained", "settlement")
STEPS = dict.fromkeys(
    ("reference_thickness_mm", "last_effectiveness", "f_wd", "f_am", "f_sm"), "Part 5, 4.3"
)
IS_TANK = pl.col("is_tank_bottom") | pl.col("is_tank_course")
_SETTLEMENT = {"exceeds": 2.0, "meets": 1.0, "not_evaluated": 1.5, "concrete_none": 1.0}
_OF_NO_TANK = {
    **dict.fromkeys(("reference_thickness_mm", "f_wd", "f_am", "f_sm"), pl.lit(None, pl.Float64)),
    "last_effectiveness": pl.lit(None, pl.String),
    "last_inspected": pl.lit(None, pl.Date),
    "last_grade": pl.lit(GRADES.index("E")),
}


def prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the steps of tanks, which stay null on other rows."""
    if not (components["is_tank_bottom"].any() or components["is_tank_course"].any()):
        return components.with_columns(**_OF_NO_TANK)
    bottom = pl.col("is_tank_bottom")
    minimum = pl.col("t_code_mm")
    # A larger allowance gives a larger A_rt, so the whole spare wall is the safe reading.
    allowance = pl.coalesce("corrosion_allowance_mm", (pl.col("thickness_mm") - minimum).clip(0))
    bare = years_between(pl.col("start_date"), pl.lit(plant.as_of)) - pl.col(
        "protection_life_years"
    ).fill_null(0)
    last = (
        wall_loss.counted(components.filter(bottom), plant, "thinning")
        .sort("date", pl.col("effectiveness").to_physical(), descending=[False, True])
        .unique(KEY, keep="last")
        .select(KEY, last_effectiveness="effectiveness", last_inspected="date")
    )
    grade = pl.col("last_effectiveness").fill_null("E")
    return (
        attach(components, last)
        .with_columns(
            *defaults("settlement", when=IS_TANK),
            assumed("corrosion_allowance_mm", "all of the plate above its minimum", bottom),
            assumed(
                "t_min_mm",
                "2.54 mm, though an annular ring needs 4.32 mm or more",
                pl.col("component_type") == "TANKBOTEDGE",
            ),
            warning(
                "predicted_holed",
                bottom & (pl.col("rate_mm_y") * bare > pl.col("start_thickness_mm")),
                "At its rate the bottom plate is already holed. Inspect it, or review the rate.",
                "corrosion_rate_mm_y",
                "rate_mm_y",
            ),
        )
        .with_columns(
            reference_thickness_mm=pl.when(bottom).then(minimum + allowance),
            last_grade=grade.to_physical(),
            last_effectiveness=pl.when(bottom).then(grade.cast(pl.String)),
            f_wd=pl.when(IS_TANK).then(either(yes("tank_riveted"), 10.0, 1.0)),
            f_am=pl.when(IS_TANK).then(either(yes("api653_maintained"), 1.0, 5.0)),
            f_sm=pl.when(IS_TANK).then(factor("settlement", _SETTLEMENT)),
        )
    )


@cache
def _base_dfs() -> Arrays:
    return {column.name: column.to_numpy() for column in table("part2/tank_bottom_4th_edition")}


def at(values: Arrays, exposed_years: Floats) -> Arrays:
    left = values["start_thickness_mm"] - values["rate_mm_y"] * exposed_years
    a_rt = np.maximum(1 - left / values["reference_thickness_mm"], 0)
    cells = _base_dfs()
    base_df = np.full(len(a_rt), np.nan)
    for index, grade in enumerate(GRADES):
        rows = values["last_grade"] == index
        base_df[rows] = np.interp(a_rt[rows], cells["art_fraction"], cells[f"df_{grade.lower()}"])
    return {"a_rt": a_rt, "base_df": base_df}
