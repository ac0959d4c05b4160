"""Sulfuric acid, 2.B.5: a table by the acid's strength, the temperature and the velocity."""

import polars as pl

from rbi_calc.expressions import positive, possibly, step, yes
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.model import (
    GROUP,
    IN_MM_Y,
    TEMPERATURE,
    V_FT_S,
    VELOCITY,
    RateModel,
)

_WEAKEST_FOR_STEEL_PCT = 62  # the table ends here with the rate still climbing
# From these velocities the loss is local (Table 2.B.1.2).
_LOCAL_ON_STEEL_FT_S = 2
_LOCAL_ON_STAINLESS_FT_S = 4
_LOCAL_ON_ALLOY_FT_S = 6

_ACID_PCT = pl.col("h2so4_pct")
_IS_STEEL = GROUP == "carbon_steel"
_IS_STEEL_IN_WEAK_ACID = _IS_STEEL & (_ACID_PCT < _WEAKEST_FOR_STEEL_PCT)
_IS_B2_WITH_OXIDANTS = (GROUP == "alloy_b2") & yes("oxygen_present")
_HAS_TABLE = ~(_IS_STEEL_IN_WEAK_ACID | _IS_B2_WITH_OXIDANTS)
_LOCAL_FROM_FT_S = (
    pl.when(_IS_STEEL)
    .then(_LOCAL_ON_STEEL_FT_S)
    .when(GROUP.is_in(["ss304", "ss316"]))
    .then(_LOCAL_ON_STAINLESS_FT_S)
    .otherwise(_LOCAL_ON_ALLOY_FT_S)
)
_TABLE = Interpolation(
    "annex_2b/sulfuric_acid",
    "rate_mpy",
    along={
        "acid_wt_pct": Axis(_ACID_PCT, above="h2so4_pct", below="h2so4_pct"),
        "temperature_f": TEMPERATURE,
        "velocity_ft_s": VELOCITY,
    },
    by={"group": pl.when(_HAS_TABLE).then(GROUP)},
)
_RATE = step(
    *worst_case("velocity_m_s", when=_HAS_TABLE),
    rate_mm_y=IN_MM_Y,
    is_local=possibly(V_FT_S >= _LOCAL_FROM_FT_S),
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return _TABLE.add_to(components).with_columns(_RATE)


SULFURIC_ACID = RateModel(
    name="sulfuric_acid",
    title="sulfuric acid corrosion",
    clause="2.B.5",
    screen={"sulfuric acid is present": positive("h2so4_pct")},
    needs=("h2so4_pct", "oxygen_present"),
    rate=_rate,
)
