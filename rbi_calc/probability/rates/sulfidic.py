"""High-temperature sulfidic and naphthenic acid corrosion, 2.B.3.

The rate is a table's, by sulfur, total acid number (TAN) and temperature; times 5 in fast flow.
"""

import polars as pl

from rbi_calc.expressions import either, positive, possibly, step
from rbi_calc.findings import assumed
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, T_F, V_FT_S, RateModel

_HIGH_MOLYBDENUM_FROM_PCT = 2.5
_LAST_COLUMN_ABOVE_F = 750  # the rate steps here, and is not interpolated
_FAST_FROM_FT_S = 100
_FACTOR_IF_FAST = 5.0
_LOCAL_ABOVE_TAN = 0.5

_TAN = pl.col("tan_mg_koh_g")
_IS_TYPE_316 = GROUP == "ss_low_mo"
_HAS_HIGH_MOLYBDENUM = _IS_TYPE_316 & (pl.col("molybdenum_pct") >= _HIGH_MOLYBDENUM_FROM_PCT)
_TABLE = Interpolation(
    "annex_2b/sulfidic",
    "rate_mpy",
    along={
        "sulfur_wt_pct": Axis(pl.col("sulfur_pct"), above="sulfur_pct"),
        "tan_mg_koh_g": Axis(_TAN, above="tan_mg_koh_g"),
        "temperature_f": Axis(T_F),
    },
    by={
        "group": pl.when(_HAS_HIGH_MOLYBDENUM).then(pl.lit("ss_high_mo")).otherwise(GROUP),
        "temperature_rule": either(T_F > _LAST_COLUMN_ABOVE_F, "above", "at"),
    },
)
_RATE = step(
    *worst_case("tan_mg_koh_g", "velocity_m_s"),
    assumed("molybdenum_pct", "under 2.5 %", _IS_TYPE_316),
    rate_mm_y=IN_MM_Y * either(possibly(V_FT_S >= _FAST_FROM_FT_S), _FACTOR_IF_FAST, 1.0),
    is_local=possibly(_TAN > _LOCAL_ABOVE_TAN),
)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return _TABLE.add_to(components).with_columns(_RATE)


SULFIDIC = RateModel(
    name="sulfidic",
    title="sulfidic and naphthenic acid corrosion",
    clause="2.B.3",
    screen={"the oil holds sulfur": positive("sulfur_pct"), "it runs above 400 F": T_F > 400},
    needs=("sulfur_pct", "tan_mg_koh_g", "molybdenum_pct"),
    rate=_rate,
)
