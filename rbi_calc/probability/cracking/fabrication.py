"""The headings under which the cracking tables list a steel's condition."""

import polars as pl

from rbi_calc.expressions import either, possibly, yes
from rbi_calc.inputs.defaults import defaults, or_default, worst_case

# Tables 2.C.7.2 and 2.C.10.3
_HARD_ABOVE_HB = 237
_SOFT_BELOW_HB = 200
_HIGH_SULFUR_ABOVE_PCT = 0.01  # Tables 2.C.6.2 and 2.C.9.3

WELD = either(yes("pwht"), "pwht", "as_welded")
HARDNESS = (
    pl.when(possibly(pl.col("hardness_hb") > _HARD_ABOVE_HB))
    .then(pl.lit("over_237"))
    .when(pl.col("hardness_hb") >= _SOFT_BELOW_HB)
    .then(pl.lit("200_to_237"))
    .otherwise(pl.lit("under_200"))
)
CLEANLINESS = (
    pl.when(or_default("product_form") == "seamless")
    .then(pl.lit("seamless"))
    .when(possibly(pl.col("steel_sulfur_pct") > _HIGH_SULFUR_ABOVE_PCT))
    .then(pl.lit("high_sulfur"))
    .otherwise(pl.lit("low_sulfur"))
)


def cleanliness_guesses(matters: pl.Expr) -> list[pl.Expr]:
    """Return the flags and defaults for the blanks behind `CLEANLINESS`, where it `matters`."""
    is_plate = or_default("product_form") == "plate"
    return [
        *defaults("product_form", when=matters),
        *worst_case("steel_sulfur_pct", when=matters & is_plate),
    ]
