"""Sour water: alkaline (2.B.7) and acid (2.B.10). With a blank pH, both are evaluated."""

import polars as pl

from rbi_calc.expressions import (
    KPA_PER_PSI,
    MM_Y_PER_MPY,
    blank,
    either,
    given,
    positive,
    possibly,
    surely,
)
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.hydrochloric import SOUR_WATER_IS_HCL
from rbi_calc.probability.rates.model import (
    GROUP,
    IN_MM_Y,
    TEMPERATURE,
    V_FT_S,
    VELOCITY,
    RateModel,
)

_SOUR_WATER = {"free water is present": pl.col("has_water"), "it holds H2S": positive("h2s_ppm")}
_OTHER_METALS_MPY = 2


def _alkaline(components: pl.DataFrame) -> pl.DataFrame:
    bisulfide = pl.coalesce(
        "nh4hs_pct", pl.min_horizontal(1.5 * pl.col("h2s_ppm"), 3 * pl.col("nh3_ppm")) / 10_000
    )
    psia = (pl.col("h2s_partial_pressure_kpa") / KPA_PER_PSI).round(6)
    pressure_factor = (1 + (psia - 50) / either(psia < 50, 25.0, 40.0)).clip(0).fill_null(1.0)
    return interpolate(
        components,
        "annex_2b/alkaline_sour_water",
        "rate_mpy",
        {"nh4hs_wt_pct": Axis(bisulfide, above="nh4hs_pct"), "velocity_ft_s": VELOCITY},
    ).with_columns(
        *worst_case("velocity_m_s", "ph"),
        assumed("nh3_ppm", "enough to bind all the H2S", blank("nh4hs_pct")),
        assumed("h2s_partial_pressure_kpa", "a pressure factor of 1"),
        warning(
            "no_usable_rate",
            pressure_factor == 0,
            "At or below 172 kPa of H2S the alkaline sour water method gives a rate of 0, which is "
            "not usable. Rely on readings or an assigned rate.",
            "h2s_partial_pressure_kpa",
        ),
        rate_mm_y=IN_MM_Y * pressure_factor,
        usable=pressure_factor > 0,
        is_local=possibly(V_FT_S > 20),
    )


def _acid(components: pl.DataFrame) -> pl.DataFrame:
    steel = given("group")
    oxygen = pl.col("oxygen_ppb")
    f_velocity = (
        pl.when(V_FT_S < 6).then(1.0).when(V_FT_S <= 20).then(0.25 * V_FT_S - 0.5).otherwise(5.0)
    )
    # Other metals look up a cell inside the table, so that they raise no finding about its edges.
    axes = {
        "ph": Axis(pl.when(steel).then("ph").otherwise(6.0), below="ph"),
        "temperature_f": Axis(pl.when(steel).then(TEMPERATURE.value), above=TEMPERATURE.above),
    }
    return interpolate(components, "annex_2b/acid_sour_water", "rate_mpy", axes).with_columns(
        assumed("ph", "4.5, below which the loss is far faster", steel),
        *worst_case("oxygen_ppb", "velocity_m_s", when=steel),
        assumed("chloride_ppm", "under 50 ppm"),
        rate_mm_y=pl.when(GROUP.is_null())
        .then(_OTHER_METALS_MPY * MM_Y_PER_MPY)
        .otherwise(IN_MM_Y * either(possibly(oxygen > 50), 2.0, 1.0) * f_velocity),
        is_local=possibly(V_FT_S > 6) | surely(oxygen > 50),
    )


ALKALINE_SOUR_WATER = RateModel(
    "alkaline_sour_water",
    "alkaline sour water corrosion",
    "2.B.7",
    {**_SOUR_WATER, "its pH is above 7": possibly(pl.col("ph") > 7)},
    ("ph", "nh4hs_pct", "nh3_ppm", "h2s_ppm", "h2s_partial_pressure_kpa"),
    _alkaline,
)
ACID_SOUR_WATER = RateModel(
    "acid_sour_water",
    "acid sour water corrosion",
    "2.B.10",
    {
        **_SOUR_WATER,
        "its pH is 4.5 to 7, with under 50 ppm of chloride": possibly(pl.col("ph") <= 7)
        & ~SOUR_WATER_IS_HCL,
    },
    ("ph", "oxygen_ppb", "chloride_ppm"),
    _acid,
    any_metal=True,
)
