"""Cracking with no section of its own, such as by ammonia or ethanol (Table 2.C.1.2, Other)."""

import polars as pl

from rbi_calc.probability.cracking.damage_factor import cracking_mechanism

OTHER_SCC = cracking_mechanism(
    "other_scc",
    "other stress corrosion cracking",
    "2.C.1",
    materials=(),
    screen={"other_scc_susceptibility is given": pl.col("other_scc_susceptibility").is_not_null()},
    needs=(),
    susceptibility=lambda components: components.with_columns(level=pl.lit(0)),
    steps={"susceptibility": "assigned"},
)
