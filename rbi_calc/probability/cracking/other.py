"""Cracking with no section of its own, such as by ammonia or ethanol (Table 2.C.1.2, Other)."""

import polars as pl

from rbi_calc.expressions import given
from rbi_calc.lookup.tables import NONE
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism


def _no_table(components: pl.DataFrame) -> pl.DataFrame:
    return components.with_columns(level=pl.lit(NONE))


OTHER_SCC = cracking_mechanism(
    "other_scc",
    "other stress corrosion cracking",
    "2.C.1",
    materials=(),
    screen={"other_scc_susceptibility is given": given("other_scc_susceptibility")},
    needs=(),
    susceptibility=_no_table,
    steps={"susceptibility": "assigned"},
)
