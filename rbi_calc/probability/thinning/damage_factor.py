"""Thinning DF, Part 2, 4.5.7."""

from functools import cache

import numpy as np
import polars as pl

from rbi_calc.expressions import KEY, either, given, yes
from rbi_calc.findings import guess
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import CONFIDENCES
from rbi_calc.lookup.grid import Floats
from rbi_calc.options.study import Factors
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant
from rbi_calc.probability import credit, strength, wall_loss
from rbi_calc.probability.mechanism import Arrays, Curve, Indices, Mechanism
from rbi_calc.probability.thinning import liner, monitoring, rate, tank_bottom

_FLOOR = 0.1  # Eq. 2.20


def _uninspected(feature: str) -> pl.Expr:
    penalty = either(yes(feature) & ~yes(f"{feature}_inspected"), 3.0, 1.0)
    return pl.when(~pl.col("is_tank_bottom")).then(penalty)


@cache
def _confidence_by_interval() -> pl.Expr:
    """Null unless the rate is statistical. The second damage state doubles the rate (ours)."""
    width = pl.when(rate_source="measured").then(pl.col("highest_rate_mm_y") / pl.col("rate_mm_y"))
    words = pl.when(width <= 1.5).then(pl.lit("high")).when(width <= 2).then(pl.lit("medium"))
    return words.when(width > 2).then(pl.lit("low")).cast(pl.Enum(CONFIDENCES))


def _prepare(components: pl.DataFrame, plant: Plant) -> pl.DataFrame:
    components = rate.rate_and_start(strength.strength(components), plant)
    components = monitoring.monitoring_factor(
        liner.remaining_life(components), plant.options.factors
    )
    well_inspected = plant.inspections_of("thinning").filter(EFFECTIVE)[KEY].implode()
    # A rate from the tables is of low confidence by definition (4.5.3), so that is no guess.
    weighed = (
        (pl.col("rate_source") != "calculated")
        & (pl.col("rate_mm_y") > 0)
        & ~pl.col("is_tank_bottom")
    )
    components = components.with_columns(pl.coalesce("rate_confidence", _confidence_by_interval()))
    components = components.with_columns(
        *defaults("rate_confidence", when=weighed),
        guess(
            pl.col("thinning_is_local")
            & given("start_reading_mm")
            & ~pl.col(KEY).is_in(well_inspected),
            "Thinning is local and no A, B or C thinning inspection is on record; assumed that "
            "the spot readings found the thinnest wall. Record the inspection behind them.",
            "thinning_type",
        ),
        f_ip=_uninspected("injection_point"),
        f_dl=_uninspected("deadleg"),
        f_om=pl.when(tank_bottom.IS_TANK).then(1.0).otherwise("f_om"),
    ).with_columns(confidence=pl.col("rate_confidence").cast(pl.String))
    penalties = (pl.col("f_ip") * pl.col("f_dl")).fill_null(1) * (
        pl.col("f_wd") * pl.col("f_am") * pl.col("f_sm")
    ).fill_null(1)
    return tank_bottom.prepare(
        wall_loss.prepare(components, plant, "thinning"), plant
    ).with_columns(
        adjustment=penalties / pl.col("f_om"), soil_side_governs=pl.lit(None, pl.Float64)
    )


def _some(values: Arrays, rows: Indices) -> Arrays:
    return {name: array[rows] for name, array in values.items()}


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = wall_loss.at(values, day, factors)
    if len(bottoms := np.flatnonzero(values["is_tank_bottom"])):
        exposed = (steps["age_years"] - steps["protected_years"])[bottoms]
        for name, array in (
            tank_bottom.at(_some(values, bottoms), exposed) | {"exposed_years": exposed}
        ).items():
            steps[name][bottoms] = array
    steps["df"] = steps["base_df"] * values["adjustment"]
    if len(buried := np.flatnonzero(values["soil_rate_mm_y"] >= 0)):
        steps = _with_soil_side(steps, values, buried, day, factors)
    return steps | {"df": np.maximum(steps["df"], _FLOOR)}


def _with_soil_side(
    steps: Arrays, values: Arrays, buried: Indices, day: Floats, factors: Factors
) -> Arrays:
    """The outside earns no credit for a liner, cladding or monitoring. The worse side stands."""
    own = _some(values, buried)
    nothing = np.zeros(len(buried))
    bare = {
        "rate_mm_y": own["soil_rate_mm_y"],
        "cladding_life_years": nothing,
        "protected_until": nothing,
    }
    outside = wall_loss.at(own | bare, day[buried], factors)
    outside |= {
        "df": outside["base_df"] * own["adjustment"] * own["f_om"],
        "f_om": nothing + 1,
        "rate_mm_y": own["soil_rate_mm_y"],
    }
    steps |= {name: values[name].copy() for name in ("f_om", "rate_mm_y")}
    worse = outside["df"] > steps["df"][buried] * (1 + 1e-12)
    for name, array in outside.items():
        steps[name][buried[worse]] = array[worse]
    steps["soil_side_governs"] = np.full(len(day), np.nan)
    steps["soil_side_governs"][buried] = worse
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
        *("rate_confidence", "thinning_type", "thinning_is_local"),
        *("injection_point", "injection_point_inspected", "deadleg", "deadleg_inspected"),
    ),
    prepare=_prepare,
    inspection_verdict=pl.when(pl.col("date") < pl.col("last_inspected"))
    .then(credit.verdict("superseded"))
    .otherwise(credit.WALL_LOSS),
    curve=Curve(
        (
            *wall_loss.CURVE.parameters,
            "adjustment",
            "f_om",
            "soil_rate_mm_y",
            "is_tank_bottom",
            "reference_thickness_mm",
            "last_grade",
        ),
        _at,
        wall_loss.posteriors,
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
