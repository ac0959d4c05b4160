"""Amine cracking, 2.C.3."""

import polars as pl

from rbi_calc.expressions import fahrenheit, given, yes
from rbi_calc.inputs.defaults import defaults
from rbi_calc.inputs.vocabulary import FERRITIC
from rbi_calc.probability.cracking.damage_factor import cracking_mechanism


def _susceptibility(components: pl.DataFrame) -> pl.DataFrame:
    amine = pl.col("amine_type")
    temperature_f = fahrenheit("max_temperature_c")
    heated = yes("heat_traced") | yes("steamed_out")
    hot = temperature_f > 180
    return components.with_columns(defaults("amine_solution", when=~yes("pwht"))).with_columns(
        level=pl.when(yes("pwht") | (pl.col("amine_solution") != "lean"))
        .then(0)
        .when(amine.is_in(["mea", "dipa"]))
        .then(pl.when(hot).then(3).when(heated | (temperature_f >= 100)).then(2).otherwise(1))
        .when(amine == "dea")
        .then(pl.when(hot).then(2).when(heated | (temperature_f >= 140)).then(1).otherwise(0))
        .otherwise(pl.when(hot | heated).then(1).otherwise(0))
    )


AMINE = cracking_mechanism(
    "amine",
    "amine cracking",
    "2.C.3",
    materials=FERRITIC,
    screen={"an amine is present": given("amine_type")},
    needs=(
        "amine_type",
        "amine_solution",
        "max_temperature_c",
        "pwht",
        "heat_traced",
        "steamed_out",
    ),
    susceptibility=_susceptibility,
    steps={"susceptibility": "Figure 2.C.3.1"},
)
