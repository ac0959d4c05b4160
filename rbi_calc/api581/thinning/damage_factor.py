"""Thinning DF, Part 2, 4.5.7."""

import numpy as np
import polars as pl

from rbi_calc.api581 import strength, wall_loss
from rbi_calc.api581.mechanism import Arrays, Curve, Mechanism
from rbi_calc.api581.thinning import liner, monitoring, rate, tank_bottom
from rbi_calc.expressions import KEY, either, given, yes
from rbi_calc.findings import guess
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Floats
from rbi_calc.options import Factors
from rbi_calc.plant.inspections import EFFECTIVE
from rbi_calc.plant.state import Plant

_FLOOR = 0.1  # Eq. 2.20


def _uninspected(feature: str) -> pl.Expr:
    penalty = either(yes(feature) & ~yes(f"{feature}_inspected"), 3.0, 1.0)
    return pl.when(~pl.col("is_tank_bottom")).then(penalty)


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
    components = (
        tank_bottom.prepare(components, plant)
        .with_columns(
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
        )
        .with_columns(
            confidence=pl.col("rate_confidence").cast(pl.String),
            adjustment=pl.coalesce(
                pl.col("f_ip") * pl.col("f_dl"), pl.col("f_wd") * pl.col("f_am") * pl.col("f_sm")
            )
            / pl.col("f_om"),
        )
    )
    return wall_loss.prepare(components, plant, "thinning")


def _at(values: Arrays, day: Floats, factors: Factors) -> Arrays:
    steps = wall_loss.at(values, day, factors)
    bottoms = np.flatnonzero(values["is_tank_bottom"])
    if len(bottoms):
        theirs = tank_bottom.at(
            {name: array[bottoms] for name, array in values.items()}, day[bottoms]
        )
        for name, array in theirs.items():
            steps[name][bottoms] = array
        for name in ("protected_years", "exposed_years"):
            steps[name][bottoms] = np.nan
    return steps | {"df": np.maximum(steps["base_df"] * values["adjustment"], _FLOOR)}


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
    curve=Curve(
        (*wall_loss.CURVE.parameters, "adjustment", "is_tank_bottom", "reference_thickness_mm"),
        _at,
        wall_loss.posteriors,
    ),
    steps={
        "measured_rate_mm_y": "4.5.2 b",
        "calculated_rate_mm_y": "Annex 2.B",
        "rate_source": "4.5.2",
        "rate_mm_y": "4.5.2",
        "start_cml": "4.5.5",
        "start_thickness_mm": "4.5.5",
        "start_date": "4.5.5",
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
