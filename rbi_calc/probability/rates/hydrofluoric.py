"""Hydrofluoric acid, 2.B.6."""

import polars as pl

from rbi_calc.expressions import either, possibly, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.plant.environment import HAS_HF
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, TEMPERATURE, V_FT_S, RateModel


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    steel = GROUP == "carbon_steel"
    axes: dict[str, Axis | pl.Expr] = {"hf_wt_pct": pl.col("hf_pct"), "temperature_f": TEMPERATURE}
    components = interpolate(
        components,
        "annex_2b/hf_carbon_steel",
        "steel_mpy",
        axes,
        {
            "velocity_band": pl.when(steel).then(either(possibly(V_FT_S >= 5), "high", "low")),
            "hf_rule": either(pl.col("hf_pct") > 90, "above", "at"),
        },
    )
    oxidants = pl.when(~steel).then(either(yes("oxygen_present"), "yes", "no"))
    return (
        interpolate(components, "annex_2b/hf_alloy_400", "alloy_mpy", axes, {"oxygen": oxidants})
        .with_columns(rate_mpy=pl.coalesce("steel_mpy", "alloy_mpy"))
        .with_columns(
            *worst_case("hf_pct"),
            *worst_case("velocity_m_s", when=steel),
            rate_mm_y=IN_MM_Y,
            is_local=True,
        )
    )


HF = RateModel(
    "hf",
    "hydrofluoric acid corrosion",
    "2.B.6",
    {"HF is present": HAS_HF},
    ("hf_pct", "oxygen_present"),
    _rate,
)
