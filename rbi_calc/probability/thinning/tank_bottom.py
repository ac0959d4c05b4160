"""Tank thinning: Part 5, 4.3 of the 4th edition.

A bottom's DF comes from a table of A_rt = 1 - (wall left) / (t_min + CA), in the column of its
last inspection. Bottoms and courses alike take F_WD x F_AM x F_SM (Eq. 5.3).
"""

from datetime import date
from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import (
    KEY,
    Step,
    either,
    factor,
    rows_where,
    step,
    with_steps,
    years_between,
    yes,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.thinning import BOTTOM_PREDICTED_HOLED
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import GRADES
from rbi_calc.lookup.grid import Floats
from rbi_calc.lookup.tables import table
from rbi_calc.plant.joins import attach
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, wall_loss
from rbi_calc.probability.mechanism import Arrays

NEEDS = ("tank_riveted", "api653_maintained", "settlement")
STEPS = dict.fromkeys(
    ("reference_thickness_mm", "last_effectiveness", "f_wd", "f_am", "f_sm"), "Part 5, 4.3"
)
_IS_BOTTOM = pl.col("is_tank_bottom")
IS_TANK = _IS_BOTTOM | pl.col("is_tank_course")

# Eq. 5.3
_F_WD_IF_RIVETED = 10.0
_F_AM_IF_NOT_MAINTAINED = 5.0
_F_SM = {"exceeds": 2.0, "meets": 1.0, "not_evaluated": 1.5, "concrete_none": 1.0}

_NO_TANKS = step(
    reference_thickness_mm=pl.lit(None, pl.Float64),
    f_wd=pl.lit(None, pl.Float64),
    f_am=pl.lit(None, pl.Float64),
    f_sm=pl.lit(None, pl.Float64),
    last_effectiveness=pl.lit(None, pl.String),
    last_inspected=pl.lit(None, pl.Date),
    last_grade=pl.lit(GRADES.index("E")),
)


def prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Add the `STEPS` of tanks, which stay null on other rows. Needs `counted_from`."""
    if not (components["is_tank_bottom"].any() or components["is_tank_course"].any()):
        return components.with_columns(_NO_TANKS)
    components = attach(components, _last_inspections(components, plant))
    return with_steps(components, *_steps(), step(_predicted_holed(plant.as_of)))


def _last_inspections(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    """Return each bottom's last counted inspection. Of those on one day, the best is the last."""
    bottoms = rows_where(components[[KEY, "counted_from"]], components["is_tank_bottom"])
    return (
        wall_loss.inspections_of(bottoms, plant, "thinning")
        .filter(~credit.IS_TOO_EARLY)  # which is null for other components, so they go too
        .sort("date", pl.col("effectiveness").to_physical(), descending=[False, True])
        .unique(KEY, keep="last")
        .select(KEY, last_effectiveness="effectiveness", last_inspected="date")
    )


@cache
def _steps() -> list[Step]:
    minimum_mm = pl.col("t_code_mm")
    # A larger allowance gives a larger A_rt, so the whole spare wall is the safe reading.
    spare_mm = (pl.col("thickness_mm") - minimum_mm).clip(0)
    allowance_mm = pl.coalesce("corrosion_allowance_mm", spare_mm)
    grade = pl.col("last_effectiveness").fill_null("E")
    f_wd = either(yes("tank_riveted"), _F_WD_IF_RIVETED, 1.0)
    f_am = either(yes("api653_maintained"), 1.0, _F_AM_IF_NOT_MAINTAINED)
    return [
        step(
            *defaults("settlement", when=IS_TANK),
            assumed("corrosion_allowance_mm", "all of the plate above its minimum", _IS_BOTTOM),
            assumed(
                "t_min_mm",
                "2.54 mm, though an annular ring needs 4.32 mm or more",
                pl.col("component_type") == "TANKBOTEDGE",
            ),
        ),
        step(
            reference_thickness_mm=pl.when(_IS_BOTTOM).then(minimum_mm + allowance_mm),
            last_grade=grade.to_physical(),
            last_effectiveness=pl.when(_IS_BOTTOM).then(grade.cast(pl.String)),
            f_wd=pl.when(IS_TANK).then(f_wd),
            f_am=pl.when(IS_TANK).then(f_am),
            f_sm=pl.when(IS_TANK).then(factor("settlement", _F_SM)),
        ),
    ]


def _predicted_holed(as_of: date) -> pl.Expr:
    age_years = years_between(pl.col("start_date"), pl.lit(as_of))
    exposed_years = age_years - pl.col("protection_life_years").fill_null(0)
    is_holed = _IS_BOTTOM & (pl.col("rate_mm_y") * exposed_years > pl.col("start_thickness_mm"))
    return BOTTOM_PREDICTED_HOLED.where(is_holed, "corrosion_rate_mm_y", quote="rate_mm_y")


@cache
def _base_dfs() -> Arrays:
    return {column.name: column.to_numpy() for column in table("part2/tank_bottom_4th_edition")}


def at(values: Arrays, exposed_years: Floats) -> Arrays:
    """Return the A_rt and base DF of tank bottoms, after this many years of corrosion."""
    left_mm = values["start_thickness_mm"] - values["rate_mm_y"] * exposed_years
    a_rt = np.maximum(1 - left_mm / values["reference_thickness_mm"], 0)
    cells = _base_dfs()
    base_df = np.full(len(a_rt), np.nan)
    for index, grade in enumerate(GRADES):
        rows = values["last_grade"] == index
        base_df[rows] = np.interp(a_rt[rows], cells["art_fraction"], cells[f"df_{grade.lower()}"])
    return {"exposed_years": exposed_years, "a_rt": a_rt, "base_df": base_df}
