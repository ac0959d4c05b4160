"""High-temperature H2S/H2 corrosion, 2.B.4."""

import polars as pl

from rbi_calc.expressions import positive, yes
from rbi_calc.inputs.defaults import defaults
from rbi_calc.lookup.grid import Axis, interpolate
from rbi_calc.probability.rates.model import GROUP, IN_MM_Y, T_F, TEMPERATURE, RateModel


def _rate(components: pl.DataFrame) -> pl.DataFrame:
    stainless = GROUP.is_in(["cr12", "ss300"])
    return interpolate(
        components.with_columns(defaults("hydrocarbon_type", when=~stainless)),
        "annex_2b/h2s_h2",
        "rate_mpy",
        {
            "h2s_mol_pct": Axis(pl.col("h2s_mol_pct"), above="h2s_mol_pct"),
            "temperature_f": TEMPERATURE,
        },
        {
            "group": GROUP,
            "hydrocarbon_type": pl.when(stainless)
            .then(pl.lit("any"))
            .otherwise(pl.col("hydrocarbon_type").cast(pl.String)),
        },
    ).with_columns(rate_mm_y=IN_MM_Y, is_local=False)


H2S_H2 = RateModel(
    "h2s_h2",
    "H2S/H2 corrosion",
    "2.B.4",
    {
        "the vapour holds H2S": positive("h2s_mol_pct"),
        "hydrogen is present": yes("hydrogen_present") | positive("h2_partial_pressure_mpa"),
        "it runs above 400 F": T_F > 400,
    },
    ("h2s_mol_pct", "hydrocarbon_type"),
    _rate,
)
