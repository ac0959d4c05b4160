"""Alkaline carbonate cracking (ACSCC), 2.C.2."""

import polars as pl

from rbi_calc.expressions import blank, given, yes
from rbi_calc.findings import warning
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    as_welded = worst_cell(
        components, "annex_2c/table_2_c_2_2", pl.col("ph"), pl.col("carbonate_ppm")
    )
    return components.with_columns(
        *worst_case("ph", when=~yes("pwht")),
        warning(
            "outside_table",
            yes("pwht") & (pl.col("carbonate_ppm") >= 10_000),
            "Table 2.C.2.2 clears stress-relieved steel only below 10,000 ppm of carbonate. Have "
            "a specialist give acscc_susceptibility.",
            "carbonate_ppm",
        ),
        level=pl.when(yes("pwht")).then(0).otherwise(as_welded),
    )


ACSCC = cracking_mechanism(
    "acscc",
    "alkaline carbonate cracking",
    "2.C.2",
    materials=FERRITIC,
    screen={
        "free water is present": pl.col("has_water"),
        "carbonate_ppm is given": given("carbonate_ppm"),
    },
    needs=("ph", "carbonate_ppm", "pwht"),
    susceptibility=_susceptibility,
    steps={"susceptibility": "Table 2.C.2.2"},
    remarks=(
        warning(
            "not_evaluated",
            pl.col("material").is_in(FERRITIC)
            & pl.col("has_water")
            & (pl.col("ph") > 7.5)
            & blank("carbonate_ppm"),
            "The water is above pH 7.5, but carbonate cracking is not evaluated without "
            "carbonate_ppm. Give it, or acscc_susceptibility.",
            "carbonate_ppm",
        ),
    ),
)
