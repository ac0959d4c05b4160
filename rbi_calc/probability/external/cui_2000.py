"""The CUI module of API 581 (2000), Tables N-9 to N-16, as the option `cui_model`."""

import polars as pl

from rbi_calc.expressions import MM_Y_PER_MPY, either, factor, fahrenheit, given, yes
from rbi_calc.lookup.bands import worst_cell

_CLIMATE = {"severe": "marine", "moderate": "marine", "mild": "temperate", "dry": "arid"}
_CONDITION = {"below_average": 1.0, "average": 0.5, "above_average": 0.25}  # Table N-12
_LIKELIHOOD_FROM = (1e-8, 1e-6, 1e-5, 1e-4)  # Table N-16; a shared edge goes up

FACTORS = {
    "f_ins": pl.lit(1.0),
    "f_ic": factor("insulation_condition", _CONDITION),
    "f_eq_if": either(yes("water_trap"), 2.0, 1.0) * either(yes("interface"), 2.0, 1.0),
}
# Table N-10: time runs from the end of the coating's life, whatever went before the coating.
PROTECTED_FROM = pl.when(pl.col("protection_life_years") > 0).then(-1e6).otherwise("protected_from")


def base_rate(frame: pl.DataFrame, temperature: str, into: str) -> pl.DataFrame:
    climate = pl.col("atmosphere").cast(pl.String).replace_strict(_CLIMATE)
    mpy = worst_cell(frame, "annex_2d/table_n_9_2000", fahrenheit(temperature), climate)
    return frame.with_columns(
        pl.when(given(temperature)).then(pl.lit(mpy) * MM_Y_PER_MPY).alias(into)
    )


def likelihood_category(pof: pl.Expr) -> pl.Expr:
    return sum(
        ((pof >= edge * (1 - 1e-9)).cast(pl.Int32) for edge in _LIKELIHOOD_FROM),
        start=pl.lit(1, pl.Int32),
    )
