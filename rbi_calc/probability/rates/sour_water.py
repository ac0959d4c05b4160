"""Sour water: alkaline (2.B.7) and acid (2.B.10). With a blank pH, both are evaluated."""

from functools import cache

import polars as pl

from rbi_calc.expressions import (
    KPA_PER_PSI,
    MM_Y_PER_MPY,
    PPM_PER_PCT,
    Step,
    blank,
    either,
    given,
    positive,
    possibly,
    step,
    surely,
)
from rbi_calc.findings import assumed
from rbi_calc.findings.catalogue.corrosion_rates import NO_USABLE_SOUR_WATER_RATE
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.hydrochloric import NEUTRAL_PH, SOUR_WATER_IS_HCL
from rbi_calc.probability.rates.model import IN_MM_Y, T_F, V_FT_S, VELOCITY, RateModel

_SOUR_WATER = {"free water is present": pl.col("has_water"), "it holds H2S": positive("h2s_ppm")}

# Alkaline, 2.B.7
_NH4HS_PER_H2S = 1.5  # by mass
_NH4HS_PER_NH3 = 3
_TABULATED_AT_PSIA = 50
_PRESSURE_DECIMALS = 6  # so that 25 psia, converted twice, still gives a factor of 0
_ALKALINE_LOCAL_ABOVE_FT_S = 20

_BISULFIDE_PPM = pl.min_horizontal(
    _NH4HS_PER_H2S * pl.col("h2s_ppm"), _NH4HS_PER_NH3 * pl.col("nh3_ppm")
)
_BISULFIDE_PCT = pl.coalesce("nh4hs_pct", _BISULFIDE_PPM / PPM_PER_PCT)
_ALKALINE_TABLE = Interpolation(
    "annex_2b/alkaline_sour_water",
    "rate_mpy",
    along={"nh4hs_wt_pct": Axis(_BISULFIDE_PCT, above="nh4hs_pct"), "velocity_ft_s": VELOCITY},
)

# Acid, 2.B.10
_OTHER_METALS_MPY = 2
_AERATED_ABOVE_PPB = 50
_F_O_IF_AERATED = 2.0
_ACID_FAST_FT_S = 6
_PH_INSIDE_TABLE = 6.0

_IS_STEEL = given("group")
# Other metals look up a cell inside the table, so that they raise no finding about its edges.
_ACID_TABLE = Interpolation(
    "annex_2b/acid_sour_water",
    "rate_mpy",
    along={
        "ph": Axis(pl.when(_IS_STEEL).then("ph").otherwise(_PH_INSIDE_TABLE), below="ph"),
        "temperature_f": Axis(pl.when(_IS_STEEL).then(T_F), above="max_temperature_c"),
    },
)


def _alkaline(components: pl.DataFrame) -> pl.DataFrame:
    return _ALKALINE_TABLE.add_to(components).with_columns(_alkaline_step())


def _pressure_factor() -> pl.Expr:
    """Return 1 + (p - 50) / 25 below 50 psia of H2S, else 1 + (p - 50) / 40. A blank gives 1."""
    psia = (pl.col("h2s_partial_pressure_kpa") / KPA_PER_PSI).round(_PRESSURE_DECIMALS)
    divisor = either(psia < _TABULATED_AT_PSIA, 25.0, 40.0)
    return (1 + (psia - _TABULATED_AT_PSIA) / divisor).clip(0).fill_null(1.0)


@cache
def _alkaline_step() -> Step:
    """Return the rate: the table's, times the factor for the H2S partial pressure."""
    pressure_factor = _pressure_factor()
    return step(
        *worst_case("velocity_m_s", "ph"),
        assumed("nh3_ppm", "enough to bind all the H2S", blank("nh4hs_pct")),
        assumed("h2s_partial_pressure_kpa", "a pressure factor of 1"),
        NO_USABLE_SOUR_WATER_RATE.where(pressure_factor == 0, "h2s_partial_pressure_kpa"),
        rate_mm_y=IN_MM_Y * pressure_factor,
        usable=pressure_factor > 0,
        is_local=possibly(V_FT_S > _ALKALINE_LOCAL_ABOVE_FT_S),
    )


def _acid(components: pl.DataFrame) -> pl.DataFrame:
    return _ACID_TABLE.add_to(components).with_columns(_acid_step())


def _f_velocity() -> pl.Expr:
    """Return F_V: 1 below 6 ft/s, 0.25 v - 0.5 up to 20 ft/s, and 5 above that or for a blank."""
    return (
        pl.when(V_FT_S < _ACID_FAST_FT_S)
        .then(1.0)
        .when(V_FT_S <= 20)
        .then(0.25 * V_FT_S - 0.5)
        .otherwise(5.0)
    )


@cache
def _acid_step() -> Step:
    """Return the rate: for steel, the table's x F_O x F_V; for other metals, a fixed one."""
    is_aerated = pl.col("oxygen_ppb") > _AERATED_ABOVE_PPB
    f_oxygen = either(possibly(is_aerated), _F_O_IF_AERATED, 1.0)
    of_steel = IN_MM_Y * f_oxygen * _f_velocity()
    return step(
        assumed("ph", "4.5, below which the loss is far faster", _IS_STEEL),
        *worst_case("oxygen_ppb", "velocity_m_s", when=_IS_STEEL),
        assumed("chloride_ppm", "under 50 ppm"),
        rate_mm_y=pl.when(_IS_STEEL).then(of_steel).otherwise(_OTHER_METALS_MPY * MM_Y_PER_MPY),
        is_local=possibly(V_FT_S > _ACID_FAST_FT_S) | surely(is_aerated),
    )


ALKALINE_SOUR_WATER = RateModel(
    name="alkaline_sour_water",
    title="alkaline sour water corrosion",
    clause="2.B.7",
    screen={**_SOUR_WATER, "its pH is above 7": possibly(pl.col("ph") > NEUTRAL_PH)},
    needs=("ph", "nh4hs_pct", "nh3_ppm", "h2s_ppm", "h2s_partial_pressure_kpa"),
    rate=_alkaline,
)
_IS_MILDLY_ACID = possibly(pl.col("ph") <= NEUTRAL_PH) & ~SOUR_WATER_IS_HCL
ACID_SOUR_WATER = RateModel(
    name="acid_sour_water",
    title="acid sour water corrosion",
    clause="2.B.10",
    screen={**_SOUR_WATER, "its pH is 4.5 to 7, with under 50 ppm of chloride": _IS_MILDLY_ACID},
    needs=("ph", "oxygen_ppb", "chloride_ppm"),
    rate=_acid,
    any_metal=True,
)
