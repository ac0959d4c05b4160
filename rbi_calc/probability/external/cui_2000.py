"""The CUI module of API 581 (2000), Tables N-9 to N-16, as the option `cui_model`."""

import polars as pl

from rbi_calc.expressions import MM_Y_PER_MPY, either, factor, fahrenheit, step, yes
from rbi_calc.lookup.bands import worst_cell

# The column of Table N-9 for each of today's drivers (ours)
_CLIMATE = {"severe": "marine", "moderate": "marine", "mild": "temperate", "dry": "arid"}
_CONDITION = {"below_average": 1.0, "average": 0.5, "above_average": 0.25}  # Table N-12
_SUPPORT_PENALTY = 2.0  # Table N-13
_INTERFACE_PENALTY = 2.0  # Table N-14
_LIKELIHOOD_FROM = (1e-8, 1e-6, 1e-5, 1e-4)  # Table N-16; a shared edge goes up
_EDGE_TOLERANCE = 1e-9
_BEFORE_ANY_SERVICE = -1e6  # as a day number

FACTORS = {
    "f_ins": pl.lit(1.0),
    "f_ic": factor("insulation_condition", _CONDITION),
    "f_eq_if": either(yes("water_trap"), _SUPPORT_PENALTY, 1.0)
    * either(yes("interface"), _INTERFACE_PENALTY, 1.0),
}
# Table N-10: time runs from the end of the coating's life, whatever went before the coating.
PROTECTED_FROM_THE_START = step(
    protected_from=pl.when(pl.col("protection_life_years") > 0)
    .then(_BEFORE_ANY_SERVICE)
    .otherwise("protected_from")
)


def base_rate(frame: pl.DataFrame, temperature: str, into: str) -> pl.DataFrame:
    """Add `into`, the rate of Table N-9 in mm/y, at the column `temperature`."""
    climate = pl.col("atmosphere").cast(pl.String).replace_strict(_CLIMATE)
    place = frame.select(temperature_f=fahrenheit(temperature), climate=climate)
    mpy = worst_cell("annex_2d/table_n_9_2000", place["temperature_f"], place["climate"])
    return frame.with_columns((pl.lit(mpy) * MM_Y_PER_MPY).alias(into))


def likelihood_category(pof: pl.Expr) -> pl.Expr:
    """Return the category, from 1 to 5, of a POF per year (Table N-16)."""
    reached = [(pof >= edge * (1 - _EDGE_TOLERANCE)).cast(pl.Int32) for edge in _LIKELIHOOD_FROM]
    return sum(reached, start=pl.lit(1, pl.Int32))
