"""Thinning DF, Part 2, 4.5.7.

DF = max(D_fB x F_IP x F_DL / F_OM, 0.1)    (Eq. 2.20)

`wall_loss` gives the base DF, D_fB. Tanks differ as `tank_bottom` says.
"""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, Step, either, given, step, with_steps, yes
from rbi_calc.findings.catalogue.thinning import LOCAL_WITHOUT_INSPECTION
from rbi_calc.inputs.vocabulary import CONFIDENCES
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, strength, wall_loss
from rbi_calc.probability.mechanism import Arrays, Curve, Indices, Mechanism
from rbi_calc.probability.thinning import liner, monitoring, rate, tank_bottom

_LEAST_DF = 0.1  # Eq. 2.20
_UNINSPECTED_PENALTY = 3.0  # F_IP and F_DL, 4.5.7 step 13
# The most that a statistical rate's upper bound may be, as a multiple of that rate (ours).
# The second damage state doubles the rate.
_HIGH_CONFIDENCE_UP_TO = 1.5
_MEDIUM_CONFIDENCE_UP_TO = 2
_ROUNDING = 1e-12  # the soil side must be worse by more than this share to govern


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    components = strength.strength(components)
    components = rate.rate_and_start(components, plant)
    components = with_steps(
        components,
        *liner.remaining_life_steps(components),
        *monitoring.factor_steps(components, plant.options.factors),
        *_confidence_steps(),
        step(_local_without_inspection(plant)),
    )
    components = wall_loss.prepare(components, plant, "thinning")
    components = tank_bottom.prepare(components, plant)
    return with_steps(components, *_adjustment_steps())


@cache
def _confidence_steps() -> list[Step]:
    """Return the steps to `confidence`: the stated one, else the statistics', else the default."""
    # Null unless the rate is statistical
    width = pl.when(rate_source="measured").then(pl.col("highest_rate_mm_y") / pl.col("rate_mm_y"))
    by_statistics = (
        pl.when(width <= _HIGH_CONFIDENCE_UP_TO)
        .then(pl.lit("high"))
        .when(width <= _MEDIUM_CONFIDENCE_UP_TO)
        .then(pl.lit("medium"))
        .when(width > _MEDIUM_CONFIDENCE_UP_TO)
        .then(pl.lit("low"))
        .cast(pl.Enum(CONFIDENCES))
    )
    # A rate from the tables is of low confidence by definition (4.5.3), so that is no guess.
    matters = (
        (pl.col("rate_source") != "calculated")
        & (pl.col("rate_mm_y") > 0)
        & ~pl.col("is_tank_bottom")
    )
    return [
        step(rate_confidence=pl.coalesce("rate_confidence", by_statistics)),
        wall_loss.confidence_step("rate_confidence", matters),
    ]


def _local_without_inspection(plant: Plant) -> pl.Expr:
    """Return the flag for local thinning that only spot readings have measured (4.5.5)."""
    well_inspected = plant.inspections_of("thinning").filter(EFFECTIVE)[KEY].implode()
    is_local_and_read = pl.col("thinning_is_local") & given("start_reading_mm")
    return LOCAL_WITHOUT_INSPECTION.where(
        is_local_and_read & ~pl.col(KEY).is_in(well_inspected), "thinning_type"
    )


@cache
def _adjustment_steps() -> list[Step]:
    """Return the steps to `adjustment`, the product of all that multiplies the base DF."""
    of_piping = (pl.col("f_ip") * pl.col("f_dl")).fill_null(1)
    of_tanks = (pl.col("f_wd") * pl.col("f_am") * pl.col("f_sm")).fill_null(1)
    return [
        step(
            f_ip=_penalty_unless_inspected("injection_point"),
            f_dl=_penalty_unless_inspected("deadleg"),
            f_om=pl.when(tank_bottom.IS_TANK).then(1.0).otherwise("f_om"),
        ),
        step(
            adjustment=of_piping * of_tanks / pl.col("f_om"),
            soil_side_governs=pl.lit(None, pl.Float64),  # `_at` gives it, if any part is buried
        ),
    ]


def _penalty_unless_inspected(feature: str) -> pl.Expr:
    penalty = either(yes(feature) & ~yes(f"{feature}_inspected"), _UNINSPECTED_PENALTY, 1.0)
    return pl.when(~pl.col("is_tank_bottom")).then(penalty)


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = wall_loss.at(values, day, factors)
    bottoms = np.flatnonzero(values["is_tank_bottom"])
    if len(bottoms):
        exposed_years = (steps["age_years"] - steps["protected_years"])[bottoms]
        for name, array in tank_bottom.at(_of_rows(values, bottoms), exposed_years).items():
            steps[name][bottoms] = array
    steps["df"] = steps["base_df"] * values["adjustment"]
    buried = np.flatnonzero(values["soil_rate_mm_y"] >= 0)  # NaN where it is not
    if len(buried):
        steps = _with_soil_side(steps, values, buried, day, factors)
    return steps | {"df": np.maximum(steps["df"], _LEAST_DF)}


def _of_rows(values: Arrays, rows: Indices) -> Arrays:
    return {name: array[rows] for name, array in values.items()}


def _with_soil_side(
    steps: Arrays, values: Arrays, buried: Indices, day: Floats, factors: Factors
) -> Arrays:
    """Return the steps of the worse side of each buried part (4.5.2).

    The outside earns no credit for a liner, cladding or monitoring.
    """
    own = _of_rows(values, buried)
    unprotected = {
        "rate_mm_y": own["soil_rate_mm_y"],
        "cladding_life_years": np.zeros(len(buried)),
        "protected_until": np.zeros(len(buried)),
    }
    outside = wall_loss.at(own | unprotected, day[buried], factors)
    outside["df"] = outside["base_df"] * own["adjustment"] * own["f_om"]
    outside["f_om"] = np.ones(len(buried))
    outside["rate_mm_y"] = own["soil_rate_mm_y"]
    steps["f_om"] = values["f_om"].copy()
    steps["rate_mm_y"] = values["rate_mm_y"].copy()
    is_worse = outside["df"] > steps["df"][buried] * (1 + _ROUNDING)
    for name, array in outside.items():
        steps[name][buried[is_worse]] = array[is_worse]
    steps["soil_side_governs"] = np.full(len(day), np.nan)
    steps["soil_side_governs"][buried] = is_worse
    return steps


THINNING = Mechanism(
    name="thinning",
    title="internal thinning",
    clause="Part 2, section 4",
    group="thinning",
    screen={},
    needs=(
        *strength.NEEDS,
        *rate.NEEDS,
        *liner.NEEDS,
        *monitoring.NEEDS,
        *tank_bottom.NEEDS,
        "rate_confidence",
        "thinning_type",
        "thinning_is_local",
        "injection_point",
        "injection_point_inspected",
        "deadleg",
        "deadleg_inspected",
    ),
    prepare=_prepare,
    # Only a tank bottom has a `last_inspected`.
    inspection_verdict=pl.when(pl.col("date") < pl.col("last_inspected"))
    .then(credit.verdict("superseded"))
    .otherwise(credit.WALL_LOSS),
    curve=Curve(
        parameters=(
            *wall_loss.CURVE.parameters,
            "adjustment",
            "f_om",
            "soil_rate_mm_y",
            "is_tank_bottom",
            "reference_thickness_mm",
            "last_grade",
        ),
        at=_at,
        credit=wall_loss.posteriors,
        from_wall=wall_loss.from_wall,
    ),
    steps={
        "measured_rate_mm_y": "4.5.2 b",
        "lifetime_rate_mm_y": "Table 4.4",
        "calculated_rate_mm_y": "Annex 2.B",
        "wall_limit_mm_y": "ours",
        "soil_rate_mm_y": "4.5.2",
        "soil_rank": "ours",
        "soil_side_governs": "4.5.2",
        "rate_source": "4.5.2",
        "rate_mm_y": "4.5.2",
        "rate_rank": "ours",
        "start_cml": "4.5.5",
        "start_thickness_mm": "4.5.5",
        "start_rank": "ours",
        "start_date": "4.5.5",
        "start_source": "4.5.5",
        "age_years": "4.5.7 step 3",
        "cladding_rate_mm_y": "4.5.7 step 2",
        "cladding_life_years": "Eq. 2.11",
        "f_lc": "Table 4.8",
        "f_liner_om": "Eq. 2.12",
        "protection_life_years": "Eq. 2.12",
        "protected_years": "Eq. 2.12",
        "exposed_years": "Eq. 2.13",
        **wall_loss.STEPS,
        **tank_bottom.STEPS,
        "f_ip": "Eq. 2.20",
        "f_dl": "Eq. 2.20",
        "f_om": "Table 4.9",
    },
)
