"""Amine corrosion, 2.B.8."""

import polars as pl

from rbi_calc.expressions import either, given, possibly
from rbi_calc.findings import assumed, warning
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.model import (
    GROUP,
    IN_MM_Y,
    T_F,
    TEMPERATURE,
    V_FT_S,
    RateModel,
    beyond_method,
)

_AMINE = pl.col("amine_type")
_SALTS = pl.col("hsas_pct")
_STRENGTH = pl.col("amine_pct")
_SALT_BAND = (
    pl.when(_AMINE == "mdea")
    .then(
        pl.when(_SALTS < 0.05)
        .then(pl.lit("low"))
        .otherwise(either(_SALTS <= 0.4, "middle", "high"))
    )
    .otherwise(
        pl.when(_SALTS <= 2).then(pl.lit("low")).otherwise(either(_SALTS < 4, "middle", "high"))
    )
)
_STRENGTH_FACTOR = (
    pl.when(_AMINE == "mdea")
    .then(1.0)
    .when(_AMINE == "mea")
    .then(pl.when(_STRENGTH <= 20).then(1.0).otherwise(either(_STRENGTH <= 25, 1.5, 2.0)))
    .otherwise(pl.when(_STRENGTH <= 30).then(1.0).otherwise(either(_STRENGTH <= 40, 1.2, 1.5)))
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    steel = GROUP == "carbon_steel"
    loading = pl.col("loading")
    lean = loading < 0.1
    fast = possibly(either(lean, 20, 5) < V_FT_S)
    along_loading = Axis(loading, above="acid_gas_loading_mol_mol")
    components = components.with_columns(
        loading=pl.coalesce(
            "acid_gas_loading_mol_mol", either(pl.col("amine_solution") == "rich", 0.7, 0.0)
        )
    )
    components = interpolate(
        components,
        "annex_2b/amine_carbon_steel",
        "steel_mpy",
        {"loading_mol_mol": loading, "temperature_f": TEMPERATURE},
        {
            "loading_band": pl.when(steel).then(either(lean, "lean", "rich")),
            "hsas_band": _SALT_BAND,
            "velocity_band": either(fast, "high", "low"),
        },
    )
    # Both tables end at the same loading, so this look-up warns for either.
    components = interpolate(
        components, "annex_2b/amine_stainless", "stainless_mpy", {"loading_mol_mol": along_loading}
    )
    return components.with_columns(
        rate_mpy=pl.when(steel)
        .then(pl.col("steel_mpy") * _STRENGTH_FACTOR)
        .otherwise("stainless_mpy")
    ).with_columns(
        *worst_case("hsas_pct", "velocity_m_s", when=steel),
        *worst_case("amine_pct", when=steel & (_AMINE != "mdea")),
        assumed("acid_gas_loading_mol_mol", "0.7 for rich amine, and lean otherwise"),
        beyond_method(
            ~steel & (T_F > 300), "Stainless steel runs above 300 F in amine", "max_temperature_c"
        ),
        beyond_method(
            steel & (_AMINE == "mdea") & (_STRENGTH > 50),
            "The MDEA is stronger than 50 %",
            "amine_pct",
        ),
        warning(
            "borrowed_table",
            steel & ~_AMINE.is_in(["mea", "dea", "mdea"]),
            "This amine has no rate table, so that of DEA is used. Confirm the rate with readings.",
            "amine_type",
        ),
        rate_mm_y=IN_MM_Y,
        is_local=fast,
    )


AMINE = RateModel(
    "amine",
    "amine corrosion",
    "2.B.8",
    {"an amine is present": given("amine_type")},
    ("amine_type", "amine_solution", "amine_pct", "acid_gas_loading_mol_mol", "hsas_pct"),
    _rate,
)
