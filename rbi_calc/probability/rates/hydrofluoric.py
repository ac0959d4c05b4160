"""Hydrofluoric acid, 2.B.6: one table for carbon steel, and one for Alloy 400."""

import polars as pl

from rbi_calc.expressions import either, possibly, step, with_steps, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.plant.environment import HAS_HF
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, LOCAL, TEMPERATURE, V_FT_S, RateModel

_FAST_FROM_FT_S = 5
_LAST_COLUMN_ABOVE_PCT = 90  # the steel's rate steps here, and is not interpolated

_IS_STEEL = GROUP == "carbon_steel"
_IS_FAST = possibly(V_FT_S >= _FAST_FROM_FT_S)
_AXES = {"hf_wt_pct": Axis(pl.col("hf_pct")), "temperature_f": TEMPERATURE}
# A null word chooses no grid, so each table serves its own metal alone.
_STEEL_TABLE = Interpolation(
    "annex_2b/hf_carbon_steel",
    "steel_mpy",
    along=_AXES,
    by={
        "velocity_band": pl.when(_IS_STEEL).then(either(_IS_FAST, "high", "low")),
        "hf_rule": either(pl.col("hf_pct") > _LAST_COLUMN_ABOVE_PCT, "above", "at"),
    },
)
_ALLOY_TABLE = Interpolation(
    "annex_2b/hf_alloy_400",
    "alloy_mpy",
    along=_AXES,
    by={"oxygen": pl.when(~_IS_STEEL).then(either(yes("oxygen_present"), "yes", "no"))},
)
_RATE_STEPS = (
    step(rate_mpy=pl.coalesce("steel_mpy", "alloy_mpy")),
    step(
        *worst_case("hf_pct"),
        *worst_case("velocity_m_s", when=_IS_STEEL),
        rate_mm_y=IN_MM_Y,
        is_local=LOCAL,
    ),
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    components = _STEEL_TABLE.add_to(components)
    components = _ALLOY_TABLE.add_to(components)
    return with_steps(components, *_RATE_STEPS)


HF = RateModel(
    name="hf",
    title="hydrofluoric acid corrosion",
    clause="2.B.6",
    screen={"HF is present": HAS_HF},
    needs=("hf_pct", "oxygen_present"),
    rate=_rate,
)
