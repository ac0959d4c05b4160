"""Soil-side corrosion of buried steel, 2.B.12."""

from functools import cache

import polars as pl

from rbi_calc.expressions import either, factor, fahrenheit, given, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.tables import table
from rbi_calc.probability.rates.model import IN_MM_Y, RateModel

_BASE_MPY = {"sand": 1.0, "silt": 5.0, "clay": 10.0}
_PROTECTION = {
    "stray_current": 10.0,
    "none": 1.0,
    "partial": 0.8,
    "on_potential": 0.4,
    "instant_off": 0.05,
}


def resistivity_factor(least_corrosive: float) -> pl.Expr:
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
        .then(least_corrosive)
        .otherwise(1.0)
    )


@cache
def _coating_factor() -> pl.Expr:
    product = pl.lit(1.0)
    for condition, holds in {
        "base": pl.lit(True),
        "older_than_20_years": pl.coalesce("soil_coating_age_years", "service_years") > 20,
        "overheated": yes("soil_coating_overheated"),
        "unmaintained": yes("soil_coating_unmaintained"),
    }.items():
        factors = dict(
            table("annex_2b/soil_coating").filter(condition=condition).drop("condition").iter_rows()
        )
        product *= pl.when(holds).then(factor("soil_coating", factors)).fill_null(1.0)
    return product


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    f_temperature = either(fahrenheit("operating_temperature_c").is_between(120, 220), 2.0, 1.0)
    return (
        components.with_columns(
            *defaults("soil_cp"),
            assumed("soil_resistivity_ohm_m", "no effect of resistivity"),
            assumed("soil_coating_age_years", "the time in service", given("soil_coating")),
        )
        .with_columns(
            rate_mpy=factor("soil_type", _BASE_MPY)
            * resistivity_factor(0.6)
            * f_temperature
            * factor("soil_cp", _PROTECTION)
            * _coating_factor()
        )
        .with_columns(rate_mm_y=IN_MM_Y, is_local=True)
    )


SOIL_SIDE = RateModel(
    "soil_side",
    "soil-side corrosion",
    "2.B.12",
    {"it is buried": given("soil_type")},
    (
        "soil_type",
        "soil_resistivity_ohm_m",
        "soil_cp",
        "soil_coating",
        "soil_coating_age_years",
        "soil_coating_overheated",
        "soil_coating_unmaintained",
        "service_years",
    ),
    _rate,
)
