"""The headings under which the cracking tables list a steel's condition."""

import polars as pl

from rbi_calc.expressions import either, possibly, yes
from rbi_calc.inputs.defaults import defaults, or_default, worst_case

WELD = either(yes("pwht"), "pwht", "as_welded")
HARDNESS = (
    pl.when(possibly(pl.col("hardness_hb") > 237))
    .then(pl.lit("over_237"))
    .when(pl.col("hardness_hb") >= 200)
    .then(pl.lit("200_to_237"))
    .otherwise(pl.lit("under_200"))
)
CLEANLINESS = (
    pl.when(or_default("product_form") == "seamless")
    .then(pl.lit("seamless"))
    .when(possibly(pl.col("steel_sulfur_pct") > 0.01))
    .then(pl.lit("high_sulfur"))
    .otherwise(pl.lit("low_sulfur"))
)


def cleanliness_guesses(matters: pl.Expr) -> list[pl.Expr]:
    plate = or_default("product_form") == "plate"
    return [
        *defaults("product_form", when=matters),
        *worst_case("steel_sulfur_pct", when=matters & plate),
    ]
