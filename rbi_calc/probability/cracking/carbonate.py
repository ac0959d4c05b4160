"""Alkaline carbonate cracking (ACSCC), 2.C.2."""

import polars as pl

from rbi_calc.expressions import blank, given, step, yes
from rbi_calc.findings.catalogue.cracking import CARBONATE_ABOVE_TABLE, CARBONATE_NOT_EVALUATED
from rbi_calc.inputs.defaults import worst_case
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.lookup.bands import worst_cell
from rbi_calc.lookup.tables import NONE
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

# Table 2.C.2.2
_PWHT_CLEARS_BELOW_PPM = 10_000
_ALKALINE_ABOVE_PH = 7.5

_LEVEL = step(
    *worst_case("ph", when=~yes("pwht")),
    CARBONATE_ABOVE_TABLE.where(
        yes("pwht") & (pl.col("carbonate_ppm") >= _PWHT_CLEARS_BELOW_PPM), "carbonate_ppm"
    ),
    level=pl.when(yes("pwht")).then(NONE).otherwise("as_welded_level"),
)
_LACKS_ONLY_CARBONATE = (
    pl.col("material").is_in(FERRITIC)
    & pl.col("has_water")
    & (pl.col("ph") > _ALKALINE_ABOVE_PH)
    & blank("carbonate_ppm")
)


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    as_welded = worst_cell("annex_2c/table_2_c_2_2", components["ph"], components["carbonate_ppm"])
    return components.hstack([as_welded.alias("as_welded_level")]).with_columns(_LEVEL)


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
    remarks=(CARBONATE_NOT_EVALUATED.where(_LACKS_ONLY_CARBONATE, "carbonate_ppm"),),
)
