"""Sulfuric acid, 2.B.5."""

import polars as pl

from rbi_calc.expressions import positive, possibly, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.model import (
    GROUP,
    IN_MM_Y,
    TEMPERATURE,
    V_FT_S,
    VELOCITY,
    RateModel,
)

_WEAKEST_FOR_STEEL_PCT = 62


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    acid = pl.col("h2so4_pct")
    steel = GROUP == "carbon_steel"
    no_table = (steel & (acid < _WEAKEST_FOR_STEEL_PCT)) | (
        (GROUP == "alloy_b2") & yes("oxygen_present")
    )
    local_from_ft_s = (
        pl.when(steel).then(2).when(GROUP.is_in(["ss304", "ss316"])).then(4).otherwise(6)
    )
    return interpolate(
        components,
        "annex_2b/sulfuric_acid",
        "rate_mpy",
        {
            "acid_wt_pct": Axis(acid, above="h2so4_pct", below="h2so4_pct"),
            "temperature_f": TEMPERATURE,
            "velocity_ft_s": VELOCITY,
        },
        {"group": pl.when(~no_table).then(GROUP)},
    ).with_columns(
        *worst_case("velocity_m_s", when=~no_table),
        rate_mm_y=IN_MM_Y,
        is_local=possibly(local_from_ft_s <= V_FT_S),
    )


SULFURIC_ACID = RateModel(
    "sulfuric_acid",
    "sulfuric acid corrosion",
    "2.B.5",
    {"sulfuric acid is present": positive("h2so4_pct")},
    ("h2so4_pct", "oxygen_present"),
    _rate,
)
