"""Tank bottom corrosion from the soil side and the product side, 2.B.14."""

import polars as pl

from rbi_calc.expressions import either, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, worst_case
from rbi_calc.lookup.tables import table
from rbi_calc.probability.rates.model import IN_MM_Y, T_F, RateModel
from rbi_calc.probability.rates.soil_side import resistivity_factor

_SOIL_MPY = 5.0
_PRODUCT_MPY = 2.0
_LEAST_MPY = 2.0
_SOIL_FACTORS = ("tank_pad", "tank_drainage", "tank_cp", "tank_bottom_type")
_PRODUCT_FLAGS = ("tank_steam_coil", "tank_water_draw")


def _factor(name: str) -> pl.Expr:
    factors = dict(table("annex_2b/tank_bottom").filter(input=name).drop("input").iter_rows())
    word = either(yes(name), "yes", "no") if name in _PRODUCT_FLAGS else pl.col(name)
    return word.replace_strict(factors, return_dtype=pl.Float64).fill_null(max(factors.values()))


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    f_temperature = (
        pl.when(T_F <= 75)
        .then(1.0)
        .when(T_F <= 150)
        .then(1.1)
        .when(T_F <= 200)
        .then(1.3)
        .when(T_F <= 250)
        .then(1.4)
        .otherwise(1.0)
    )
    single = pl.col("tank_bottom_type") == "single"
    soil = _SOIL_MPY * f_temperature * pl.when(single).then(resistivity_factor(0.66)).otherwise(1.0)
    product = _PRODUCT_MPY * f_temperature
    for name in _SOIL_FACTORS:
        soil *= _factor(name)
    for name in ("tank_product", *_PRODUCT_FLAGS):
        product *= _factor(name)
    combined = (
        pl.when(pl.col("tank_product_side_type") == "general")
        .then(soil + product)
        .otherwise(pl.max_horizontal(soil, product))
    )
    return (
        components.with_columns(
            *defaults("tank_cp", "tank_bottom_type", "tank_product_side_type"),
            *worst_case("tank_pad", "tank_drainage", "tank_product"),
        )
        .with_columns(
            assumed("soil_resistivity_ohm_m", "no effect of resistivity", single),
            rate_mpy=combined.clip(_LEAST_MPY),
        )
        .with_columns(rate_mm_y=IN_MM_Y, is_local=True)
    )


TANK_BOTTOM = RateModel(
    "tank_bottom",
    "tank bottom corrosion",
    "2.B.14",
    {"it is a tank bottom": pl.col("is_tank_bottom")},
    (
        *_SOIL_FACTORS,
        *_PRODUCT_FLAGS,
        "tank_product",
        "tank_product_side_type",
        "soil_resistivity_ohm_m",
    ),
    _rate,
)
