"""Soil-side corrosion of buried steel, 2.B.12.

rate = base rate x F_SR x F_T x F_CP x F_CE
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, either, factor, fahrenheit, given, step, with_steps, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import table
from rbi_calc.probability.rates.model import IN_MM_Y, LOCAL, RateModel

_BASE_MPY = {"sand": 1.0, "silt": 5.0, "clay": 10.0}
_F_SR_ABOVE_100_OHM_M = 0.6
_WARM_RANGE_F = (120, 220)
_F_T_IF_WARM = 2.0
_F_CP = {
    "stray_current": 10.0,
    "none": 1.0,
    "partial": 0.8,
    "on_potential": 0.4,
    "instant_off": 0.05,
}
_OLD_COATING_YEARS = 20


def resistivity_factor(above_100_ohm_m: float) -> pl.Expr:
    """Return F_SR, by `soil_resistivity_ohm_m`. It is 1 for a blank.

    Buried steel (2.B.12) and tank bottoms (2.B.14) differ in the last band alone.
    """
    ohm_m = pl.col("soil_resistivity_ohm_m")
    return (
        pl.when(ohm_m < 5)
        .then(1.5)
        .when(ohm_m <= 10)
        .then(1.25)
        .when(ohm_m <= 20)
        .then(1.0)
        .when(ohm_m <= 100)
        .then(0.83)
        .when(ohm_m > 100)
        .then(above_100_ohm_m)
        .otherwise(1.0)
    )


def _coating_factor() -> pl.Expr:
    """Return F_CE: the product of the coating's factors for each condition that holds."""
    age_years = pl.coalesce("soil_coating_age_years", "service_years")
    conditions = {
        "base": pl.lit(True),
        "older_than_20_years": age_years > _OLD_COATING_YEARS,
        "overheated": yes("soil_coating_overheated"),
        "unmaintained": yes("soil_coating_unmaintained"),
    }
    product = pl.lit(1.0)
    for condition, holds in conditions.items():
        rows = table("annex_2b/soil_coating").filter(condition=condition).drop("condition")
        by_coating = factor("soil_coating", dict(rows.iter_rows()))
        product *= pl.when(holds).then(by_coating).fill_null(1.0)
    return product


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    base_mpy = factor("soil_type", _BASE_MPY)
    f_sr = resistivity_factor(_F_SR_ABOVE_100_OHM_M)
    is_warm = fahrenheit("operating_temperature_c").is_between(*_WARM_RANGE_F)
    f_t = either(is_warm, _F_T_IF_WARM, 1.0)
    f_cp = factor("soil_cp", _F_CP)
    return [
        step(
            *defaults("soil_cp"),
            assumed("soil_resistivity_ohm_m", "no effect of resistivity"),
            assumed("soil_coating_age_years", "the time in service", given("soil_coating")),
        ),
        step(rate_mpy=base_mpy * f_sr * f_t * f_cp * _coating_factor()),
        step(rate_mm_y=IN_MM_Y, is_local=LOCAL),
    ]


SOIL_SIDE = RateModel(
    name="soil_side",
    title="soil-side corrosion",
    clause="2.B.12",
    screen={"it is buried": given("soil_type")},
    needs=(
        "soil_type",
        "soil_resistivity_ohm_m",
        "soil_cp",
        "soil_coating",
        "soil_coating_age_years",
        "soil_coating_overheated",
        "soil_coating_unmaintained",
        "service_years",
    ),
    rate=_rate,
)
