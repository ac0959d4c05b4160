"""High-temperature H2S/H2 corrosion, 2.B.4: a table by H2S, temperature and hydrocarbon."""

import polars as pl

from rbi_calc.expressions import positive, step, yes
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Axis, Interpolation
from rbi_calc.probability.rates.model import GENERAL, GROUP, IN_MM_Y, T_F, TEMPERATURE, RateModel

_IS_STAINLESS = GROUP.is_in(["cr12", "ss300"])  # their tables do not ask for the hydrocarbon
_HYDROCARBON = pl.col("hydrocarbon_type").cast(pl.String)
_DEFAULTS = defaults("hydrocarbon_type", when=~_IS_STAINLESS)
_TABLE = Interpolation(
    "annex_2b/h2s_h2",
    "rate_mpy",
    along={
        "h2s_mol_pct": Axis(pl.col("h2s_mol_pct"), above="h2s_mol_pct"),
        "temperature_f": TEMPERATURE,
    },
    by={
        "group": GROUP,
        "hydrocarbon_type": pl.when(_IS_STAINLESS).then(pl.lit("any")).otherwise(_HYDROCARBON),
    },
)
_RATE = step(rate_mm_y=IN_MM_Y, is_local=GENERAL)


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    return _TABLE.add_to(components.with_columns(_DEFAULTS)).with_columns(_RATE)


H2S_H2 = RateModel(
    name="h2s_h2",
    title="H2S/H2 corrosion",
    clause="2.B.4",
    screen={
        "the vapour holds H2S": positive("h2s_mol_pct"),
        "hydrogen is present": yes("hydrogen_present") | positive("h2_partial_pressure_mpa"),
        "it runs above 400 F": T_F > 400,
    },
    needs=("h2s_mol_pct", "hydrocarbon_type"),
    rate=_rate,
)
