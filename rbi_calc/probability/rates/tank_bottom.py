"""Tank bottom corrosion from the soil side and the product side, 2.B.14.

Each side is a base rate times its factors. General loss on the product side adds to the soil's.
Local loss is unlikely to meet it, so the larger of the two stands.
"""

from functools import cache

import polars as pl

from rbi_calc.expressions import Step, either, step, with_steps, yes
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import defaults, worst_case
from rbi_calc.lookup.tables import table
from rbi_calc.probability.rates.model import IN_MM_Y, LOCAL, T_F, RateModel
from rbi_calc.probability.rates.soil_side import resistivity_factor

_SOIL_BASE_MPY = 5.0
_PRODUCT_BASE_MPY = 2.0
_LEAST_MPY = 2.0
_F_SR_ABOVE_100_OHM_M = 0.66
_SOIL_INPUTS = ("tank_pad", "tank_drainage", "tank_cp", "tank_bottom_type")
_YES_OR_NO_INPUTS = ("tank_steam_coil", "tank_water_draw")
_PRODUCT_INPUTS = ("tank_product", *_YES_OR_NO_INPUTS)
_HAS_NO_BARRIER = pl.col("tank_bottom_type") == "single"


def _factor(name: str) -> pl.Expr:
    """Return the table's factor for this input. A blank word takes the largest."""
    by_word = dict(table("annex_2b/tank_bottom").filter(input=name).drop("input").iter_rows())
    word = either(yes(name), "yes", "no") if name in _YES_OR_NO_INPUTS else pl.col(name)
    return word.replace_strict(by_word, return_dtype=pl.Float64).fill_null(max(by_word.values()))


def _f_temperature() -> pl.Expr:
    """Return F_T, which both sides take."""
    return (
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


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return with_steps(components, *_steps())


@cache
def _steps() -> list[Step]:
    f_sr = pl.when(_HAS_NO_BARRIER).then(resistivity_factor(_F_SR_ABOVE_100_OHM_M)).otherwise(1.0)
    soil_mpy = _SOIL_BASE_MPY * _f_temperature() * f_sr
    for name in _SOIL_INPUTS:
        soil_mpy *= _factor(name)
    product_mpy = _PRODUCT_BASE_MPY * _f_temperature()
    for name in _PRODUCT_INPUTS:
        product_mpy *= _factor(name)
    combined_mpy = (
        pl.when(pl.col("tank_product_side_type") == "general")
        .then(pl.col("soil_mpy") + pl.col("product_mpy"))
        .otherwise(pl.max_horizontal("soil_mpy", "product_mpy"))
    )
    return [
        step(
            *defaults("tank_cp", "tank_bottom_type", "tank_product_side_type"),
            *worst_case("tank_pad", "tank_drainage", "tank_product"),
        ),
        step(
            assumed("soil_resistivity_ohm_m", "no effect of resistivity", _HAS_NO_BARRIER),
            soil_mpy=soil_mpy,
            product_mpy=product_mpy,
        ),
        step(rate_mpy=combined_mpy.clip(_LEAST_MPY)),
        step(rate_mm_y=IN_MM_Y, is_local=LOCAL),
    ]


TANK_BOTTOM = RateModel(
    name="tank_bottom",
    title="tank bottom corrosion",
    clause="2.B.14",
    screen={"it is a tank bottom": pl.col("is_tank_bottom")},
    needs=(*_SOIL_INPUTS, *_PRODUCT_INPUTS, "tank_product_side_type", "soil_resistivity_ohm_m"),
    rate=_rate,
)
