"""High-temperature sulfidic and naphthenic acid corrosion, 2.B.3."""

import polars as pl

from rbi_calc.expressions import either, positive, possibly
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, T_F, V_FT_S, RateModel


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    tan = pl.col("tan_mg_koh_g")
    type_316 = GROUP == "ss_low_mo"
    return interpolate(
        components,
        "annex_2b/sulfidic",
        "rate_mpy",
        {
            "sulfur_wt_pct": Axis(pl.col("sulfur_pct"), above="sulfur_pct"),
            "tan_mg_koh_g": Axis(tan, above="tan_mg_koh_g"),
            "temperature_f": T_F,
        },
        {
            "group": pl.when(type_316 & (pl.col("molybdenum_pct") >= 2.5))
            .then(pl.lit("ss_high_mo"))
            .otherwise(GROUP),
            "temperature_rule": either(T_F > 750, "above", "at"),
        },
    ).with_columns(
        *worst_case("tan_mg_koh_g", "velocity_m_s"),
        assumed("molybdenum_pct", "under 2.5 %", type_316),
        rate_mm_y=IN_MM_Y * either(possibly(V_FT_S >= 100), 5.0, 1.0),
        is_local=possibly(tan > 0.5),
    )


SULFIDIC = RateModel(
    "sulfidic",
    "sulfidic and naphthenic acid corrosion",
    "2.B.3",
    {"the oil holds sulfur": positive("sulfur_pct"), "it runs above 400 F": T_F > 400},
    ("sulfur_pct", "tan_mg_koh_g", "molybdenum_pct"),
    _rate,
)
